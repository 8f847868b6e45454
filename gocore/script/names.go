package script

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
)

// constants are the names that have a value unless the script defines them.
var constants = map[string]float64{"true": 1, "TRUE": 1, "false": 0, "FALSE": 0, "pi": math.Pi, "M_PI": math.Pi}

var drawPattern = regexp.MustCompile(`^draw(_.|\d)`)

func isDraw(name string) bool { return drawPattern.MatchString(name) }

type leafName struct {
	kind termKind
	text string
}

// leaf adds a parameter, draw or column, and enters it in its list at first sight.
func (p *parser) leaf(kind termKind, list *[]Name, t token) int {
	index, seen := p.leaves[leafName{kind, t.text}]
	if !seen {
		index = len(*list)
		p.leaves[leafName{kind, t.text}] = index
		*list = append(*list, Name{t.text, t.offset})
	}
	if len(p.Parameters) > maxParameters {
		p.stop(p.pastLimit(t.offset, maxParameters, "parameters"))
	}
	if len(p.Draws) > maxDraws {
		p.stop(p.pastLimit(t.offset, maxDraws, "draws"))
	}
	return p.add(term{kind: kind, offset: t.offset, index: index})
}

// variable resolves a name without a sign.
func (p *parser) variable(t token) int {
	if index, ok := p.defined[t.text]; ok {
		p.usesTarget = p.usesTarget || t.text == p.target
		return p.variables[index].term
	}
	if isDraw(t.text) {
		return p.leaf(drawTerm, &p.Draws, t)
	}
	if number, ok := constants[t.text]; ok {
		return p.add(term{kind: constantTerm, offset: t.offset, number: number})
	}
	p.fail(t.offset, quote(t.text)+" is not defined.", p.undefinedHint(t.text))
	return 0
}

func (p *parser) undefinedHint(name string) string {
	candidates := append(Texts(p.variables), signed("$", p.dataColumns)...)
	for position, t := range p.tokens {
		switch {
		case position >= p.position && t.text == name && p.startsStatement(position):
			return fmt.Sprintf("Move its definition on line %d above this one.", p.lineOf(t.offset))
		case t.kind == parameterToken:
			candidates = append(candidates, "@"+t.text)
		case t.kind == columnToken:
			candidates = append(candidates, "$"+t.text)
		}
	}
	if prefix, label, _ := strings.Cut(name, "_"); label != "" && didYouMean(prefix, []string{"draw"}) != "" {
		candidates = append(candidates, "draw_"+label)
	}
	if hint := didYouMean(name, candidates); hint != "" {
		return hint
	}
	return "A parameter starts with `@`, a column with `$` and a draw with `draw_`."
}

// functionCall reads a call from after its first word. The namespaces that
// C++ needs, as in R::dnorm and std::exp, are accepted and ignored.
func (p *parser) functionCall(name token) int {
	if p.accept("::") {
		if name.text != "R" && name.text != "std" {
			p.fail(name.offset, "only `R::` and `std::` may stand before a function.", "")
		}
		name = p.next()
	}
	f, known := functions[name.text]
	if !known || name.kind != wordToken {
		p.fail(name.offset, p.describe(name)+" is not a function.", p.functionHint(name.text))
		return 0
	}
	operands := p.arguments()
	if !f.accepts(len(operands)) {
		p.fail(name.offset, fmt.Sprintf("%s cannot take %d argument(s).", quote(name.text), len(operands)),
			"Call it as `"+name.text+"("+f.arguments+")`.")
	}
	if p.failure != nil {
		return 0
	}
	if f == missingTest {
		return p.missing(name, p.terms[operands[0]])
	}
	for _, fallback := range f.defaults[min(len(operands)-f.required, len(f.defaults)):] {
		operands = append(operands, p.add(term{kind: constantTerm, offset: name.offset, number: fallback}))
	}
	return p.call(f, name.offset, operands...)
}

func (p *parser) functionHint(name string) string {
	if _, variable := p.defined[name]; variable || isDraw(name) {
		return "Is `*` missing before the `(`?"
	}
	names := slices.Sorted(maps.Keys(functions))
	if hint := didYouMean(name, names); hint != "" {
		return hint
	}
	return "The functions are " + strings.Join(names, ", ") + "."
}

func (p *parser) arguments() (operands []int) {
	open := p.peek()
	if !p.accept("(") {
		p.fail(open.offset, "expected `(`, not "+p.describe(open)+".", "")
	}
	for more := !p.peek().is(")"); more; more = p.accept(",") {
		if p.peek().kind == wordToken && p.tokens[p.position+1].is("=") {
			p.fail(p.peek().offset, "arguments cannot be named.", "Give them in order, without names.")
		}
		operands = append(operands, p.nested(p.expression))
	}
	p.close(open)
	return operands
}

func (p *parser) missing(name token, column term) int {
	if column.kind != columnTerm {
		p.fail(name.offset, quote(name.text)+" takes a column, not an expression.", "Call it as `"+name.text+"($column)`.")
	}
	return p.add(term{kind: missingTerm, offset: column.offset, index: column.index})
}
