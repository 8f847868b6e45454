package centred

import (
	"math"

	"gochoice/gocore/simd"
)

const (
	maxRounds = 40
	widening  = 1.1 // of the posterior's standard deviations: too narrow costs more than too wide

	// Effective sample sizes, as shares of a round's nodes. Below the first the
	// weights are tempered.
	temperedShare = 0.2
	// A centre is done when its moments rest on this many effective nodes per dimension.
	evidencePerDimension = 40
)

// Sampler computes a round of a pilot sample around the current centre: the
// nodes from..from+len(logWeights), as a block with a row per dimension, and the
// log of each node's weight times its likelihood.
type Sampler func(z, logWeights []float64, from int)

// Fitter moves centres to the moments of a posterior. It serves one goroutine.
type Fitter struct {
	dimensions, nodes      int
	z, logWeights, weights []float64
	scalar                 []float64
	mean, covariance, gram []float64 // matrices are square, with the lower triangle filled
	shift                  []float64
}

// NewFitter returns a fitter whose rounds are a multiple of lanes long.
func NewFitter(dimensions, lanes int) *Fitter {
	nodes := (20*dimensions + lanes - 1) / lanes * lanes
	return &Fitter{
		dimensions: dimensions, nodes: nodes, scalar: simd.Aligned(simd.Width),
		z: simd.Aligned(dimensions * nodes), logWeights: simd.Aligned(nodes), weights: simd.Aligned(nodes),
		mean: make([]float64, dimensions), shift: make([]float64, dimensions),
		covariance: make([]float64, dimensions*dimensions), gram: make([]float64, dimensions*dimensions),
	}
}

// PilotSize returns the most nodes that Fit asks for.
func (f *Fitter) PilotSize() int { return maxRounds * f.nodes }

// Fit moves a centre to the posterior's mean and widened covariance, by rounds of
// weighted moments. While few nodes carry the weight, the weights are tempered
// and the moments shrunk toward the last round's, so that the centre travels to
// a narrow posterior without collapsing. Untempered rounds are pooled.
func (f *Fitter) Fit(centre Centre, sample Sampler) {
	f.load(centre)
	prior := float64(f.dimensions) // the last round's moments count as this many nodes
	evidence := 0.0
	for round := 0; round < maxRounds && evidence < evidencePerDimension*prior; round++ {
		sample(f.z, f.logWeights, round*f.nodes)
		effective, tempered := f.temper()
		if !(effective > 0) {
			return
		}
		f.blend(effective / (effective + prior + evidence))
		if !tempered {
			evidence += effective
		}
		f.store(centre)
	}
}

// temper sets the weights, which sum to 1, to the first power among 1, 0.6, 0.36,
// ... of the true ones that leaves enough effective nodes.
func (f *Fitter) temper() (effective float64, tempered bool) {
	simd.Sub(f.logWeights, f.logWeights, f.repeat(simd.Largest(f.logWeights)))
	for power := 1.0; ; power *= 0.6 {
		simd.Mul(f.weights, f.logWeights, f.repeat(power))
		simd.Exp(f.weights, f.weights)
		simd.Mul(f.weights, f.weights, f.repeat(1/simd.Sum(f.weights)))
		effective = 1 / simd.Dot(f.weights, f.weights)
		if !(effective < temperedShare*float64(f.nodes)) || power < 1e-6 {
			return effective, power < 1
		}
	}
}

// blend mixes the round's weighted moments into the running ones, with the given share.
func (f *Fitter) blend(share float64) {
	n := f.dimensions
	simd.Sqrt(f.logWeights, f.weights)
	for d := range n {
		z := f.z[d*f.nodes:][:f.nodes]
		mean := simd.Dot(f.weights, z)
		simd.Sub(z, z, f.repeat(mean))
		simd.Mul(z, z, f.logWeights)
		f.shift[d] = mean - f.mean[d]
		f.mean[d] += share * f.shift[d]
	}
	clear(f.gram)
	simd.AddGram(f.gram, f.z, f.z, n, f.nodes)
	for k := range n {
		for l := range k + 1 {
			i := k*n + l
			f.covariance[i] += share*(f.gram[i]-f.covariance[i]) + share*(1-share)*f.shift[k]*f.shift[l]
		}
	}
}

func (f *Fitter) load(centre Centre) {
	n := f.dimensions
	copy(f.mean, centre)
	for k := range n {
		for l := range k + 1 {
			f.covariance[k*n+l] = dot(centre.row(n, l), centre.row(n, k)) / (widening * widening)
		}
	}
}

// store writes the running moments to the centre, by a Cholesky factorisation in
// place. It is written out because it runs for every person and round.
func (f *Fitter) store(centre Centre) {
	n := f.dimensions
	copy(centre, f.mean)
	for k := range n {
		row := centre.row(n, k)
		for l := range k {
			above := centre.row(n, l)
			row[l] = (widening*widening*f.covariance[k*n+l] - dot(above[:l], row)) / above[l]
		}
		variance := widening * widening * f.covariance[k*n+k]
		row[k] = math.Sqrt(max(variance-dot(row[:k], row), 1e-12*variance, 1e-200))
	}
}

// dot multiplies short with the start of long.
func dot(short, long []float64) (sum float64) {
	for i, x := range short {
		sum += x * long[i]
	}
	return sum
}

func (f *Fitter) repeat(x float64) []float64 {
	simd.Fill(f.scalar, x)
	return f.scalar
}
