package optim

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/fault"
)

// twoGroups has a closed-form maximum: 30 of 40 choose the first option in one
// group and 10 of 50 in the other, so the constants are log 3 and log 1/4.
func twoGroups() (terms, []float64) {
	rows := slices.Concat(
		slices.Repeat([][]float64{{1, 0}}, 30), slices.Repeat([][]float64{{-1, 0}}, 10),
		slices.Repeat([][]float64{{1, 1}}, 10), slices.Repeat([][]float64{{-1, -1}}, 40))
	return binaryLogit(rows), []float64{math.Log(3), math.Log(0.25) - math.Log(3)}
}

func TestEveryMethodAndRuleFindsTheClosedForm(t *testing.T) {
	objective, want := twoGroups()
	for _, method := range everyMethod {
		for _, rule := range []StopRule{StopGradient, StopAccuracy, StopStep} {
			for _, step := range []float64{0, 1, 0.5} {
				settings := Settings{Method: method, StopRule: rule, Step: step}
				result := mustEnd(t, Converged, objective, []float64{0, 0}, settings)
				checkNear(t, settings, result.X, want, 1e-4)
			}
		}
	}
}

func TestMethodsAgreeOnASimulatedObjective(t *testing.T) {
	objective := mixedLogit(60, 64)
	want := mustEnd(t, Converged, objective, []float64{0, 0, 0.5}, Settings{Tolerance: 1e-8})
	for _, method := range everyMethod {
		got := mustEnd(t, Converged, objective, []float64{0, 0, 0.5}, Settings{Method: method})
		got.X[2] = math.Copysign(got.X[2], want.X[2])
		checkNear(t, method, got.X, want.X, 1e-4)
	}
}

func TestBTRDAWorksLessThanBTR(t *testing.T) {
	objective, start := mixedLogit(60, 800), []float64{0, 0, 0.1}
	dynamic := mustEnd(t, Converged, objective, start, Settings{Method: BTRDA})
	full := mustEnd(t, Converged, objective, start, Settings{Method: BTR})
	checkNear(t, "value", []float64{dynamic.Value}, []float64{full.Value}, 1e-7)
	if dynamic.Work >= full.Work || dynamic.History[0].Size != 80 || full.History[0].Size != 800 {
		t.Errorf("BTRDA did %g full evaluations from size %d, and BTR %g", dynamic.Work, dynamic.History[0].Size, full.Work)
	}
}

func TestScalesDoNotMatter(t *testing.T) {
	for seed := range uint64(10) {
		random := seeded(seed)
		rows := logitRows(random, 200, []float64{1, -0.5, 0.2, 0})
		plain := mustEnd(t, Converged, binaryLogit(rows), make([]float64, 4), Settings{Tolerance: 1e-8})
		scales := []float64{1e-6, 1e9, math.Pow(10, 15*random.Float64()-6), 1}
		for _, row := range rows {
			floats.Mul(row, scales)
		}
		objective := binaryLogit(rows)
		objective.widths = reciprocals(scales)
		for _, method := range []Method{BTRDA, Newton, BHHH, BHHH2, DFP, BFGS} {
			result := mustEnd(t, Converged, objective, make([]float64, 4), Settings{Method: method})
			floats.Mul(result.X, scales)
			checkNear(t, method, result.X, plain.X, 3e-5)
		}
	}
}

func TestFixedParametersStay(t *testing.T) {
	objective, _ := twoGroups()
	for _, method := range everyMethod {
		result := mustEnd(t, Converged, objective, []float64{1, 0}, Settings{Method: method, Fixed: []int{1}})
		checkNear(t, method, result.X, []float64{math.Log(40.0 / 50), 0}, 3e-5)
		if len(result.Gradient) != 2 || result.Hessian.SymmetricDim() != 2 {
			t.Errorf("%s: the derivatives leave out the fixed parameter", method)
		}
	}
	result := mustEnd(t, Converged, objective, []float64{0, 0}, Settings{Fixed: []int{0, 1}})
	checkNear(t, "all fixed", []float64{result.Value}, []float64{90 * math.Log(0.5)}, 1e-12)
}

func TestHistoryAndProgress(t *testing.T) {
	objective, _ := twoGroups()
	for _, method := range everyMethod {
		calls := 0
		settings := Settings{Method: method, Progress: func(Iteration) { calls++ }}
		result := mustEnd(t, Converged, objective, []float64{0, 0}, settings)
		history := result.History
		if calls != len(history) || len(history) != result.Iterations+1 ||
			!slices.Equal(history[0].X, []float64{0, 0}) || !slices.Equal(history[result.Iterations].X, result.X) {
			t.Errorf("%s: %d calls and %d iterations for the history %v", method, calls, result.Iterations, history)
		}
		for i, entry := range history[1:] {
			if entry.Value < history[i].Value-1e-11 || entry.Evaluations <= history[i].Evaluations {
				t.Errorf("%s: %+v follows %+v", method, entry, history[i])
			}
		}
	}
}

func TestIterationLimitReportsTheFullSample(t *testing.T) {
	objective := mixedLogit(20, 400)
	for _, limit := range []int{-1, 1} {
		result := mustEnd(t, IterationLimit, objective, []float64{0, 0, 0.5}, Settings{MaxIterations: limit})
		want, _ := objective.Evaluate(t.Context(), result.X, 400, WantValue)
		if result.Value != want.Value || result.Iterations != max(limit, 0) {
			t.Errorf("got %g after %d iterations, want %g", result.Value, result.Iterations, want.Value)
		}
	}
}

func TestCancellingKeepsTheLastIterate(t *testing.T) {
	objective, _ := twoGroups()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := Maximise(ctx, objective, []float64{0, 0}, Settings{Progress: func(i Iteration) {
		if i.X[0] != 0 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || result.Status != Interrupted || result.Value <= result.History[0].Value {
		t.Errorf("got %+v and error %v", result, err)
	}
}

func TestBadSettingsAreRefused(t *testing.T) {
	objective, _ := twoGroups()
	for _, settings := range []Settings{
		{Method: "simplex"}, {StopRule: "never"}, {Tolerance: -1}, {Step: math.NaN()}, {Fixed: []int{2}},
	} {
		if _, err := Maximise(t.Context(), objective, []float64{0, 0}, settings); fault.KindOf(err) != fault.Argument {
			t.Errorf("%+v: got error %v", settings, err)
		}
	}
	if _, err := Maximise(t.Context(), objective, []float64{math.NaN(), 0}, Settings{}); fault.KindOf(err) != fault.NotFinite {
		t.Errorf("a start of NaN: got error %v", err)
	}
}
