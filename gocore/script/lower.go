package script

import (
	"errors"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
)

// Input is a column that the caller supplies to the lowered model.
type Input struct {
	Column  int  // in Script.Columns
	Missing bool // 1 where the column is missing, and else 0
	Mean    bool // averaged over the person's tasks
}

// Form says in words how the input comes from its column.
func (i Input) Form() string {
	form := "value"
	if i.Missing {
		form = "missing"
	}
	if i.Mean {
		form += " mean"
	}
	return form
}

// Inputs lists the model's columns: the script's own, and then those derived
// from them. A posterior is one number per person, so the _RND variables that
// it reports read the person's means.
func (s *Script) Inputs() []Input {
	var inputs []Input
	seen := map[Input]bool{}
	add := func(input Input) {
		if !seen[input] {
			inputs, seen[input] = append(inputs, input), true
		}
	}
	for column := range s.Columns {
		add(Input{Column: column})
	}
	for t, reported := range s.reached(s.Random) {
		if term := s.terms[t]; term.readsColumn() {
			add(term.input(false))
			add(term.input(reported))
		}
	}
	return inputs
}

func (t term) readsColumn() bool     { return t.kind == columnTerm || t.kind == missingTerm }
func (t term) input(mean bool) Input { return Input{t.index, t.kind == missingTerm, mean} }

// IndicatorColumns lists the columns that indicators read. Indicators enter
// once per person, so these must not vary within one.
func (s *Script) IndicatorColumns() []string {
	read := make([]bool, len(s.Columns))
	for t, reached := range s.reached(s.Indicators) {
		if reached && s.terms[t].readsColumn() {
			read[s.terms[t].index] = true
		}
	}
	return marked(s.Columns, read, true)
}

// CheckData verifies that the data have the script's inputs and alternatives.
func (s *Script) CheckData(data *model.Data) error {
	if inputs := len(s.Inputs()); len(data.Columns) != inputs || data.Alternatives != len(s.Utilities) {
		return fault.New(fault.Argument, "the script needs %d columns and %d alternatives", inputs, len(s.Utilities))
	}
	return nil
}

// Spec states the script as a model of Inputs, with the script's parameters in the
// given order. Its components are a logit, and a density for each indicator.
func (s *Script) Spec(parameters []string) (*model.Spec, error) {
	l, err := s.newLowering(parameters)
	if err != nil {
		return nil, err
	}
	spec := &model.Spec{
		Graph: l.Graph, Parameters: parameters, Roles: s.roles(parameters), Dimensions: len(s.Draws),
		RandomNames: Texts(s.Random),
	}
	logit, logitErr := spec.NewFamily("logit", family.Settings{Outcomes: len(s.Utilities)})
	density, densityErr := spec.NewFamily("density", family.Settings{})
	values := l.values(s.reached(s.Utilities, s.Indicators), false)
	components := []model.Component{{Family: logit, Predictors: nodesOf(values, s.Utilities), Outcome: l.Choice()}}
	for _, logDensity := range l.logarithms(values, s.Indicators) {
		components = append(components, model.Component{Family: density, Predictors: []expr.Node{logDensity}, Once: true})
	}
	spec.Classes = []model.Class{{Components: components, Random: nodesOf(l.values(s.reached(s.Random), true), s.Random)}}
	return spec, errors.Join(logitErr, densityErr)
}

func (s *Script) roles(parameters []string) []model.Role {
	roles, spreads := make([]model.Role, len(parameters)), s.Spreads()
	for i, name := range parameters {
		roles[i] = model.Role{Name: model.Other, Term: model.None, Dimension: model.None, Class: model.None}
		if slices.Contains(spreads, name) {
			roles[i].Name = model.Spread
		}
	}
	return roles
}

// A lowering puts a script's terms into a graph.
type lowering struct {
	builder
	script     *Script
	parameters []expr.Node // in the script's order
	columns    map[Input]expr.Node
}

func (s *Script) newLowering(parameters []string) (*lowering, error) {
	if err := s.CheckParameters(parameters); err != nil {
		return nil, err
	}
	if len(parameters) != len(s.Parameters) {
		return nil, fault.New(fault.Argument, "the script has %d parameters, not %d", len(s.Parameters), len(parameters))
	}
	l := &lowering{builder: builder{expr.NewGraph()}, script: s, columns: map[Input]expr.Node{}}
	for _, name := range s.Parameters {
		l.parameters = append(l.parameters, l.Parameter(slices.Index(parameters, name.Text)))
	}
	for i, input := range s.Inputs() {
		l.columns[input] = l.Column(i, expr.AnyAlternative)
	}
	return l, nil
}

// values lowers the wanted terms, which must include their operands.
func (l *lowering) values(wanted []bool, personMeans bool) []value {
	values := make([]value, len(wanted))
	for t, term := range l.script.terms {
		if !wanted[t] {
			continue
		}
		switch term.kind {
		case constantTerm:
			values[t] = plain(l.Constant(term.number))
		case parameterTerm:
			values[t] = plain(l.parameters[term.index])
		case drawTerm:
			values[t] = plain(l.Draw(term.index))
		case columnTerm, missingTerm:
			values[t] = plain(l.columns[term.input(personMeans)])
		case callTerm:
			operands := make([]value, len(term.operands))
			for i, operand := range term.operands {
				operands[i] = values[operand]
			}
			values[t] = term.function.lower(l.builder, operands)
		}
	}
	return values
}

func nodesOf(values []value, variables []Variable) []expr.Node {
	nodes := make([]expr.Node, len(variables))
	for i, variable := range variables {
		nodes[i] = values[variable.term].node
	}
	return nodes
}

func (b builder) logarithms(values []value, variables []Variable) []expr.Node {
	nodes := make([]expr.Node, len(variables))
	for i, variable := range variables {
		nodes[i] = b.logarithm(values[variable.term])
	}
	return nodes
}
