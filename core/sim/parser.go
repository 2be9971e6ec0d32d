package sim

import (
	"errors"
	"slices"
)

// The grammar, from the loosest binding to the tightest:
//
//	choice      = disjunction [ "?" choice ":" choice ]
//	disjunction = conjunction { "or" conjunction }
//	conjunction = negation { "and" negation }
//	negation    = "not" negation | comparison
//	comparison  = sum { ("<" | "<=" | ">" | ">=" | "==" | "!=") sum }
//	sum         = product { ("+" | "-") product }
//	product     = prefixed { ("*" | "/" | "%") prefixed }
//	prefixed    = ("+" | "-" | "!" | "not") prefixed | power
//	power       = value [ "²" | "³" ] [ "^" prefixed ]
//	value       = number | name [ "(" choice { "," choice } ")" ] | "(" choice ")"
//
// The word "not" and chained comparisons follow Python. "!", also written "~", follows C and MATLAB.

var (
	errSyntax    = errors.New("an operator or a value is missing or out of place")
	errBrackets  = errors.New("its brackets do not match")
	errAmbiguous = errors.New("it is unclear how far `not` reaches; " +
		"put it in brackets with its test, as in 2*(not k > 1)")
)

var comparisons = []string{"<", "<=", ">", ">=", "==", "!="}

type operation uint8

const (
	pushNumber operation = iota
	pushName
	applyOperator
	applyChain
	applyChoice
	applyFunction
)

// instruction is one step of an expression in postfix order. It replaces the last few values by one.
type instruction struct {
	operation operation
	operands  int
	number    float64
	name      string   // of a variable, a function or an operator
	chain     []string // the comparisons between the operands
}

// parser reads tokens by recursive descent. Its first error ends the reading.
type parser struct {
	tokens  []token
	program []instruction
	err     error
}

// parse puts an expression's tokens into postfix order.
func parse(tokens []token) ([]instruction, error) {
	open := 0
	for _, t := range tokens {
		switch t.symbol {
		case "(":
			open++
		case ")":
			open--
		}
	}
	if open != 0 {
		return nil, errBrackets
	}
	p := &parser{tokens: tokens}
	p.choice()
	if len(p.tokens) > 0 {
		p.fail(errSyntax)
	}
	return p.program, p.err
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
	p.tokens = nil
}

// accept takes the next token if it is one of the symbols, and otherwise returns "".
func (p *parser) accept(symbols ...string) string {
	if len(p.tokens) == 0 || !slices.Contains(symbols, p.tokens[0].symbol) {
		return ""
	}
	symbol := p.tokens[0].symbol
	p.tokens = p.tokens[1:]
	return symbol
}

func (p *parser) expect(symbol string) {
	if p.accept(symbol) == "" {
		p.fail(errSyntax)
	}
}

func (p *parser) emit(i instruction) { p.program = append(p.program, i) }

func (p *parser) emitNumber(v float64) { p.emit(instruction{operation: pushNumber, number: v}) }

func (p *parser) emitOperator(symbol string) {
	p.emit(instruction{operation: applyOperator, operands: 2, name: symbol})
}

// unary reads an operand v, and emits 0 − v, 0 + v or 0 == v.
func (p *parser) unary(symbol string, operand func()) {
	p.emitNumber(0)
	operand()
	p.emitOperator(symbol)
}

// leftAssociative reads operands between operators that group from the left.
func (p *parser) leftAssociative(operand func(), symbols ...string) {
	operand()
	for symbol := p.accept(symbols...); symbol != ""; symbol = p.accept(symbols...) {
		operand()
		p.emitOperator(symbol)
	}
}

func (p *parser) choice() {
	p.leftAssociative(p.conjunction, "or")
	if p.accept("?") != "" {
		p.choice()
		p.expect(":")
		p.choice()
		p.emit(instruction{operation: applyChoice, operands: 3})
	}
}

func (p *parser) conjunction() { p.leftAssociative(p.negation, "and") }

func (p *parser) negation() {
	if p.accept("not") != "" {
		p.unary("==", p.negation)
		return
	}
	p.comparison()
}

func (p *parser) comparison() {
	p.sum()
	var chain []string
	for symbol := p.accept(comparisons...); symbol != ""; symbol = p.accept(comparisons...) {
		chain = append(chain, symbol)
		p.sum()
	}
	if chain != nil {
		p.emit(instruction{operation: applyChain, operands: len(chain) + 1, chain: chain})
	}
}

func (p *parser) sum() { p.leftAssociative(p.product, "+", "-") }

func (p *parser) product() { p.leftAssociative(p.prefixed, "*", "/", "%") }

func (p *parser) prefixed() {
	switch symbol := p.accept("+", "-", "!", "not"); symbol {
	case "+", "-":
		p.unary(symbol, p.prefixed)
	case "!":
		p.unary("==", p.prefixed)
	case "not": // in the midst of arithmetic, as in MATLAB's 2*not(k > 1)
		p.unary("==", p.prefixed)
		if p.accept(comparisons...) != "" {
			p.fail(errAmbiguous)
		}
	default:
		p.power()
	}
}

func (p *parser) power() {
	p.value()
	switch p.accept("²", "³") {
	case "²":
		p.emitNumber(2)
		p.emitOperator("^")
	case "³":
		p.emitNumber(3)
		p.emitOperator("^")
	}
	if p.accept("^") != "" {
		p.prefixed()
		p.emitOperator("^")
	}
}

func (p *parser) value() {
	if p.accept("(") != "" {
		p.choice()
		p.expect(")")
		return
	}
	if len(p.tokens) == 0 || p.tokens[0].symbol != "" {
		p.fail(errSyntax)
		return
	}
	t := p.tokens[0]
	p.tokens = p.tokens[1:]
	switch {
	case t.name == "":
		p.emitNumber(t.number)
	case p.accept("(") != "":
		p.call(t.name)
	default:
		p.emit(instruction{operation: pushName, name: t.name})
	}
}

// call reads a function's arguments and the bracket that closes them.
func (p *parser) call(name string) {
	arguments := 0
	for p.err == nil && p.accept(")") == "" {
		p.choice()
		arguments++
		if p.accept(",") == "" {
			p.expect(")")
			break
		}
	}
	p.emit(instruction{operation: applyFunction, operands: arguments, name: name})
}
