package bayes

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/likelihood"
	"gochoice/gocore/model"
)

// tapedLogit is the logit under another name, which keeps it off the tuned loops.
type tapedLogit struct{ family.Logit }

// raggedSurvey has persons with different numbers of tasks, and tasks with fewer alternatives.
func raggedSurvey() *model.Data {
	data := newSurvey(70, 5, 4, 3)
	for person := 1; person < data.Persons(); person += 3 {
		data.FirstTask[person] += int32(person % 4)
	}
	for i := 0; i < len(data.Rows); i += 5 {
		if data.Choice(i/4) != i%4 {
			data.Rows[i] = 0
		}
	}
	return data
}

func startedChain(t *testing.T, m *Model) *chain {
	if err := m.pack(context.Background(), plenty); err != nil {
		t.Fatal(err)
	}
	c := m.newChain(context.Background(), 1, 0, 1)
	if err := c.begin(slices.Repeat([]float64{0.3}, len(m.spec.Parameters))); err != nil {
		t.Fatal(err)
	}
	return c
}

// plainLogLikelihood computes the logit at the chain's draws, one task at a time.
func plainLogLikelihood(c *chain) (sum float64) {
	z, x, data := c.takeSnapshot().z, c.x, c.data
	for person := range data.Persons() {
		z1, z2 := z[2*person], z[2*person+1]
		coefficients := []float64{x[0] + x[3]*z1, -math.Exp(x[1] + x[4]*z1 + x[5]*z2), x[2]}
		for task, end := data.TasksOf(person); task < end; task++ {
			utilities := slices.Repeat([]float64{math.Inf(-1)}, data.Alternatives)
			for j := range utilities {
				if row := task*data.Alternatives + j; data.Available(task, j) {
					utilities[j] = floats.Dot(coefficients, []float64{data.Columns[0][row], data.Columns[1][row], data.Columns[2][row]})
				}
			}
			sum += utilities[data.Choice(task)] - floats.LogSumExp(utilities)
		}
	}
	return sum
}

func TestLikelihoodGivenDraws(t *testing.T) {
	for _, logit := range []family.Family{family.Logit{}, tapedLogit{}} {
		data := raggedSurvey()
		spec := newSpec(t, data, "normal", "-lognormal", "")
		spec.Classes[0].Components[0].Family = logit
		c := startedChain(t, mustModel(t, spec, data, Settings{}))
		got := 0.0
		for _, g := range c.groups {
			got += g.sums[0]
		}
		if want := plainLogLikelihood(c); math.Abs(got-want) > 1e-9*math.Abs(want) {
			t.Errorf("%T: the log-likelihood is %v, not %v", logit, got, want)
		}
	}
}

func TestGradientMatchesDifferences(t *testing.T) {
	for _, settings := range []Settings{{}, {Classes: 3}, {Classes: 2, Wishart: &Wishart{MeanPrecision: 0.5}}} {
		data := raggedSurvey()
		c := startedChain(t, mustModel(t, newSpec(t, data, "normal", "-lognormal", ""), data, settings))
		value := func(x []float64) float64 { v, _ := c.withPrior(c.logLikelihood)(x); return v }
		want := fd.Gradient(nil, value, c.x, &fd.Settings{Formula: fd.Central})
		if _, got := c.withPrior(c.logLikelihood)(c.x); !floats.EqualApprox(got, want, 1e-5) {
			t.Errorf("the gradient is %v, not %v", got, want)
		}
	}
}

// Every move must leave the stored latents and likelihood equal to those of the parameters and draws.
func TestMovesKeepTheStateWhole(t *testing.T) {
	data := raggedSurvey()
	c := startedChain(t, mustModel(t, newSpec(t, data, "normal", "censored", ""), data, Settings{Classes: 2}))
	c.warmUp(20, func() {})
	for i, move := range []func(){c.moveClasses, c.movePersons, c.moveNoncentred, c.moveStretched, c.moveCentred} {
		move()
		stored, storedGradient := c.withPrior(c.presentLikelihood)(c.x)
		if fresh, gradient := c.withPrior(c.logLikelihood)(c.x); math.Abs(stored-fresh) > 1e-8 || !floats.EqualApprox(storedGradient, gradient, 1e-8) {
			t.Errorf("after move %d the stored posterior is %v, and a fresh one %v", i+1, stored, fresh)
		}
	}
}

func TestThreadsDoNotChangeTheDraws(t *testing.T) {
	data := newSurvey(150, 3, 3, 2)
	sample := func(threads int, seed uint64) *Result {
		m := mustModel(t, newSpec(t, data, "normal", "normal"), data, Settings{Classes: 2})
		return mustSample(t, m, Plan{Chains: 2, Warmup: 20, Iterations: 20, Seed: seed, Limits: likelihood.Limits{Threads: threads, Memory: 1e9}})
	}
	one := sample(1, 1)
	for _, threads := range []int{2, 6} {
		if other := sample(threads, 1); !slices.Equal(one.Draws, other.Draws) || !slices.Equal(one.Persons, other.Persons) {
			t.Errorf("%d threads give other draws", threads)
		}
	}
	if slices.Equal(one.Draws, sample(1, 2).Draws) {
		t.Error("another seed gives the same draws")
	}
}

func TestPersonsAreThinnedEvenlyWithinTheLimit(t *testing.T) {
	const limit = 1e5
	data := newSurvey(100, 4, 3, 1)
	for _, plan := range []Plan{{Iterations: 333}, {Iterations: 1000, UntilConverged: true}} {
		plan.Chains, plan.Warmup, plan.Limits = 2, 50, likelihood.Limits{Threads: 1, Memory: limit}
		result := mustSample(t, mustModel(t, newSpec(t, data, "normal"), data, Settings{}), plan)
		if bytes := 8 * len(result.Persons); bytes > limit/2 || bytes < limit/5 {
			t.Errorf("the persons' draws take %d bytes", bytes)
		}
		for i, draw := range result.Kept[:len(result.Kept)/2] {
			if draw+1 != (i+1)*(result.Kept[0]+1) {
				t.Fatalf("the kept draws are not evenly spaced: %v", result.Kept)
			}
		}
	}
}

func TestCancellingEndsTheRun(t *testing.T) {
	data := newSurvey(20, 3, 3, 1)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	plan := Plan{Start: []float64{0, 1}, Chains: 2, Warmup: 10, Iterations: 1e6, Limits: plenty, Progress: func(text string) {
		if strings.HasPrefix(text, "Sampling: 5 of") {
			cancel()
		}
	}}
	if _, err := mustModel(t, newSpec(t, data, "normal"), data, Settings{}).Sample(ctx, plan); !errors.Is(err, context.Canceled) {
		t.Errorf("the run ended with %v", err)
	}
}

func TestUnitsFollowTheData(t *testing.T) {
	data := newSurvey(30, 3, 3, 3)
	spec := newSpec(t, data, "normal", "lognormal", "")
	centre, units := findUnits(spec, data, nil)
	for k, factor := range []float64{100, 1000, 0.01} {
		floats.Scale(factor, data.Columns[k])
	}
	centre[1] -= math.Log(1000)
	floats.Mul(units, []float64{0.01, 1, 100, 0.01, 1, 1})
	if newCentre, newUnits := findUnits(spec, data, nil); !floats.EqualApprox(newCentre, centre, 1e-10) || !floats.EqualApprox(newUnits, units, 1e-10) {
		t.Errorf("the centres are %v and the units %v, not %v and %v", newCentre, newUnits, centre, units)
	}
}

func TestBlocksAndEffectsAreFound(t *testing.T) {
	data := newSurvey(10, 3, 3, 3)
	m := mustModel(t, calibratedSpec(3), data, Settings{})
	if !slices.Equal(m.spreads(), []int{l11, l21, l22}) || !slices.Equal(m.regressors, []int{meanA, meanB, effectA}) {
		t.Errorf("the spreads are %v and the effects %v", m.spreads(), m.regressors)
	}
	// With a correlation of 0 the block falls in two.
	m = mustModel(t, calibratedSpec(3), data, Settings{Held: map[int]float64{l21: 0}})
	if len(m.blocks) != 2 || !slices.Equal(m.spreads(), []int{l11, l22}) {
		t.Errorf("the blocks are %v", m.blocks)
	}
	m = mustModel(t, calibratedSpec(3), data, Settings{Held: map[int]float64{l21: 0.5}, Positive: []int{l11, l22}})
	if m.spreads() != nil || len(m.regressors) != 3 || m.lower[l22] != 0 {
		t.Errorf("a held entry leaves the spreads %v and the effects %v", m.spreads(), m.regressors)
	}
}

func TestOtherModelsAreRefused(t *testing.T) {
	data := newSurvey(10, 3, 3, 2)
	product := newSpec(t, data, "normal", "normal")
	g := product.Graph
	product.Classes[0].Components[0].Predictors[0] = g.Mul(g.Mul(g.Draw(0), g.Draw(1)), g.Parameter(0))
	for _, spec := range []*model.Spec{product, newSpec(t, data, "", "")} {
		if _, err := NewModel(spec, data, Settings{}); fault.KindOf(err) != fault.Unsupported {
			t.Errorf("got %v", err)
		}
	}
}

func TestMixtureOfAModel(t *testing.T) {
	data := newSurvey(10, 3, 3, 2)
	spec, mixture := newSpec(t, data, "normal", ""), model.Mixture{Parameters: 3, Specific: []int{0, 2}, Classes: 2}
	if err := mixture.Apply(spec); err != nil {
		t.Fatal(err)
	}
	want := []string{"a.class1", "b", "chol.a:a.class1", "a.class2", "chol.a:a.class2", "membership.class2:(Intercept)"}
	if !reflect.DeepEqual(spec.Parameters, want) || mixture.Len() != 6 || mixture.Position(1, 2) != 4 || mixture.LogOdds(1) != 5 {
		t.Errorf("the parameters are %v", spec.Parameters)
	}
	g := spec.Graph
	if spec.Classes[1].Random[0] != g.Add(g.Parameter(3), g.Mul(g.Parameter(4), g.Draw(0))) || spec.Classes[1].LogShare == expr.Zero {
		t.Error("the second class lacks its own coefficient or share")
	}
}

// An autoregression with the coefficient r has (1 - r) / (1 + r) effective draws for each draw.
func TestDiagnosisOfAnAutoregression(t *testing.T) {
	const length, r = 20001, 0.6
	random, draws := rand.New(rand.NewPCG(1, 2)), make([]float64, 4*length)
	for i := 1; i < len(draws); i++ {
		draws[i] = r*draws[i-1] + random.NormFloat64()
	}
	d := Diagnose(draws, 4)
	if want := float64(len(draws)) * (1 - r) / (1 + r); math.Abs(d.Bulk/want-1) > 0.08 || !d.passes() {
		t.Errorf("got %+v, and not a bulk size of %v", d, want)
	}
	shifted, widened := slices.Clone(draws), slices.Clone(draws)
	floats.AddConst(stat.StdDev(draws, nil)/2, shifted[:length])
	floats.Scale(2, widened[:length])
	if a, b := Diagnose(shifted, 4), Diagnose(widened, 4); a.RHat < MostRHat || b.RHat < MostRHat {
		t.Errorf("a chain that differs gives %+v and %+v", a, b)
	}
}
