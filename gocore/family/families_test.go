package family

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"gochoice/gocore/expr"
)

// trial is one task. Its graph has the utilities and then the extras as
// parameters, and NaN for a utility marks an alternative that is not available.
type trial struct {
	g      *expr.Graph
	logP   expr.Node
	values []float64
	chosen int
	draws  []float64
}

type maker func(g *expr.Graph, extras []expr.Node) Family

func newTrial(build maker, utilities, extras []float64, chosen int) *trial {
	t := &trial{g: expr.NewGraph(), values: slices.Concat(utilities, extras), chosen: chosen, draws: []float64{0.3, -1.1}}
	task := Task{Outcome: t.g.Choice()}
	for j := range utilities {
		task.Available = append(task.Available, t.g.Available(j))
	}
	task.Predictors = t.parameters()[:len(utilities)]
	t.logP = build(t.g, t.parameters()[len(utilities):]).LogProbability(t.g, task)
	return t
}

func (t *trial) parameters() (nodes []expr.Node) {
	for i := range t.values {
		nodes = append(nodes, t.g.Parameter(i))
	}
	return nodes
}

func (t *trial) value(node expr.Node) float64 {
	return t.g.Value(node, func(leaf expr.Term) float64 {
		switch j := int(leaf.Alternative); {
		case leaf.Op == expr.OpParameter:
			return t.values[leaf.Index]
		case leaf.Op == expr.OpDraw:
			return t.draws[leaf.Index]
		case leaf.Op == expr.OpChoice:
			return float64(t.chosen)
		case leaf.Op == expr.OpAvailable && !math.IsNaN(t.values[j]):
			return 1
		}
		return 0
	})
}

func (t *trial) probability() float64 { return math.Exp(t.value(t.logP)) }

func (t *trial) slope(node expr.Node, i int) float64 {
	at := t.values[i]
	defer func() { t.values[i] = at }()
	return fd.Derivative(func(step float64) float64 {
		t.values[i] = at + step
		return t.value(node)
	}, 0, &fd.Settings{Formula: fd.Central, Step: 1e-5})
}

func expectNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func nestsOf(lambdas []expr.Node, members ...[]int) (nests []Nest) {
	for m := range members {
		nests = append(nests, Nest{Members: members[m], Lambda: lambdas[m]})
	}
	return nests
}

func twoNests(_ *expr.Graph, x []expr.Node) Family {
	return Nested{nestsOf(x, []int{0, 2}, []int{1, 3})}
}

func unscaledNests(_ *expr.Graph, x []expr.Node) Family {
	return UnscaledNested{nestsOf(x, []int{0, 2, 3}, []int{1})}
}

func overlappingNests(_ *expr.Graph, x []expr.Node) Family {
	return Nested{nestsOf(x, []int{0, 1, 2}, []int{1, 3}, []int{3})}
}

func heteroscedastic(_ *expr.Graph, x []expr.Node) Family { return Heteroscedastic{x, 0} }

func laguerre(_ *expr.Graph, x []expr.Node) Family { return Heteroscedastic{x, 120} }

func probit(g *expr.Graph, x []expr.Node) Family {
	loadings := [][]expr.Node{{0, 0, 0}, {x[0], 0, 0}, {x[1], x[2], 0}, {x[3], x[4], x[5]}}
	return Probit{Loadings: loadings, Draws: []expr.Node{g.Draw(0), g.Draw(1)}}
}

func antitheticProbit(g *expr.Graph, x []expr.Node) Family {
	p := probit(g, x).(Probit)
	p.Antithetic = true
	return p
}

func orderedLogit(_ *expr.Graph, x []expr.Node) Family { return OrderedLogit{x} }

var (
	absent        = math.NaN()
	someUtilities = []float64{0.4, -0.3, 0.9, 0.1}
	someCholesky  = []float64{1, 0.4, 1.2, -0.3, 0.5, 0.8}
	families      = map[string]struct {
		build  maker
		extras []float64
	}{
		"nested":          {twoNests, []float64{0.5, 0.8}},
		"unscaled":        {unscaledNests, []float64{0.5, 0.8}},
		"overlapping":     {overlappingNests, []float64{0.5, 0.8, 0.6}},
		"heteroscedastic": {laguerre, []float64{1, 1.3, 0.8, 1.1}},
		"probit":          {probit, someCholesky},
		"ordered":         {orderedLogit, []float64{-1, 0.2, 1.5}},
		"antithetic":      {antitheticProbit, someCholesky},
	}
)

func TestNestedMatchesClosedForms(t *testing.T) {
	v, exp, pow := someUtilities, math.Exp, math.Pow
	a, b := exp(v[0]/0.5)+exp(v[2]/0.5), exp(v[1]/0.8)+exp(v[3]/0.8)
	expectNear(t, "two nests", newTrial(twoNests, v, []float64{0.5, 0.8}, 2).probability(),
		exp(v[2]/0.5)/a*pow(a, 0.5)/(pow(a, 0.5)+pow(b, 0.8)), 1e-14)

	c := exp(v[0]) + exp(v[2]) + exp(v[3])
	expectNear(t, "unscaled", newTrial(unscaledNests, v, []float64{0.5, 0.8}, 3).probability(),
		exp(v[3])/c*pow(c, 0.5)/(pow(c, 0.5)+exp(0.8*v[1])), 1e-14)

	d := a + exp(v[1]/0.5)
	expectNear(t, "overlapping", newTrial(overlappingNests, v, []float64{0.5, 0.8, 0.6}, 1).probability(),
		(exp(v[1]/0.5)*pow(d, -0.5)+exp(v[1]/0.8)*pow(b, -0.2))/(pow(d, 0.5)+pow(b, 0.8)+exp(v[3])), 1e-14)

	expectNear(t, "an empty nest", newTrial(twoNests, []float64{v[0], absent, v[2], absent}, []float64{0.5, 0.8}, 0).probability(),
		exp(v[0]/0.5)/a, 1e-14)
}

func TestNestedLogSumHasTheProbabilitiesAsSlopes(t *testing.T) {
	for chosen := range someUtilities {
		tr := newTrial(overlappingNests, someUtilities, []float64{0.5, 0.8, 0.6}, chosen)
		always := slices.Repeat([]expr.Node{expr.One}, 4)
		nested := overlappingNests(tr.g, tr.parameters()[4:]).(Closed)
		logSum := nested.LogSum(tr.g, Task{tr.parameters()[:4], always, expr.Zero})
		expectNear(t, "slope", tr.slope(logSum, chosen), tr.probability(), 1e-8)
	}
}

func TestHeteroscedasticMatchesDirectIntegration(t *testing.T) {
	scales := []float64{1, 1.3, 0.8, 1.1}
	for chosen, utility := range someUtilities {
		want := quad.Fixed(func(u float64) float64 {
			p := distuv.GumbelRight{Mu: utility, Beta: scales[chosen]}.Prob(u)
			for j := range someUtilities {
				if j != chosen {
					p *= distuv.GumbelRight{Mu: someUtilities[j], Beta: scales[j]}.CDF(u)
				}
			}
			return p
		}, -10, 40, 400, nil, 0)
		expectNear(t, "probability", newTrial(heteroscedastic, someUtilities, scales, chosen).probability(), want, 1e-9)
		// The integrand has a fractional power at zero, so this rule converges slowly.
		expectNear(t, "Laguerre", newTrial(laguerre, someUtilities, scales, chosen).probability(), want, 5e-4)
	}
	equal := newTrial(laguerre, []float64{1, absent, 0, absent}, []float64{1, 1, 1, 1}, 0)
	expectNear(t, "equal scales", equal.probability(), 1/(1+math.Exp(-1)), 1e-13)
}

// With almost no error on the rival, P = 1 - exp(-exp(V - V_rival)), however far it leads in its own scale.
func TestHeteroscedasticWithATinyScale(t *testing.T) {
	behind := newTrial(heteroscedastic, []float64{0, 2, absent, absent}, []float64{1, 0.001, 1, 1}, 0)
	expectNear(t, "probability", behind.probability(), 1-math.Exp(-math.Exp(-2)), 0.02)
}

// integrated averages GHK over a midpoint grid of its two draws.
func (t *trial) integrated() (mean float64) {
	const side = 24
	for i := range side * side {
		t.draws[0] = distuv.UnitNormal.Quantile((float64(i/side) + 0.5) / side)
		t.draws[1] = distuv.UnitNormal.Quantile((float64(i%side) + 0.5) / side)
		mean += t.probability() / (side * side)
	}
	return mean
}

func TestProbitMatchesCountedChoices(t *testing.T) {
	const people = 400000
	random, l := rand.New(rand.NewPCG(1, 2)), someCholesky
	for _, v := range [][]float64{someUtilities, {absent, -0.3, 0.9, 0.1}, {0.4, -0.3, absent, 0.1}} {
		shares := make([]float64, 4)
		for range people {
			a, b, c := random.NormFloat64(), random.NormFloat64(), random.NormFloat64()
			u := []float64{v[0], v[1] + l[0]*a, v[2] + l[1]*a + l[2]*b, v[3] + l[3]*a + l[4]*b + l[5]*c}
			best := slices.MaxFunc(u, cmp.Compare[float64]) // NaN sorts lowest
			shares[slices.Index(u, best)] += 1.0 / people
		}
		for j, share := range shares {
			if !math.IsNaN(v[j]) {
				expectNear(t, "probability", newTrial(probit, v, l, j).integrated(), share, 3e-3)
			}
		}
	}
}

func TestAntitheticDrawsKeepTheMean(t *testing.T) {
	expectNear(t, "probability", newTrial(antitheticProbit, someUtilities, someCholesky, 3).integrated(),
		newTrial(probit, someUtilities, someCholesky, 3).integrated(), 1e-12)
}

func TestProbitWithOneRivalIsExactFarIntoTheTail(t *testing.T) {
	near := newTrial(probit, []float64{absent, 0.5, -0.2, absent}, someCholesky, 1)
	expectNear(t, "probability", near.probability(), distuv.UnitNormal.CDF(0.7/math.Hypot(0.6, 1.2)), 1e-14)
	far := newTrial(probit, []float64{0, 1000, absent, absent}, someCholesky, 0)
	expectNear(t, "log-probability", far.value(far.logP), -500000-math.Log(1000*math.Sqrt(2*math.Pi)), 1e-8)
}

func TestProbitCurvatureIsFiniteFarIntoTheTail(t *testing.T) {
	for lead := 5.0; lead < 80; lead += 3 {
		tr := newTrial(probit, []float64{0, lead, 0.3, lead / 2}, someCholesky, 0)
		gradient := tr.g.Gradient(tr.logP, tr.parameters())
		curvature := tr.g.Tangent(gradient, tr.parameters()[:1], []expr.Node{expr.One})
		if value := tr.value(curvature[0]); math.IsNaN(value - value) {
			t.Errorf("a rival's lead of %g gives the curvature %g", lead, value)
		}
	}
}

func TestDerivativesMatchNumericalOnes(t *testing.T) {
	for name, f := range families {
		for _, v := range [][]float64{someUtilities, {0.4, absent, 0.9, absent}, {absent, absent, 0.9, absent}} {
			if name == "ordered" && math.IsNaN(v[0]) {
				continue
			}
			tr := newTrial(f.build, v, f.extras, 2)
			gradient := tr.g.Gradient(tr.logP, tr.parameters())
			last := len(gradient) - 1
			curvature := tr.g.Tangent(gradient, tr.parameters()[last:], []expr.Node{expr.One})
			for i := range gradient {
				expectNear(t, name+" gradient", tr.value(gradient[i]), tr.slope(tr.logP, i), 1e-7)
				expectNear(t, name+" Hessian", tr.value(curvature[i]), tr.slope(gradient[i], last), 1e-7)
			}
		}
	}
}

func TestHugeUtilitiesDoNotOverflow(t *testing.T) {
	for name, f := range families {
		wants := []float64{0, 0, 1, 0}
		if name == "ordered" { // its one predictor is the first
			wants = []float64{0, 0, 0, 1}
		}
		for chosen, want := range wants {
			tr := newTrial(f.build, []float64{1000, -2000, 5000, 0}, f.extras, chosen)
			expectNear(t, name, tr.probability(), want, 1e-12)
			if math.IsInf(tr.value(tr.logP), 0) {
				t.Errorf("%s: the log-probability of alternative %d is infinite", name, chosen)
			}
		}
	}
}

func TestOrderedLogitMatchesItsClosedForm(t *testing.T) {
	thresholds, logistic := []float64{-1, 0.2, 1.5}, distuv.Logistic{Mu: someUtilities[0], S: 1}
	edges := slices.Concat([]float64{math.Inf(-1)}, thresholds, []float64{math.Inf(1)})
	for k := range someUtilities {
		want := logistic.CDF(edges[k+1]) - logistic.CDF(edges[k])
		expectNear(t, "probability", newTrial(orderedLogit, someUtilities, thresholds, k).probability(), want, 1e-14)
	}
	far := newTrial(orderedLogit, []float64{-900, 0, 0, 0}, thresholds, 2)
	expectNear(t, "far tail", far.value(far.logP), -900.2+math.Log(-math.Expm1(-1.3)), 1e-14)
}
