package script

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"gochoice/gocore/expr"
)

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

func TestValues(t *testing.T) {
	normal, nan := distuv.Normal{Mu: 1, Sigma: 2}, math.NaN()
	values := map[string]float64{"two": 2, "zero": 0, "gap": nan, "b": 0.5}
	for expression, want := range map[string]float64{
		"1/2": 0.5, "7 - $two - 1": 4, "8 / $two / 2": 2, "1 + $two * 3": 7, "(1 + $two) * 3": 9,
		"-$two^2": -4, "$two^3^2": 512, "$two^-1": 0.5, "pow(9, @b)": 3, "1.e1 + .5 + 25E-1": 13, "- -+$two": 2,
		"$two > 1": 1, "$two >= 3": 0, "$two < 2": 0, "$two <= 2": 1, "$two != 2": 0, "1 + 1 == $two": 1,
		"$two && @b": 1, "$zero || $two": 1, "1 | $zero & 0": 1, "!$two": 0, "!$zero": 1, "1 < $two == TRUE": 1,
		"$zero ? 1 : $two ? 2 : 3": 2, "ifelse($two > 1, 4, 5)": 4, "$zero ? log(-$two) : 1": 1,
		"$zero && $gap": 0, "$two || $gap": 1, "$gap > 0": nan, "!$gap": nan, "$gap ? 1 : 2": nan,
		"is_na($gap) ? 3 : $gap": 3, "is_na($two)": 0,
		"exp($two)": math.Exp(2), "std::log($two)": math.Ln2, "sqrt($two)": math.Sqrt2, "abs(-$two) + fabs(-1)": 3,
		"min(3, $two, 4)": 2, "max(1, $two, 4)": 4, "fmin(1, $two) + fmax(1, $two)": 3, "M_PI": math.Pi,
		"dnorm(@b)":                        distuv.UnitNormal.Prob(0.5),
		"R::dnorm(@b, 1, $two, 0)":         normal.Prob(0.5),
		"R::dnorm(@b, 1, $two, true)":      normal.LogProb(0.5),
		"dnorm(@b, 1, -$two)":              nan,
		"pnorm(@b, 1, $two)":               normal.CDF(0.5),
		"R::pnorm(@b, 1, $two, 0, 0)":      normal.Survival(0.5),
		"R::pnorm(@b, 1, $two, 1, 1)":      math.Log(normal.CDF(0.5)),
		"pnorm(@b, 1, -$two)":              nan,
		"plogis(@b)":                       logistic(0.5),
		"R::plogis(@b, 1, $two, 1, 0)":     logistic(-0.25),
		"R::plogis(@b, 1, $two, 0, 1)":     math.Log(logistic(0.25)),
		"boxcox(9, @b)":                    4,
		"boxcox($zero, @b)":                -2,
		"boxcox(1, @b)":                    0,
		"ordered_logit(0, @b, 1, 2)":       nan,
		"ordered_logit(4, @b, 1, 2)":       nan,
		"ordered_probit(1.5, @b, 1, 2)":    nan,
		"ordered_logit($two, @b, 2, 1)":    nan,
		"ordered_probit($two, @b, 2, 1)":   nan,
		"ordered_probit($gap, @b, 1, 2)":   nan,
		"log(-exp(@b) * (-$two * exp(1)))": 1.5 + math.Ln2,
	} {
		if c := compile(t, expression); !near(c.at(c.value, values), want, 1e-14) {
			t.Errorf("%s = %v, want %v", expression, c.at(c.value, values), want)
		}
	}
}

// The figures for pnorm are R's pnorm(x, log.p = TRUE).
func TestLogarithmsDoNotUnderflow(t *testing.T) {
	for expression, want := range map[string]float64{
		"dnorm(@x)":                           -5000 - logRootTwoPi,
		"dnorm(@x) * 2 * dnorm(@x) / exp(@x)": -10100 - 2*logRootTwoPi + math.Ln2,
		"@x > 0 ? dnorm(@x) ^ 2 : 1":          -10000 - 2*logRootTwoPi,
		"plogis(-10 * @x)":                    -1000,
		"pnorm(-@x)":                          -5005.5242086942053,
		"pnorm(-@x / 4)":                      -316.63940800802027,
		"pnorm(-@x / 5 - 1e-9)":               math.Log(distuv.UnitNormal.CDF(-20 - 1e-9)),
		"ordered_probit(2, @x + 1, 0, 1)":     -5005.5242086942053,
		"ordered_probit(2, -@x, 0, 1)":        -5005.5242086942053,
		"ordered_probit(3, 1 - @x, 0, 1)":     -5005.5242086942053,
		"ordered_logit(2, -10 * @x, 0, 1)":    -1000 + math.Log(1-1/math.E),
	} {
		c, x := compile(t, expression), map[string]float64{"x": 100}
		if got := c.at(c.logged, x); !near(got, want, 1e-14) {
			t.Errorf("log %s = %v, want %v", expression, got, want)
		}
		const step = 1e-4
		want := (c.at(c.logged, map[string]float64{"x": 100 + step}) - c.at(c.logged, map[string]float64{"x": 100 - step})) / (2 * step)
		if got := c.at(c.derivative(c.logged, 0), x); !near(got, want, 1e-7) {
			t.Errorf("log %s has slope %v, want %v", expression, got, want)
		}
	}
}

func TestOrderedProbabilitiesAreDifferences(t *testing.T) {
	edges := []float64{math.Inf(-1), -1, 0.5, 2, math.Inf(1)}
	for name, cdf := range map[string]func(float64) float64{"ordered_logit": logistic, "ordered_probit": distuv.UnitNormal.CDF} {
		c := compile(t, name+"($y, @index, -1, 0.5, 2)")
		for _, index := range []float64{-1.5, -1, -0.25, 0, 3} {
			for y := 1; y < len(edges); y++ {
				got := c.at(c.value, map[string]float64{"y": float64(y), "index": index})
				if want := cdf(edges[y]-index) - cdf(edges[y-1]-index); !near(got, want, 1e-12) {
					t.Errorf("%s of %d at %v = %v, want %v", name, y, index, got, want)
				}
			}
		}
	}
}

// Zero is where searches start, and where plogis changes branch.
func TestLogisticIsSmoothAtZero(t *testing.T) {
	c := compile(t, "plogis(@x)")
	slope, logSlope := c.derivative(c.value, 0), c.derivative(c.logged, 0)
	got := fmt.Sprint(c.at(slope, nil), c.at(c.derivative(slope, 0), nil), c.at(logSlope, nil), c.at(c.derivative(logSlope, 0), nil))
	if got != "0.25 0 0.5 -0.25" {
		t.Errorf("derivatives %s", got)
	}
}

// The k-th derivative in lambda is the sum over n >= k of log(x)^(n+1) lambda^(n-k) / ((n+1) (n-k)!).
func TestBoxCoxAtAndNearZero(t *testing.T) {
	c := compile(t, "boxcox($x, @lambda)")
	slope := c.derivative(c.value, 0)
	nodes := append([]expr.Node{c.value, slope}, c.graph.Tangent([]expr.Node{slope}, c.parameterNodes, []expr.Node{expr.One})...)
	for order, tolerance := range []float64{1e-14, 1e-12, 1e-10} {
		for _, x := range []float64{0.01, math.E, 300} {
			for _, lambda := range []float64{0, 1e-300, -1e-12, 1e-7, -1e-3, 0.0499, 0.0501, -0.0501, 0.7} {
				want, term := 0.0, math.Pow(math.Log(x), float64(order+1))
				for j := range 60 {
					want += term / float64(order+j+1)
					term *= lambda * math.Log(x) / float64(j+1)
				}
				if got := c.at(nodes[order], map[string]float64{"x": x, "lambda": lambda}); !near(got, want, tolerance) {
					t.Errorf("derivative %d at x = %v, lambda = %v is %v, want %v", order, x, lambda, got, want)
				}
			}
		}
		if got := c.at(nodes[order], map[string]float64{"x": 0, "lambda": 0.5}); got != []float64{-2, 4, -16}[order] {
			t.Errorf("derivative %d at x = 0 is %v", order, got)
		}
	}
}

func TestDerivativesIgnoreWhatHasNoEffect(t *testing.T) {
	values := map[string]float64{"zero": 0, "gap": math.NaN(), "b": 0.5}
	for _, expression := range []string{
		"@b + ($zero ? ($gap > 0 ? @b : 1) : 0)",
		"@b + ($zero ? boxcox($gap, @b) : 0)",
		"@b + sqrt($zero ? @b : 0)",
		"@b + sqrt(@b * $zero)",
		"@b + pow(exp(@b) * $zero, @b)",
	} {
		if c := compile(t, expression); c.at(c.derivative(c.value, 0), values) != 1 {
			t.Errorf("%s has slope %v", expression, c.at(c.derivative(c.value, 0), values))
		}
	}
}
