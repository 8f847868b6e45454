package script

import (
	"math"
	"testing"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
)

func mustParse(t testing.TB, source string) *Script {
	t.Helper()
	s, err := Parse(source, nil)
	if err != nil {
		t.Fatalf("%s\n%v", source, err)
	}
	return s
}

// A compiled expression is the first utility and the only indicator of a script.
type compiled struct {
	*Script
	graph          *expr.Graph
	value, logged  expr.Node
	parameterNodes []expr.Node
}

func compile(t testing.TB, expression string) compiled {
	t.Helper()
	s := mustParse(t, "U_1 = "+expression+"; U_2 = 0; P_indic_1 = U_1;")
	spec, err := s.Spec(Texts(s.Parameters))
	if err != nil {
		t.Fatal(err)
	}
	class := spec.Classes[0]
	logIndicators := expr.Zero
	for _, indicator := range class.Components[1:] {
		logIndicators = spec.Graph.Add(logIndicators, indicator.Predictors[0])
	}
	return compiled{s, spec.Graph, class.Components[0].Predictors[0], logIndicators, spec.ParameterNodes()}
}

// at evaluates a node, given parameters, columns and draws by name.
func (c compiled) at(node expr.Node, values map[string]float64) float64 {
	return c.graph.Value(node, func(leaf expr.Term) float64 {
		switch leaf.Op {
		case expr.OpParameter:
			return values[c.Parameters[leaf.Index].Text]
		case expr.OpDraw:
			return values[c.Draws[leaf.Index].Text]
		}
		input := c.Inputs()[leaf.Index]
		return inputValue(input, values[c.Columns[input.Column].Text])
	})
}

func inputValue(input Input, x float64) float64 {
	switch {
	case !input.Missing:
		return x
	case math.IsNaN(x):
		return 1
	}
	return 0
}

func (c compiled) derivative(node expr.Node, parameter int) expr.Node {
	return c.graph.Gradient(node, c.parameterNodes)[parameter]
}

func near(got, want, tolerance float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= tolerance*math.Abs(want)
}

// sampleOf makes every task a person, with all alternatives available and all parameters at start.
func sampleOf(s *Script, tasks int, columns map[string][]float64, start float64) Sample {
	data := &model.Data{Alternatives: len(s.Utilities), FirstTask: []int32{0}}
	for task := range int32(tasks) {
		data.FirstTask = append(data.FirstTask, task+1)
		for range s.Utilities {
			data.Rows = append(data.Rows, task+1)
		}
	}
	for _, input := range s.Inputs() {
		column := make([]float64, tasks)
		for row, x := range columns[s.Columns[input.Column].Text] {
			column[row] = inputValue(input, x)
		}
		data.Columns = append(data.Columns, column)
	}
	sample := Sample{Data: data, Parameters: Texts(s.Parameters), Count: 1}
	for range s.Parameters {
		sample.Values = append(sample.Values, start)
	}
	return sample
}
