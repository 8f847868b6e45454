package macml

import (
	"math"
	"testing"
)

func (m mixture) largestError(cdf func(float64) float64) float64 {
	worst := 0.0
	for x := -40.0; x < 40; x += 0.01 {
		sum := 0.0
		for _, c := range m.components {
			sum += c.weight * normalCDF((x-c.mean)/math.Sqrt(c.variance))
		}
		worst = max(worst, math.Abs(sum-cdf(x)))
	}
	return worst
}

func TestMixturesMatchTheirDistributions(t *testing.T) {
	logistic := func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
	gumbel := func(x float64) float64 { return math.Exp(-math.Exp(-x)) }
	for n := minComponents; n <= maxComponents; n++ {
		near(t, "logistic", logisticMixtures[n].largestError(logistic), 0, logisticMixtures[n].worst)
		near(t, "Gumbel", gumbelMixtures[n].largestError(gumbel), 0, gumbelMixtures[n].worst)
	}
	near(t, "largest logistic", logisticMixtures[maxComponents].largestError(logistic), 0, 1e-5)
	near(t, "largest Gumbel", gumbelMixtures[maxComponents].largestError(gumbel), 0, 2e-4)
}
