package bayes

import (
	"slices"
	"testing"
)

// BenchmarkIteration has the size of a conjoint study with 10 correlated coefficients.
func BenchmarkIteration(b *testing.B) {
	data := newSurvey(332, 16, 5, 10)
	m := mustModel(b, newSpec(b, data, slices.Repeat([]string{"normal"}, 10)...), data, Settings{Wishart: &Wishart{MeanPrecision: 0.01}})
	mustSample(b, m, Plan{Chains: 1, Warmup: b.N/5 + 1, Iterations: b.N + leastDraws})
}
