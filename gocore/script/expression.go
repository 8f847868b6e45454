package script

import (
	"slices"
	"strconv"
)

// binaryLevels lists the operators that group from the left, loosest first, as in C.
var binaryLevels = [][]string{
	{"||", "|"},
	{"&&", "&"},
	{"==", "!="},
	{"<", "<=", ">", ">="},
	{"+", "-"},
	{"*", "/"},
}

const orderLevel = 3 // of < and its kin

// expression reads `test ? yes : no` or anything tighter, and returns its term.
func (p *parser) expression() int {
	test := p.binary(0)
	sign := p.peek()
	if !p.accept("?") {
		return test
	}
	yes := p.nested(p.expression)
	if !p.accept(":") {
		p.failUnfinished(":")
	}
	return p.call(conditional, sign.offset, test, yes, p.nested(p.expression))
}

// nested applies a rule one level deeper. Every recursion passes through here.
func (p *parser) nested(rule func() int) int {
	if p.depth == maxNesting {
		p.stop(p.pastLimit(p.peek().offset, maxNesting, "levels of nesting"))
		return 0
	}
	p.depth++
	defer func() { p.depth-- }()
	return rule()
}

func (p *parser) binary(level int) int {
	if level == len(binaryLevels) {
		return p.unary()
	}
	left := p.binary(level + 1)
	for count := 0; slices.ContainsFunc(binaryLevels[level], p.peek().is); count++ {
		sign := p.next()
		if level == orderLevel && count > 0 {
			p.fail(sign.offset, "comparisons cannot be chained.", "Write `a < x < b` as `a < x && x < b`.")
		}
		left = p.call(operators[sign.text], sign.offset, left, p.binary(level+1))
	}
	return left
}

func (p *parser) unary() int {
	switch sign := p.peek(); {
	case p.accept("+"):
		return p.nested(p.unary)
	case p.accept("-"):
		return p.call(negation, sign.offset, p.nested(p.unary))
	case p.accept("!"):
		return p.call(logicalNot, sign.offset, p.nested(p.unary))
	}
	return p.power()
}

// power groups from the right and binds tighter than a sign before it, as in R.
func (p *parser) power() int {
	base := p.operand()
	if sign := p.peek(); p.accept("^") {
		return p.call(operators["^"], sign.offset, base, p.nested(p.unary))
	}
	return base
}

func (p *parser) operand() int {
	switch t := p.next(); {
	case t.kind == numberToken:
		return p.number(t)
	case t.kind == columnToken:
		return p.leaf(columnTerm, &p.Columns, t)
	case t.kind == parameterToken:
		return p.leaf(parameterTerm, &p.Parameters, t)
	case t.kind == wordToken && (p.peek().is("(") || p.peek().is("::")):
		return p.functionCall(t)
	case t.kind == wordToken:
		return p.variable(t)
	case t.is("("):
		inside := p.nested(p.expression)
		p.close(t)
		return inside
	default:
		p.fail(t.offset, "expected a number, a name or `(`, not "+p.describe(t)+".", "")
		return 0
	}
}

// close reads the `)` that matches open.
func (p *parser) close(open token) {
	switch found := p.peek(); {
	case p.accept(")"):
	case found.is(";") || found.kind == endToken:
		p.fail(open.offset, "this `(` is never closed.", "")
	default:
		p.failUnfinished(")")
	}
}

func (p *parser) number(t token) int {
	number, err := strconv.ParseFloat(t.text, 64)
	if err != nil {
		p.fail(t.offset, "the number "+quote(t.text)+" is too large.", "")
	}
	return p.add(term{kind: constantTerm, offset: t.offset, number: number})
}

func (p *parser) call(f *function, offset int, operands ...int) int {
	return p.add(term{kind: callTerm, offset: offset, function: f, operands: operands})
}

func (p *parser) add(t term) int {
	p.terms = append(p.terms, t)
	return len(p.terms) - 1
}
