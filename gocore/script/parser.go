package script

import (
	"fmt"
	"slices"
	"strings"
)

// Parse reads and checks a script. The names of the data's columns, if known,
// only improve suggestions. An error is a *Mistake.
func Parse(source string, columns []string) (*Script, error) {
	s := &Script{source: source}
	if len(source) > maxBytes {
		s.source = source[:100]
		return nil, s.pastLimit(0, maxBytes, "bytes")
	}
	tokens, mistake := s.tokenise()
	if mistake == nil {
		p := &parser{Script: s, tokens: tokens, dataColumns: columns, defined: map[string]int{}, leaves: map[leafName]int{}}
		mistake = p.script()
	}
	if mistake != nil {
		return nil, mistake
	}
	return s, nil
}

// A parser descends recursively. It keeps the first mistake and from then on
// sees only the end of the script, so every rule returns at once.
type parser struct {
	*Script
	tokens      []token
	position    int
	depth       int
	failure     *Mistake
	dataColumns []string
	variables   []Variable     // each at its latest definition
	defined     map[string]int // index in variables
	leaves      map[leafName]int
	target      string // the variable that the current statement defines
	usesTarget  bool
}

func (p *parser) script() *Mistake {
	for p.peek().kind != endToken {
		if !p.accept(";") {
			p.statement()
		}
	}
	p.assignRoles(p.variables)
	if len(p.Utilities) < 2 {
		p.fail(p.peek().offset, fmt.Sprintf("a choice needs at least 2 utilities, and the script has %d.", len(p.Utilities)),
			"Define one for each alternative, as in `U_1 = ...; U_2 = ...;`.")
	}
	if len(p.Utilities) > maxUtilities {
		p.stop(p.pastLimit(p.Utilities[maxUtilities].offset, maxUtilities, "utilities"))
	}
	return p.failure
}

// statement reads `name = expression;`, or an update such as `name += expression;`.
func (p *parser) statement() {
	name := p.next()
	p.checkTarget(name)
	p.target, p.usesTarget = name.text, false
	var value int
	switch sign := p.next(); {
	case sign.is("="):
		value = p.expression()
	case isUpdate(sign):
		value = p.call(operators[sign.text[:1]], sign.offset, p.variable(name), p.expression())
	default:
		p.fail(sign.offset, "expected `=` after "+quote(name.text)+", not "+p.describe(sign)+".",
			"A statement has the form `name = expression;`.")
	}
	if !p.accept(";") {
		p.failUnfinished(";")
	}
	p.define(Variable{Name{name.text, name.offset}, value})
}

func isUpdate(sign token) bool { return slices.ContainsFunc([]string{"+=", "-=", "*=", "/="}, sign.is) }

func (p *parser) checkTarget(name token) {
	switch {
	case name.kind != wordToken:
		p.fail(name.offset, "a statement starts with the name of a variable, not "+p.describe(name)+".",
			"If this continues the statement before, remove the `;` between them.")
	case name.text == "if" || name.text == "for" || name.text == "while":
		p.fail(name.offset, "there is no "+quote(name.text)+" statement.", "Write a condition as `test ? yes : no`.")
	case isDraw(name.text):
		p.fail(name.offset, quote(name.text)+" is a draw, which cannot be defined.", "Give the variable another name.")
	case name.text == utilityPrefix:
		p.fail(name.offset, "a utility needs a number or a name after `U_`.", "")
	}
}

// define records a statement. A second definition must build on the first,
// because one that discards it is nearly always a line copied and not renamed.
func (p *parser) define(variable Variable) {
	p.statements = append(p.statements, variable)
	index, again := p.defined[variable.Text]
	if !again {
		p.defined[variable.Text] = len(p.variables)
		p.variables = append(p.variables, variable)
		return
	}
	if !p.usesTarget {
		first := p.lineOf(p.variables[index].offset)
		p.fail(variable.offset, fmt.Sprintf("%s is already defined on line %d.", quote(variable.Text), first),
			"Rename one of them, or add to the first with `+=`.")
	}
	p.variables[index] = variable
}

// failUnfinished explains why an expression is not followed by the symbol that ends it.
func (p *parser) failUnfinished(symbol string) {
	if p.failure != nil {
		return
	}
	last, found := p.tokens[p.position-1], p.peek()
	expected := "expected " + quote(symbol) + " or an operator, not " + p.describe(found) + "."
	switch {
	case symbol == ";" && (found.kind == endToken || p.startsStatement(p.position)):
		p.fail(last.end, "this statement does not end in `;`.", "")
	case symbol == ";" && found.is(")"):
		p.fail(found.offset, "this `)` has no `(` to match.", "")
	case found.is("="):
		p.fail(found.offset, expected, "Compare with `==`.")
	case found.is("**"):
		p.fail(found.offset, expected, "Write a power as `x ^ y` or `pow(x, y)`.")
	case found.kind != symbolToken && found.kind != endToken || found.is("("):
		p.fail(found.offset, expected, "Is an operator such as `+` or `*` missing?")
	default:
		p.fail(found.offset, expected, "")
	}
}

func (p *parser) startsStatement(position int) bool {
	if p.tokens[position].kind != wordToken {
		return false
	}
	sign := p.tokens[position+1]
	return sign.is("=") || isUpdate(sign)
}

func (p *parser) describe(t token) string {
	if t.kind == endToken {
		return "the end of the script"
	}
	return quote(strings.ReplaceAll(p.source[t.offset:t.end], "`", ""))
}

func (p *parser) peek() token { return p.tokens[p.position] }

func (p *parser) next() token {
	t := p.peek()
	if t.kind != endToken {
		p.position++
	}
	return t
}

func (p *parser) accept(symbol string) bool {
	if !p.peek().is(symbol) {
		return false
	}
	p.next()
	return true
}

func (p *parser) fail(offset int, problem, hint string) {
	if p.failure == nil {
		p.stop(p.mistake(offset, problem, hint))
	}
}

func (p *parser) stop(mistake *Mistake) {
	if p.failure == nil {
		p.failure, p.position = mistake, len(p.tokens)-1
	}
}
