package macml

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// conditionalCDF integrates P(Y < k | X = x) over x < h, in panels that are short
// where that probability steps.
func conditionalCDF(h, k, r float64) float64 {
	rest := math.Sqrt((1 - r) * (1 + r))
	cuts := []float64{h}
	for i := -10.0; i <= 10; i++ {
		cuts = append(cuts, min(h, i), max(-10, min(h, (k+i*rest)/r)))
	}
	slices.Sort(cuts)
	sum := 0.0
	for i, to := range cuts[1:] {
		sum += quad.Fixed(func(x float64) float64 { return normalDensity(x) * normalCDF((k-r*x)/rest) },
			cuts[i], to, 20, quad.Legendre{}, 0)
	}
	return sum
}

func TestBivariateNormalMatchesIntegration(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var b bivariate
	worst := 0.0
	for i := range 3000 {
		h, k, r := 2.5*random.NormFloat64(), 2.5*random.NormFloat64(), 2*random.Float64()-1
		if i%3 == 0 { // nearly singular, and near the ridge
			r = math.Copysign(1-math.Pow(10, -9*random.Float64()), r)
			k = r*h + math.Sqrt(1-r*r)*random.NormFloat64()
		}
		worst = max(worst, math.Abs(b.cdf(h, k, r)-conditionalCDF(h, k, r)))
	}
	t.Logf("largest error %.1e", worst)
	if !(worst < 1e-12) {
		t.Errorf("largest error %g", worst)
	}
}

func TestBivariateNormalClosedForms(t *testing.T) {
	var b bivariate
	for r := -1.0; r <= 1; r += 0.125 {
		near(t, "quadrant", b.cdf(0, 0, r), 0.25+math.Asin(r)/(2*math.Pi), 1e-14)
		near(t, "margin", b.cdf(0.3, 40, r), normalCDF(0.3), 1e-14)
		near(t, "empty", b.cdf(-40, 1, r), 0, 1e-300)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.15g, want %.15g within %g", what, got, want, tolerance)
	}
}
