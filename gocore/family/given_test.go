package family

import (
	"math"
	"testing"

	"gochoice/gocore/expr"
)

func TestOrderedProbitKeepsItsDigitsInTheTails(t *testing.T) {
	g := expr.NewGraph()
	ordered := OrderedProbit{[]expr.Node{g.Constant(-1), g.Constant(0.5)}}
	above := func(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }
	for _, v := range []float64{-30, -20.2, -3, 0, 2, 19.5, 30} {
		middle := above(-1-v) - above(0.5-v)
		if v > 0 {
			middle = above(v-0.5) - above(v+1)
		}
		for k, want := range []float64{above(v + 1), middle, above(0.5 - v)} {
			task := Task{Predictors: []expr.Node{g.Constant(v)}, Outcome: g.Constant(float64(k))}
			if got := g.Value(ordered.LogProbability(g, task), nil); !(math.Abs(got-math.Log(want)) < 1e-10) {
				t.Errorf("category %d at %g: got %g, want %g", k, v, got, math.Log(want))
			}
		}
	}
}

func TestGivenRefusesAShapeThatDoesNotFit(t *testing.T) {
	for _, name := range []string{"nested", "probit", "normal", "ordered logit", "ordered probit", "other"} {
		if _, err := Given(name, expr.NewGraph(), Settings{Outcomes: 3}, Shape{Nodes: []expr.Node{expr.One}}); err == nil {
			t.Errorf("%s took one node", name)
		}
	}
}
