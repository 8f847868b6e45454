package likelihood

import (
	"slices"
	"testing"
)

func TestCouplingKeepsBothDistributions(t *testing.T) {
	weights := []float64{0.3, 0, 0.01, 0.09, 0.05, 0.05}
	pairs := couple(nil, weights)
	byNode, bySet := make([]float64, 6), make([]float64, 6)
	for _, p := range pairs {
		byNode[p.node] += p.weight
		bySet[p.set] += p.weight
	}
	requireClose(t, "nodes", byNode, weights, 1e-15)
	requireClose(t, "sets", bySet, slices.Repeat([]float64{0.5 / 6}, 6), 1e-15)
	if len(pairs) >= 12 {
		t.Errorf("%d pairs", len(pairs))
	}
}
