package script

import (
	"maps"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gochoice/gocore/expr"
)

// Each # of a form becomes a smaller expression.
var (
	randomLeaves = strings.Fields("@a @b @c @a @b @c $x $y draw_1 2 0.3")
	randomForms  = []string{
		"(# + #)", "(# - #)", "(# * #)", "(# / #)", "(-#)", "(# ^ 2)", "(# ^ -3)", "pow(abs(#), #)",
		"exp(#)", "log(#)", "sqrt(0.5 + #)", "min(#, #)", "max(#, #, #)", "(# < # ? # : #)",
		"ifelse(# >= 0 && $x != 1 || !$y, #, #)", "($x > 0 ? log($x) * # : #)",
		"dnorm(#, #, exp(#))", "R::dnorm(#, 0, 1, 1)", "pnorm(#, #, 2)", "plogis(#)", "plogis(#, #, exp(#), 0, 1)",
		"boxcox(exp(#), #)", "boxcox(3, # / 30)",
		"ordered_logit($k, #, -exp(#), 0, exp(#))", "ordered_probit($k, #, -exp(#), 0, exp(#))",
	}
)

func randomExpression(random *rand.Rand, depth int) string {
	if depth == 0 || random.IntN(8) == 0 {
		return randomLeaves[random.IntN(len(randomLeaves))]
	}
	parts := strings.Split(randomForms[random.IntN(len(randomForms))], "#")
	for i := range parts[1:] {
		parts[i] += randomExpression(random, depth-1)
	}
	return strings.Join(parts, "")
}

// numericalSlope extrapolates central differences. It is trusted where two step
// sizes agree, which rules out poles, kinks and the edges of domains.
func numericalSlope(f func(shift float64) float64) (slope float64, trusted bool) {
	const step = 1e-4
	wide, narrow := (f(step)-f(-step))/(2*step), (f(step/2)-f(-step/2))/step
	return (4*narrow - wide) / 3, math.Abs(f(0)) < 1e3 && math.Abs(wide-narrow) < 1e-7*(1+math.Abs(narrow))
}

func TestGradientsOfRandomExpressions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	compared := 0
	for range 1500 {
		expression := randomExpression(random, 3)
		c := compile(t, expression)
		point := map[string]float64{"k": float64(1 + random.IntN(4))}
		for _, name := range []string{"a", "b", "c", "x", "y", "draw_1"} {
			point[name] = random.NormFloat64()
		}
		if value := c.at(c.value, point); value > 1e-100 && value < 1e100 && math.Abs(c.at(c.logged, point)-math.Log(value)) > 1e-9 {
			t.Errorf("log %s at %v is %v, want %v", expression, point, c.at(c.logged, point), math.Log(value))
		}
		for _, node := range []expr.Node{c.value, c.logged} {
			for i, parameter := range c.Parameters {
				want, trusted := numericalSlope(func(shift float64) float64 {
					shifted := maps.Clone(point)
					shifted[parameter.Text] += shift
					return c.at(node, shifted)
				})
				if !trusted || want == 0 {
					continue
				}
				compared++
				if got := c.at(c.derivative(node, i), point); !(math.Abs(got-want) < 1e-7*(1+math.Abs(want))) {
					t.Errorf("%s at %v has slope %v in %s, want %v", expression, point, got, parameter.Text, want)
				}
			}
		}
	}
	if compared < 2000 {
		t.Errorf("only %d slopes were compared", compared)
	}
}
