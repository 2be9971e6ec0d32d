package problem

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lqtui/core/sim"
	"lqtui/internal/suggest"
)

// reader reads settings and keeps the first error. After one, its results are placeholders.
type reader struct {
	*Spec
	scope *sim.Scope
	err   *Error
}

func (r *reader) fail(key Key, message string) { r.failAt(key, 0, 0, message) }

func (r *reader) failAt(key Key, row, col int, message string) {
	if r.err == nil {
		r.err = r.Fault(key, message)
		r.err.Row, r.err.Col = row, col
	}
}

// failCell places an error at entry i of a matrix.
func (r *reader) failCell(key Key, m Matrix, i int, message string) {
	switch {
	case key == PlantA || key == PlantB || !m.Flat():
		r.failAt(key, i/m.Cols+1, i%m.Cols+1, message)
	case len(m.Cells) > 1 || key.Section() == "plant" && key != PlantDt:
		r.failAt(key, i+1, 0, message)
	default:
		r.fail(key, message)
	}
}

func (r *reader) matrix(key Key, v Value) Matrix {
	m, err := v.Matrix()
	if err != nil {
		r.fail(key, err.Error())
		return Matrix{1, 1, []string{"0"}}
	}
	return m
}

// freedom is what an expression may depend on.
type freedom int

const (
	fixed freedom = iota
	byStep
	bySignals
)

func (r *reader) expressions(key Key, m Matrix, may freedom) []sim.Expr {
	entries := make([]sim.Expr, len(m.Cells))
	for i, cell := range m.Cells {
		e, err := r.scope.Compile(cell)
		switch {
		case err != nil:
			r.failCell(key, m, i, fmt.Sprintf("in %.60q, %v", cell, err))
		case may == fixed && !e.Constant():
			r.failCell(key, m, i, fmt.Sprintf("%.60q must be a constant", cell))
		case may == byStep && e.UsesSignals():
			r.failCell(key, m, i,
				fmt.Sprintf("%.60q may depend on k, but not on a state or input; "+
					"for a nonlinear plant, use plant.next or plant.rate", cell))
		case e.Constant() && !finite(e.At(0, 0)):
			r.failCell(key, m, i, fmt.Sprintf("%.60q is not a finite number", cell))
		default:
			entries[i] = e
		}
	}
	return entries
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func (r *reader) constants(key Key, m Matrix) []float64 {
	values := make([]float64, len(m.Cells))
	for i, e := range r.expressions(key, m, fixed) {
		values[i] = e.At(0, 0)
	}
	return values
}

func (r *reader) scalar(key Key, fallback float64) float64 {
	if !r.Has(key) {
		return fallback
	}
	m := r.matrix(key, r.Get(key))
	if len(m.Cells) != 1 {
		r.fail(key, "it must be one number")
	}
	if v := r.constants(key, m)[0]; r.err == nil {
		return v
	}
	return fallback
}

func (r *reader) integer(key Key, fallback, least, most int) int {
	if !r.Has(key) {
		return fallback
	}
	return r.whole(key, r.scalar(key, float64(least)), least, most)
}

func (r *reader) whole(key Key, v float64, least, most int) int {
	// A quotient such as 3/0.1 may miss a whole number by rounding.
	if whole := math.Round(v); math.Abs(v-whole) <= 1e-12*whole && whole >= float64(least) && whole <= float64(most) {
		return int(whole)
	}
	r.fail(key, fmt.Sprintf("it is %v, but must be a whole number from %d to %d", Number(v), least, most))
	return least
}

// vector reads a scalar, or one number for each of the named signals.
func (r *reader) vector(key Key, v Value, names []string, fallback float64) []float64 {
	if !v.IsSet() {
		return slices.Repeat([]float64{fallback}, len(names))
	}
	m := r.matrix(key, v)
	values := r.constants(key, m)
	if len(values) != 1 && (len(values) != len(names) || !m.Flat()) {
		r.fail(key, fmt.Sprintf("it is %s, but must be one number or a list of %d, for %.80s", m.size(), len(names),
			strings.Join(names, ", ")))
	}
	if len(values) != len(names) {
		return slices.Repeat(values[:1], len(names))
	}
	return values
}

// sizes reads a vector of magnitudes.
func (r *reader) sizes(key Key, names []string, fallback float64) []float64 {
	values := r.vector(key, r.Get(key), names, fallback)
	if slices.Min(values) < 0 || slices.Max(values) > 1e50 {
		r.fail(key, "it must lie between 0 and 1e50")
	}
	return values
}

// namedBy is the states that a list is for. It may leave out the disturbances, and a single number does.
func (r *reader) namedBy(p *Problem, v Value) []string {
	if written, _ := v.Matrix(); len(written.Cells) == len(p.States) {
		return p.States
	}
	return p.Outputs()
}

// stateSizes reads a magnitude for each state. Disturbances that it leaves out get the second fallback.
func (r *reader) stateSizes(p *Problem, key Key, fallback, ofDisturbances float64) []float64 {
	return padded(r.sizes(key, r.namedBy(p, r.Get(key)), fallback), len(p.States), ofDisturbances)
}

func padded[T any](values []T, length int, with T) []T {
	return append(values, slices.Repeat([]T{with}, length-len(values))...)
}

// fields checks that a table has no entries but the given ones.
func (r *reader) fields(key Key, v Value, allowed ...string) {
	for _, name := range v.names {
		if !slices.Contains(allowed, name) {
			r.fail(key, fmt.Sprintf("%.40q is unknown here; the entries are %s", name, strings.Join(allowed, " and ")))
		}
	}
}

// choice is the position of a key's word among its choices.
func (r *reader) choice(key Key) int {
	word := strings.ToLower(r.Get(key).String())
	if key == DesignPooling {
		word = strings.NewReplacer("true", "on", "false", "off").Replace(word)
	}
	at := slices.Index(key.Choices(), word)
	if at < 0 && r.Has(key) {
		r.fail(key, notAChoice(key, word))
	}
	return max(at, 0)
}

func notAChoice(key Key, word string) string {
	message := fmt.Sprintf("%.40q is not one of %s", word, strings.Join(key.Choices(), ", "))
	if near, likely := suggest.Nearest(word, key.Choices()); likely {
		message += "; did you mean " + near + "?"
	}
	return message
}

// perSignal reads one value for all the signals, a list with one for each, or a table of some by name.
func (r *reader) perSignal(key Key, names []string) []Value {
	v, all := r.Get(key), make([]Value, len(names))
	var cells []string
	if v.kind == table {
		r.fields(key, v, names...)
	} else if v.IsSet() {
		written := r.matrix(key, v)
		cells = written.Cells
		if len(cells) != 1 && (len(cells) != len(names) || !written.Flat()) {
			r.fail(key, fmt.Sprintf(
				"it is %s, but must be one value, a list of %d, or a table by name such as { %s = 1 }",
				written.size(), len(names), quoteKey(names[0])))
		}
	}
	for i, name := range names {
		if all[i] = v.Entry(name); cells != nil {
			all[i] = Text(cells[i%len(cells)])
		}
	}
	return all
}

// output is the position of a measured state that is no disturbance, or −1.
func (r *reader) output(p *Problem, key Key, name string) int {
	at := slices.Index(p.Outputs(), name)
	if at < 0 {
		r.fail(key, fmt.Sprintf("%.40q is not a measured state; they are %.200s", name,
			strings.Join(p.Outputs(), ", ")))
	}
	return at
}
