package likelihood

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"gochoice/gocore/family"
	"gochoice/gocore/optim"
)

// widePanel has long panels and wide spreads, so that few draws carry the weight.
func widePanel(t *testing.T, name string, persons, maxTasks int) fixture {
	f := newFixture(t, sampleFormulas[name], family.Logit{}, sampleData(persons, maxTasks), 700, 1)
	floats.Scale(3, f.at)
	return f
}

func keptShare(f fixture) float64 {
	return float64(len(f.workers[0].thinners[0].draws)) / float64(f.MaxSize())
}

func TestAThinnedHessianEqualsTheNumericalOne(t *testing.T) {
	for _, name := range []string{"correlated", "mixed classes"} {
		f := widePanel(t, name, 12, 100)
		if f.evaluate(f.at, optim.WantHessian); keptShare(f) > 0.9 {
			t.Fatalf("%s: hardly a draw was left out", name)
		}
		requireExactDerivatives(f, 1e-6)
		requireExactDerivatives(widePanel(t, name, 2, 500), 1e-5) // persons in pieces
	}
}

func TestASketchIsNearTheHessianAndNeverStandsInForIt(t *testing.T) {
	f := widePanel(t, "normal", 200, 40)
	want := widePanel(t, "normal", 200, 40).all()
	sketch := f.evaluate(f.at, optim.WantSketch).Hessian
	if !slices.Equal(f.all(), want) {
		t.Error("the Hessian differs after a sketch")
	}
	exact := f.evaluate(f.at, optim.WantHessian).Hessian
	var miss mat.Dense
	miss.Sub(sketch, exact)
	if share := mat.Norm(&miss, 2) / mat.Norm(exact, 2); share == 0 || share > 0.03 {
		t.Errorf("the sketch is off by %g of the Hessian", share)
	}
}

func TestThinningKeepsTheTotalWeight(t *testing.T) {
	const count, grain = 1000, 0.01
	nodes, total := thinner{logL: make([]float64, count)}, 0.0
	for r := range nodes.logL {
		nodes.logL[r] = -math.Mod(float64(r)*7.3, 20)
		total += math.Exp(nodes.logL[r])
	}
	nodes.thin(&block{}, count, 0, grain)
	if math.Abs(floats.Sum(nodes.weights)-total) > grain/2 || slices.Min(nodes.weights) < grain || len(nodes.draws) > count/3 {
		t.Errorf("%d nodes weigh %g of %g", len(nodes.draws), floats.Sum(nodes.weights), total)
	}
}
