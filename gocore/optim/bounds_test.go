package optim

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/fault"
)

// correlatedSquares is a regression whose four slopes pull on each other.
func correlatedSquares(random *rand.Rand) terms {
	rows := make([][]float64, 40)
	for i := range rows {
		shared := 2 * random.NormFloat64()
		for range 5 {
			rows[i] = append(rows[i], shared+random.NormFloat64())
		}
	}
	return terms{units: len(rows), term: func(unit int, x []float64, _ int) (float64, []float64, float64) {
		gap := rows[unit][4] - floats.Dot(rows[unit][:4], x)
		return -gap * gap / 2, floats.ScaleTo(make([]float64, 4), gap, rows[unit][:4]), 0
	}}
}

// A concave function is at its maximum in a box where no slope points into it.
func TestBoundedMaximaMeetTheKuhnTuckerConditions(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 1))
		objective, lower, upper := correlatedSquares(random), make([]float64, 4), make([]float64, 4)
		for k := range lower {
			lower[k] = random.NormFloat64()/2 - 0.2
			upper[k] = lower[k] + random.Float64()
		}
		for _, method := range []Method{BTRDA, Newton, BHHH, BFGS} {
			result, err := Maximise(context.Background(), objective, make([]float64, 4), Settings{Method: method, Lower: lower, Upper: upper})
			if err != nil || result.Status != Converged {
				t.Fatalf("seed %d, %s: %v, %s", seed, method, err, result.Message)
			}
			for k, x := range result.X {
				slope := result.Gradient[k]
				if x < lower[k] || x > upper[k] || slope > 0.01 && x < upper[k] || slope < -0.01 && x > lower[k] {
					t.Errorf("seed %d, %s: %g in [%g, %g] has the slope %g", seed, method, x, lower[k], upper[k], slope)
				}
			}
		}
	}
}

func TestAParameterCannotBeHeldOutsideItsBounds(t *testing.T) {
	settings := Settings{Fixed: []int{0}, Lower: []float64{1, 0, 0, 0}, Upper: []float64{2, 1, 1, math.Inf(1)}}
	_, err := Maximise(context.Background(), correlatedSquares(rand.New(rand.NewPCG(1, 1))), make([]float64, 4), settings)
	if fault.KindOf(err) != fault.NotFinite {
		t.Errorf("got %v", err)
	}
}
