package optim

import (
	"math"
	"slices"
	"testing"
)

func TestLeavesAStandardDeviationOfZero(t *testing.T) {
	objective := mixedLogit(60, 64)
	want := mustEnd(t, Converged, objective, []float64{0, 0, 1}, Settings{})
	for _, method := range []Method{BTRDA, BTR, Newton, BFGS} {
		for _, deviation := range []float64{0, 1e-9, 1e-3} {
			got := mustEnd(t, Converged, objective, []float64{0, 0, deviation}, Settings{Method: method})
			checkNear(t, method, []float64{got.Value}, []float64{want.Value}, 1e-7)
		}
	}
}

// So near zero the deviation's scores are rounding error, and so is their outer product.
func TestScoresOfRoundingErrorDoNotStallAMethod(t *testing.T) {
	objective := mixedLogit(60, 16)
	want := mustEnd(t, Converged, objective, []float64{0, 0, 1}, Settings{})
	for _, method := range []Method{BTRDA, Newton, BHHH, BHHH2, DFP, BFGS} {
		for _, deviation := range []float64{1e-30, 1e-17, 3e-17, 1e-16, -2e-16, 1e-15} {
			got := mustEnd(t, Converged, objective, []float64{0, 0, deviation}, Settings{Method: method})
			checkNear(t, method, []float64{got.Value}, []float64{want.Value}, 1e-7)
		}
	}
}

func TestFewerUnitsThanParameters(t *testing.T) {
	rosenbrock := curve(func(x []float64) (float64, []float64) {
		valley := x[1] - x[0]*x[0]
		return -100*valley*valley - (1-x[0])*(1-x[0]), []float64{400*valley*x[0] + 2*(1-x[0]), -200 * valley}
	})
	for _, method := range []Method{BTRDA, Newton} {
		result := mustEnd(t, Converged, rosenbrock, []float64{-1.2, 1}, Settings{Method: method})
		checkNear(t, method, result.X, []float64{1, 1}, 2e-4)
	}
}

func TestCollinearAndIdleParameters(t *testing.T) {
	rows := logitRows(seeded(1), 200, []float64{1, -1})
	want := mustEnd(t, Converged, binaryLogit(rows), []float64{0, 0}, Settings{})
	for i, row := range rows {
		rows[i] = append(row, 2*row[0], 0)
	}
	for _, method := range everyMethod {
		got := mustEnd(t, Converged, binaryLogit(rows), []float64{0, 0, 0, 7}, Settings{Method: method})
		checkNear(t, method, []float64{got.X[0] + 2*got.X[2], got.X[1], got.X[3]}, append(want.X, 7), 1e-4)
	}
}

func TestPointsThatCannotBeEvaluatedAreRejected(t *testing.T) {
	// log x - 100 x has its maximum at 0.01, and long steps land below zero.
	objective := curve(func(x []float64) (float64, []float64) {
		return math.Log(x[0]) - 100*x[0], []float64{1/x[0] - 100}
	})
	objective.widths = []float64{0.01}
	for _, method := range []Method{BTRDA, Newton, Steepest, DFP, BFGS} {
		result := mustEnd(t, Converged, objective, []float64{5}, Settings{Method: method})
		checkNear(t, method, result.X, []float64{0.01}, 2e-6)
	}
}

func TestSeparationIsARunaway(t *testing.T) {
	for seed := range uint64(10) {
		rows := logitRows(seeded(seed), 100, []float64{1, -1, 0})
		for i, row := range rows { // the last attribute only ever favours the choice made
			row[2] = float64(i%10/9) * math.Abs(row[2])
		}
		for _, method := range []Method{BTRDA, Newton, BFGS} {
			result := mustEnd(t, Runaway, binaryLogit(rows), make([]float64, 3), Settings{Method: method})
			if !slices.Equal(result.Runaways, []int{2}) {
				t.Errorf("%s: the runaways are %v at %v", method, result.Runaways, result.X)
			}
			result.X[2] = 1e6 // where the gradient has underflowed
			mustEnd(t, Runaway, binaryLogit(rows), result.X, Settings{Method: method})
		}
	}
}

func TestAStallIsNotConvergence(t *testing.T) {
	// The function still rises where its domain ends.
	cliff := curve(func(x []float64) (float64, []float64) {
		if x[0] > 1 {
			return math.NaN(), []float64{math.NaN()}
		}
		return -(x[0] - 3) * (x[0] - 3), []float64{-2 * (x[0] - 3)}
	})
	for _, method := range everyMethod {
		for _, rule := range []StopRule{StopGradient, StopAccuracy, StopStep} {
			mustEnd(t, Stalled, cliff, []float64{0}, Settings{Method: method, StopRule: rule})
		}
	}
	objective, _ := twoGroups()
	mustEnd(t, Stalled, objective, []float64{0, 0}, Settings{Method: Steepest, StopRule: StopStep, Step: 1e-9})
}

func TestAMaximumOnAKinkIsConvergence(t *testing.T) {
	smooth, top := twoGroups()
	kinked := smooth
	kink := top[0] + 1e-3
	kinked.term = func(unit int, x []float64, size int) (float64, []float64, float64) {
		value, score, _ := smooth.term(unit, x, size)
		if unit == 0 { // steep enough to hold the first parameter at the kink
			value -= 0.03 * math.Abs(x[0]-kink)
			score[0] -= math.Copysign(0.03, x[0]-kink)
		}
		return value, score, 0
	}
	kinked.widths = []float64{1e-7, 1}
	for _, method := range []Method{BTRDA, Newton, BFGS} {
		result := mustEnd(t, Converged, kinked, []float64{0, 0}, Settings{Method: method})
		checkNear(t, method, result.X, []float64{kink, math.Log(0.25) - kink}, result.Distance)
	}
}

func TestAPilotHessianSavesWork(t *testing.T) {
	objective := mixedLogit(40, 400)
	start := mustEnd(t, Converged, objective, []float64{0, 0, 1}, Settings{}).X
	start[1] += 0.1
	plain := mustEnd(t, Converged, objective, start, Settings{Nearby: true})
	piloted := mustEnd(t, Converged, objective, start, Settings{Nearby: true, PilotSize: 96})
	checkNear(t, "estimates", piloted.X, plain.X, 1e-4)
	if piloted.Iterations >= plain.Iterations {
		t.Errorf("%d iterations with a pilot, and %d without", piloted.Iterations, plain.Iterations)
	}
}

func TestSeparationByACombinationIsARunaway(t *testing.T) {
	// Choices depend on the sum of the parameters, but for a few that their difference decides.
	rows := logitRows(seeded(2), 100, []float64{1})
	for i, row := range rows {
		rows[i] = []float64{row[0], row[0]}
	}
	rows = append(rows, []float64{1, -1}, []float64{2, -2})
	for _, start := range [][]float64{{0, 0}, {50, -50}} {
		result := mustEnd(t, Runaway, binaryLogit(rows), start, Settings{})
		if !slices.Equal(result.Runaways, []int{0, 1}) {
			t.Errorf("the runaways are %v at %v", result.Runaways, result.X)
		}
	}
}

func TestACurvedRidgeIsNoRunaway(t *testing.T) {
	linear := binaryLogit(logitRows(seeded(3), 100, []float64{1}))
	product := terms{units: 100, term: func(unit int, x []float64, size int) (float64, []float64, float64) {
		value, score, _ := linear.term(unit, []float64{x[0] * x[1]}, size)
		return value, []float64{score[0] * x[1], score[0] * x[0]}, 0
	}}
	want := mustEnd(t, Converged, linear, []float64{0}, Settings{})
	got := mustEnd(t, Converged, product, []float64{0.1, 3}, Settings{})
	checkNear(t, "product", []float64{got.X[0] * got.X[1]}, want.X, 1e-4)
}

func TestASpreadLimitEndsTheRun(t *testing.T) {
	result := mustEnd(t, Drifted, mixedLogit(60, 64), []float64{0, 0, 0.2}, Settings{SpreadLimit: 2})
	if result.Iterations == 0 || result.Value <= result.History[0].Value {
		t.Errorf("got %+v", result)
	}
}
