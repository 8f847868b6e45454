package bayes

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"gochoice/gocore/simd"
)

// Diagnosis holds the rank-normalised split R-hat and the effective sample sizes of Vehtari,
// Gelman, Simpson, Carpenter and Buerkner (2021). They are NaN for a constant.
type Diagnosis struct{ RHat, Bulk, Tail float64 }

// Diagnose takes the draws of one quantity, chain after chain. Each chain needs 12 or more.
func Diagnose(draws []float64, chains int) Diagnosis {
	sorted := slices.Sorted(slices.Values(draws))
	if sorted[0] == sorted[len(sorted)-1] {
		return Diagnosis{math.NaN(), math.NaN(), math.NaN()}
	}
	split, halves := splitChains(draws, chains), 2*chains
	changed := func(change func(x float64) float64) []float64 {
		values := make([]float64, len(split))
		for i, x := range split {
			values[i] = change(x)
		}
		return values
	}
	tailSize := func(probability float64) float64 {
		limit := quantile(sorted, probability)
		return newSeries(changed(func(x float64) float64 { return indicator(x <= limit) }), halves).effectiveSize()
	}
	median := quantile(sorted, 0.5)
	bulk := newSeries(normalScores(split), halves)
	folded := newSeries(normalScores(changed(func(x float64) float64 { return math.Abs(x - median) })), halves)
	return Diagnosis{max(bulk.rHat(), folded.rHat()), bulk.effectiveSize(), min(tailSize(0.05), tailSize(0.95))}
}

func indicator(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// quantile interpolates as R does by default.
func quantile(sorted []float64, probability float64) float64 {
	place, part := math.Modf(probability * float64(len(sorted)-1))
	low, high := sorted[int(place)], sorted[min(int(place)+1, len(sorted)-1)]
	return low + part*(high-low)
}

// splitChains leaves out the middle draw of chains of odd length, so that they have two equal halves.
func splitChains(draws []float64, chains int) (split []float64) {
	for chain := range slices.Chunk(draws, len(draws)/chains) {
		half := len(chain) / 2
		split = append(append(split, chain[:half]...), chain[len(chain)-half:]...)
	}
	return split
}

// normalScores returns the normal quantiles of (rank - 3/8) / (count + 1/4). Ties share their mean rank.
func normalScores(values []float64) []float64 {
	type ranked struct {
		value float64
		place int
	}
	order := make([]ranked, len(values))
	for i, value := range values {
		order[i] = ranked{value, i}
	}
	slices.SortFunc(order, func(a, b ranked) int { return cmp.Compare(a.value, b.value) })
	scores := make([]float64, simd.Padded(len(values)))
	for from, to := 0, 1; from < len(order); from, to = to, to+1 {
		for to < len(order) && order[to].value == order[from].value {
			to++
		}
		for _, tied := range order[from:to] {
			scores[tied.place] = (float64(from+to+1)/2 - 0.375) / (float64(len(values)) + 0.25)
		}
	}
	simd.NormalQuantile(scores, scores)
	return scores[:len(values)]
}

// series are chains of equal length.
type series struct {
	centred        [][]float64 // each less its mean, and followed by zeros
	length         int
	within, pooled float64 // the variance within chains, and the estimate of the posterior's
}

func newSeries(values []float64, chains int) series {
	s := series{length: len(values) / chains}
	var means []float64
	for chain := range slices.Chunk(values, s.length) {
		mean, centred := stat.Mean(chain, nil), make([]float64, s.length+simd.Width)
		copy(centred, chain)
		floats.AddConst(-mean, centred[:s.length])
		means, s.centred = append(means, mean), append(s.centred, centred)
	}
	n := float64(s.length)
	s.within, s.pooled = s.autocovariance(0)*n/(n-1), s.autocovariance(0)+stat.Variance(means, nil)
	return s
}

func (s series) autocovariance(lag int) (sum float64) {
	count := simd.Padded(s.length - lag)
	for _, chain := range s.centred {
		sum += simd.Dot(chain[lag:][:count], chain[:count])
	}
	return sum / float64(s.length*len(s.centred))
}

func (s series) rHat() float64 { return math.Sqrt(s.pooled / s.within) }

// effectiveSize sums pairs of autocorrelations while they are positive, and makes them
// decrease: Geyer's initial monotone sequence.
func (s series) effectiveSize() float64 {
	correlation := func(lag int) float64 { return 1 - (s.within-s.autocovariance(lag))/s.pooled }
	even, pair := 1.0, 1+correlation(1)
	time, lowest := -1.0, pair
	for lag := 2; lag < s.length-3 && pair > 0; lag += 2 {
		lowest = min(lowest, pair)
		time += 2 * lowest
		even = correlation(lag)
		pair = even + correlation(lag+1)
	}
	if even > 0 || pair >= 0 {
		time += even
	}
	count := float64(s.length * len(s.centred))
	return count / max(time, 1/math.Log10(count))
}
