// Package script reads utilities that are written out as text, such as
//
//	time_RND = -exp(@time + @sd_time * draw_1);
//	U_car = @asc + time_RND * $time_car;
//	U_bus = time_RND * $time_bus;
//
// Parse checks a script and resolves its names; Script.Spec lowers it to the
// expression graph that the engine differentiates and runs.
package script

import (
	"slices"
	"strconv"
	"strings"
)

// Limits on a script, far above what a real model needs.
const (
	maxBytes      = 2_000_000
	maxTokens     = 500_000
	maxNesting    = 200
	maxParameters = 2_000
	maxDraws      = 1_000
	maxUtilities  = 10_000
)

// The parts of a variable's name that give it a role.
const (
	utilityPrefix   = "U_"
	indicatorPrefix = "P_indic_"
	randomSuffix    = "_RND"
)

// Script is a checked script. Its lists are in order of first appearance,
// except that utilities numbered 1 to n are in order of number.
type Script struct {
	Parameters []Name
	Columns    []Name
	Draws      []Name
	Utilities  []Variable
	Indicators []Variable
	Random     []Variable
	Renumbered bool // the utilities were written in another order than their numbers

	source     string
	terms      []term
	statements []Variable // every definition, in order
}

// Name is a name without its sign ($ or @), and where it first appears.
type Name struct {
	Text   string
	offset int
}

// Variable is a name that a statement defines.
type Variable struct {
	Name
	term int
}

// A term is one operation or leaf. Its operands are earlier terms, so a loop
// over the terms meets every operand before its use.
type term struct {
	kind     termKind
	offset   int
	number   float64   // of a constant
	index    int       // of a parameter, draw or column
	function *function // of a call; operators are calls too
	operands []int
}

type termKind uint8

const (
	constantTerm termKind = iota
	parameterTerm
	drawTerm
	columnTerm
	missingTerm // is_na($column)
	callTerm
)

// Texts lists names as strings.
func Texts[N interface{ text() string }](names []N) []string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = name.text()
	}
	return texts
}

func (n Name) text() string { return n.Text }

// Alternatives lists the utilities' names without their prefix.
func (s *Script) Alternatives() []string {
	labels := Texts(s.Utilities)
	for i, label := range labels {
		labels[i] = strings.TrimPrefix(label, utilityPrefix)
	}
	return labels
}

// assignRoles sorts the variables, each at its last definition, by what their names say.
func (s *Script) assignRoles(variables []Variable) {
	for _, variable := range variables {
		switch name := variable.Text; {
		case strings.HasPrefix(name, utilityPrefix):
			s.Utilities = append(s.Utilities, variable)
		case strings.HasPrefix(name, indicatorPrefix):
			s.Indicators = append(s.Indicators, variable)
		case strings.HasSuffix(name, randomSuffix):
			s.Random = append(s.Random, variable)
		}
	}
	s.orderNumberedUtilities()
}

func (s *Script) orderNumberedUtilities() {
	ordered := make([]Variable, len(s.Utilities))
	for i, label := range s.Alternatives() {
		number, err := strconv.Atoi(label)
		if err != nil || number < 1 || number > len(ordered) || ordered[number-1].Text != "" {
			return
		}
		ordered[number-1] = s.Utilities[i]
	}
	s.Renumbered = !slices.Equal(ordered, s.Utilities)
	s.Utilities = ordered
}

// reached marks the terms that the given variables are computed from.
func (s *Script) reached(variables ...[]Variable) []bool {
	marks := make([]bool, len(s.terms))
	for _, variable := range slices.Concat(variables...) {
		marks[variable.term] = true
	}
	for t, term := range slices.Backward(s.terms) {
		if marks[t] {
			for _, operand := range term.operands {
				marks[operand] = true
			}
		}
	}
	return marks
}

// IdleParameters lists the parameters that reach no utility or indicator, and
// so cannot be estimated.
func (s *Script) IdleParameters() []string {
	active := make([]bool, len(s.Parameters))
	for t, reached := range s.reached(s.Utilities, s.Indicators) {
		if reached && s.terms[t].kind == parameterTerm {
			active[s.terms[t].index] = true
		}
	}
	return marked(s.Parameters, active, false)
}

// Spreads lists the parameters whose sign means nothing, because each appears
// only as a product with a draw that appears nowhere else.
func (s *Script) Spreads() []string {
	type pair struct{ parameter, draw int }
	products, parameterUses, drawUses := map[pair]int{}, map[int]int{}, map[int]int{}
	var results term // uses what enters the likelihood as it is
	for _, variable := range slices.Concat(s.Utilities, s.Indicators) {
		results.operands = append(results.operands, variable.term)
	}
	for _, t := range append(slices.Clip(s.terms), results) {
		var met pair
		var kinds []termKind
		for _, operand := range t.operands {
			switch leaf := s.terms[operand]; leaf.kind {
			case parameterTerm:
				met.parameter, kinds = leaf.index, append(kinds, leaf.kind)
				parameterUses[leaf.index]++
			case drawTerm:
				met.draw, kinds = leaf.index, append(kinds, leaf.kind)
				drawUses[leaf.index]++
			}
		}
		if t.function == operators["*"] && len(kinds) == 2 && kinds[0] != kinds[1] {
			products[met]++
		}
	}
	isSpread := make([]bool, len(s.Parameters))
	for met, count := range products {
		isSpread[met.parameter] = count == parameterUses[met.parameter] && count == drawUses[met.draw]
	}
	return marked(s.Parameters, isSpread, true)
}

// marked lists the names that have the given mark.
func marked(names []Name, marks []bool, mark bool) (texts []string) {
	for i, name := range names {
		if marks[i] == mark {
			texts = append(texts, name.Text)
		}
	}
	return texts
}
