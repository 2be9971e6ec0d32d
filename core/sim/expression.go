package sim

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"

	"lqtui/internal/suggest"
)

// Scope is what an expression may name, beside the step k and the constants pi and e.
type Scope struct {
	// Definitions are named expressions. They may use one another, and all else in scope.
	Definitions map[string]string
	// States and Inputs may also be called x1, x2, … and u1, u2, …, or x and u if alone.
	States, Inputs []string
	// Interval, when positive, is the sampling time, and brings the time t into scope.
	Interval float64

	compiled map[string]*Expr // nil for a definition being compiled
	unary    map[string]func(float64) float64
	binary   map[string]func(a, b float64) float64
}

// Expr is a compiled expression in float arithmetic. The zero value is 0.
type Expr struct {
	eval  func(*point) float64 // nil for a constant
	value float64
	uses  dependence
	size  int
	text  string
}

// point is where an expression is evaluated.
type point struct {
	k, t float64
	x, u []float64
}

type dependence uint8

const (
	onStep dependence = 1 << iota
	onTime
	onSignals
)

// maxSize bounds the operations in an expression with its definitions written out.
const maxSize = 100_000

var errTooLarge = fmt.Errorf("written out, it has more than %d operations", maxSize)

// Constant reports whether the expression always has the same value.
func (e Expr) Constant() bool { return e.eval == nil }

// UsesSignals reports whether the expression names a state or an input.
func (e Expr) UsesSignals() bool { return e.uses&onSignals != 0 }

// At evaluates an expression that uses no signals at step k and time t.
func (e Expr) At(k int, t float64) float64 {
	if e.eval == nil {
		return e.value
	}
	return e.eval(&point{k: float64(k), t: t})
}

func (e Expr) String() string { return e.text }

func (e *Expr) at(p *point) float64 {
	if e.eval == nil {
		return e.value
	}
	return e.eval(p)
}

// Compile reads an expression. Its error is a clause about it, such as "it is empty".
func (s *Scope) Compile(text string) (Expr, error) {
	if trimmed := strings.TrimPrefix(text, "-"); trimmed != "" && numberLength(trimmed) == len(trimmed) {
		if v, err := strconv.ParseFloat(text, 64); err == nil {
			return Expr{value: v, text: text}, nil
		}
	}
	source, names, err := normalise(text)
	if err != nil {
		return Expr{}, err
	}
	tree, err := parser.Parse(source)
	if err != nil {
		if strings.Count(source, "(") != strings.Count(source, ")") {
			return Expr{}, errors.New("its brackets do not match")
		}
		return Expr{}, errors.New("an operator or a value is missing or out of place")
	}
	if s.compiled == nil {
		s.compiled, s.unary, s.binary = map[string]*Expr{}, unaryFunctions(), binaryFunctions()
	}
	e, err := compiler{s, names, new(int)}.node(tree.Node)
	if e.text = text; e.size > maxSize {
		return Expr{}, errTooLarge
	}
	return e, err
}

// Uses lists the definitions that the expressions compiled so far have needed.
func (s *Scope) Uses() []string { return slices.Sorted(maps.Keys(s.compiled)) }

type compiler struct {
	*Scope
	names []string
	// visited counts nodes. The parser shares b in a < b < c, so nesting doubles the work.
	visited *int
}

func (c compiler) name(n ast.Node) (string, bool) {
	if id, ok := n.(*ast.IdentifierNode); ok {
		if i, err := strconv.Atoi(id.Value[1:]); err == nil && i < len(c.names) {
			return c.names[i], true
		}
	}
	return "", false
}

func (c compiler) node(n ast.Node) (Expr, error) {
	if *c.visited++; *c.visited > maxSize {
		return Expr{}, errTooLarge
	}
	if name, ok := c.name(n); ok {
		return c.variable(name)
	}
	switch n := n.(type) {
	case *ast.FloatNode:
		return Expr{value: n.Value}, nil
	case *ast.UnaryNode:
		symbol := n.Operator
		if symbol == "!" || symbol == "not" {
			symbol = "=="
		}
		return c.apply2(binaryOperator(symbol), &ast.FloatNode{}, n.Node)
	case *ast.BinaryNode:
		if f := binaryOperator(n.Operator); f != nil {
			return c.apply2(f, n.Left, n.Right)
		}
	case *ast.ConditionalNode:
		return c.combine(func(a []Expr, p *point) float64 {
			switch test := a[0].at(p); {
			case math.IsNaN(test):
				return test
			case test != 0:
				return a[1].at(p)
			}
			return a[2].at(p)
		}, n.Cond, n.Exp1, n.Exp2)
	case *ast.CallNode:
		if name, ok := c.name(n.Callee); ok {
			return c.call(name, n.Arguments)
		}
	}
	return Expr{}, errors.New("an operator or a value is missing or out of place")
}

func (c compiler) call(name string, arguments []ast.Node) (Expr, error) {
	one, two := c.unary[name], c.binary[name]
	switch {
	case one != nil && len(arguments) == 1:
		return c.combine(func(a []Expr, p *point) float64 { return one(a[0].at(p)) }, arguments...)
	case two != nil && len(arguments) == 2:
		return c.apply2(two, arguments[0], arguments[1])
	case one != nil:
		return Expr{}, fmt.Errorf("%s takes one argument", name)
	case two != nil:
		return Expr{}, fmt.Errorf("%s takes two arguments", name)
	}
	if len(arguments) == 1 && (name == "x" || name == "u") {
		if index, ok := arguments[0].(*ast.FloatNode); ok { // MATLAB's x(2)
			return c.variable(fmt.Sprint(name, index.Value))
		}
	}
	known := slices.Sorted(maps.Keys(c.unary))
	known = append(known, slices.Sorted(maps.Keys(c.binary))...)
	if near, likely := suggest.Nearest(name, known); likely {
		return Expr{}, fmt.Errorf("there is no function %s; did you mean %s?", name, near)
	}
	return Expr{}, fmt.Errorf("there is no function %s; to multiply, write %s*(…)", name, name)
}

func (c compiler) apply2(f func(a, b float64) float64, left, right ast.Node) (Expr, error) {
	return c.combine(func(a []Expr, p *point) float64 { return f(a[0].at(p), a[1].at(p)) }, left, right)
}

// combine compiles the operands of f, and works f out now if they are constant.
func (c compiler) combine(f func([]Expr, *point) float64, nodes ...ast.Node) (Expr, error) {
	operands, e := make([]Expr, len(nodes)), Expr{size: 1}
	for i, n := range nodes {
		var err error
		if operands[i], err = c.node(n); err != nil {
			return Expr{}, err
		}
		e.uses, e.size = e.uses|operands[i].uses, e.size+operands[i].size
	}
	if e.uses == 0 {
		return Expr{value: f(operands, nil)}, nil
	}
	e.eval = func(p *point) float64 { return f(operands, p) }
	return e, nil
}

func (c compiler) variable(name string) (Expr, error) {
	if name == "k" {
		return Expr{uses: onStep, eval: func(p *point) float64 { return p.k }}, nil
	}
	if e, ok := signal(slices.Index(c.States, name), slices.Index(c.Inputs, name)); ok {
		return e, nil
	}
	if text, ok := c.Definitions[name]; ok {
		return c.definition(name, text)
	}
	if e, ok := signal(numbered(name, "x", len(c.States)), numbered(name, "u", len(c.Inputs))); ok {
		return e, nil
	}
	switch {
	case name == "pi" || name == "π":
		return Expr{value: math.Pi}, nil
	case name == "e":
		return Expr{value: math.E}, nil
	case name == "t" && c.Interval > 0:
		return Expr{uses: onTime, eval: func(p *point) float64 { return p.t }}, nil
	case name == "dt" && c.Interval > 0:
		return Expr{value: c.Interval}, nil
	case strings.EqualFold(name, "inf") || strings.EqualFold(name, "nan"):
		return Expr{}, fmt.Errorf("%s is not a finite number", name)
	case name == "t" || name == "dt":
		return Expr{}, fmt.Errorf("%s exists only in continuous time; set plant.dt, or use the step k", name)
	}
	known := slices.Concat([]string{"k", "pi"}, c.States, c.Inputs, slices.Sorted(maps.Keys(c.Definitions)))
	if near, likely := suggest.Nearest(name, known); likely && len(name) > 1 {
		return Expr{}, fmt.Errorf("%s is not defined; did you mean %s?", name, near)
	}
	return Expr{}, fmt.Errorf("%s is not defined; add it under [params]", name)
}

func (c compiler) definition(name, text string) (Expr, error) {
	if e, seen := c.compiled[name]; e != nil {
		return *e, nil
	} else if seen {
		return Expr{}, fmt.Errorf("%s is defined in terms of itself", name)
	}
	c.compiled[name] = nil
	e, err := c.Compile(text)
	if err != nil {
		delete(c.compiled, name)
		return Expr{}, err
	}
	c.compiled[name] = &e
	return e, nil
}

// numbered is the position that a name such as x2 stands for, or −1.
func numbered(name, letter string, count int) int {
	digits, ok := strings.CutPrefix(name, letter)
	if ok && digits == "" && count == 1 {
		return 0
	}
	if i, err := strconv.Atoi(digits); ok && err == nil && i <= count {
		return i - 1
	}
	return -1
}

func signal(state, input int) (Expr, bool) {
	if state >= 0 {
		return Expr{uses: onSignals, eval: func(p *point) float64 { return p.x[state] }}, true
	}
	return Expr{uses: onSignals, eval: func(p *point) float64 { return p.u[input] }}, input >= 0
}
