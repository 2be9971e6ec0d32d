package sim

import "math"

func unaryFunctions() map[string]func(float64) float64 {
	return map[string]func(float64) float64{
		"sin": math.Sin, "cos": math.Cos, "tan": math.Tan, "asin": math.Asin, "acos": math.Acos, "atan": math.Atan,
		"arcsin": math.Asin, "arccos": math.Acos, "arctan": math.Atan,
		"sinh": math.Sinh, "cosh": math.Cosh, "tanh": math.Tanh,
		"exp": math.Exp, "log": math.Log, "ln": math.Log, "log10": math.Log10, "log2": math.Log2, "sqrt": math.Sqrt,
		"abs": math.Abs, "floor": math.Floor, "ceil": math.Ceil, "round": math.Round, "sign": sign,
	}
}

func binaryFunctions() map[string]func(a, b float64) float64 {
	return map[string]func(a, b float64) float64{
		"atan2": math.Atan2, "arctan2": math.Atan2, "hypot": math.Hypot, "pow": math.Pow, "mod": modulo,
		"min": math.Min, "max": math.Max,
	}
}

func sign(v float64) float64 {
	if v == 0 || math.IsNaN(v) {
		return v
	}
	return math.Copysign(1, v)
}

// modulo takes the sign of the divisor, as in MATLAB and Python.
func modulo(a, b float64) float64 {
	r := math.Mod(a, b)
	if r != 0 && (r < 0) != (b < 0) {
		r += b
	}
	return r
}

// predicate makes a test into a function with the values 1 and 0 that does not hide a NaN.
func predicate(test func(a, b float64) bool) func(a, b float64) float64 {
	return func(a, b float64) float64 {
		switch {
		case math.IsNaN(a) || math.IsNaN(b):
			return math.NaN()
		case test(a, b):
			return 1
		}
		return 0
	}
}

func binaryOperator(symbol string) func(a, b float64) float64 {
	switch symbol {
	case "+":
		return func(a, b float64) float64 { return a + b }
	case "-":
		return func(a, b float64) float64 { return a - b }
	case "*":
		return func(a, b float64) float64 { return a * b }
	case "/":
		return func(a, b float64) float64 { return a / b }
	case "%":
		return modulo
	case "^":
		return math.Pow
	case "<":
		return predicate(func(a, b float64) bool { return a < b })
	case "<=":
		return predicate(func(a, b float64) bool { return a <= b })
	case ">":
		return predicate(func(a, b float64) bool { return a > b })
	case ">=":
		return predicate(func(a, b float64) bool { return a >= b })
	case "==":
		return predicate(func(a, b float64) bool { return a == b })
	case "!=":
		return predicate(func(a, b float64) bool { return a != b })
	case "and":
		return predicate(func(a, b float64) bool { return a != 0 && b != 0 })
	case "or":
		return predicate(func(a, b float64) bool { return a != 0 || b != 0 })
	}
	return nil
}
