// Package centred places a person's draws where their posterior is, and weights
// them to make up for it (importance sampling). The proposal is the mixture
//
//	q = 1/4 N(0, I) + 3/4 N(m, L L')
//
// and a node z has the weight N(z; 0, I) / q(z). The plain quarter bounds that
// weight by 4, so that a poorly fitted centre costs accuracy but never much.
package centred

import (
	"math"
	"sync"

	"gochoice/gocore/draws"
	"gochoice/gocore/fault"
	"gochoice/gocore/simd"
)

// Group is the number of consecutive nodes of which the last is plain. Any
// whole number of groups is a valid sample.
const Group = 4

const (
	plainShare = 1.0 / Group
	stride     = Group * simd.Width // nodes that take whole vectors from both streams
	span       = 4 * stride         // nodes made at a time
)

// Centre is one proposal: the mean m, then the rows of the lower triangle L.
type Centre []float64

// Size returns the length of a Centre.
func Size(dimensions int) int { return dimensions * (dimensions + 3) / 2 }

// Standard returns count centres, each equal to N(0, I).
func Standard(dimensions, count int) []float64 {
	centres := make([]float64, count*Size(dimensions))
	for i := range count {
		for d := range dimensions {
			Centre(centres[i*Size(dimensions):]).row(dimensions, d)[d] = 1
		}
	}
	return centres
}

// row returns the d-th row of L, up to its diagonal.
func (c Centre) row(dimensions, d int) []float64 { return c[dimensions+d*(d+1)/2:][:d+1] }

// Variance returns the posterior's variance along d, which is that of the centre before it was widened.
func (c Centre) Variance(d []float64) (variance float64) {
	for column := range d {
		sum := 0.0
		for k := column; k < len(d); k++ {
			sum += d[k] * c.row(len(d), k)[column]
		}
		variance += sum * sum
	}
	return variance / (widening * widening)
}

// Check verifies that there are count centres.
func Check(centres []float64, dimensions, count int) error {
	if len(centres) != count*Size(dimensions) {
		return fault.New(fault.Argument, "the centres must be %d numbers, not %d", count*Size(dimensions), len(centres))
	}
	return nil
}

// Source is a draws.Source with one more row than it has dimensions, which holds
// the nodes' log-weights. Its "persons" are the centres.
type Source struct {
	centres      []float64
	dimensions   int
	moved, plain draws.Source // two streams: every fourth point of one would not be evenly spread
	scratch      sync.Pool
}

type scratch struct{ moved, plain, z, u, a, b []float64 }

// NewSource returns nodes around the centres, which it reads but does not copy.
// The settings give the dimensions, the seed, and the place of the first centre.
func NewSource(centres []float64, settings draws.Settings) (s *Source, err error) {
	dimensions := settings.Dimensions
	if err := Check(centres, dimensions, settings.Persons); err != nil {
		return nil, err
	}
	s = &Source{centres: centres, dimensions: dimensions}
	s.scratch.New = func() any {
		block := func(rows int) []float64 { return simd.Aligned(rows * span) }
		return &scratch{block(dimensions), block(dimensions), block(dimensions + 1), block(dimensions), block(1), block(1)}
	}
	settings.Kind = "sobol"
	if s.moved, err = draws.New(settings); err != nil {
		return nil, err
	}
	settings.Seed ^= 1 << 62
	s.plain, err = draws.New(settings)
	return s, err
}

// Dimensions implements draws.Source.
func (s *Source) Dimensions() int { return s.dimensions + 1 }

// Centre returns the i-th centre.
func (s *Source) Centre(i int) Centre { return s.centres[i*Size(s.dimensions):][:Size(s.dimensions)] }

// Fill implements draws.Source.
func (s *Source) Fill(dst []float64, lanes, centre, from, count int) {
	w := s.scratch.Get().(*scratch)
	defer s.scratch.Put(w)
	clear(dst[:s.Dimensions()*lanes])
	for first := from / stride * stride; first < from+count; first += span {
		made := min(span, (from+count-first+stride-1)/stride*stride)
		s.place(w, centre, first, made)
		s.weigh(w, s.Centre(centre), made)
		skip, end := max(0, from-first), min(made, from+count-first)
		for d := range s.Dimensions() {
			copy(dst[d*lanes+first+skip-from:], w.z[d*made:][skip:end])
		}
	}
}

// place puts count nodes in w.z: m + L e for three in each group, and e for the fourth.
func (s *Source) place(w *scratch, index, first, count int) {
	centre, groups := s.Centre(index), count/Group
	moved := count - groups
	s.moved.Fill(w.moved[:s.dimensions*moved], moved, index, first-first/Group, moved)
	s.plain.Fill(w.plain[:s.dimensions*groups], groups, index, first/Group, groups)
	for d := range s.dimensions {
		row := w.a[:moved]
		simd.Fill(row, centre[d])
		for l, factor := range centre.row(s.dimensions, d) {
			simd.MulAdd(row, w.repeat(factor), w.moved[l*moved:][:moved], row)
		}
		for g, plain := range w.plain[d*groups:][:groups] {
			z, from := w.z[d*count+g*Group:][:Group], row[g*(Group-1):][:Group-1]
			z[0], z[1], z[2], z[3] = from[0], from[1], from[2], plain
		}
	}
}

// weigh puts the log-weights in the last row of w.z. With u = L^-1 (z - m),
//
//	1 / weight = 1/4 + 3/4 exp(r),  r = (z'z - u'u) / 2 - log det L.
func (s *Source) weigh(w *scratch, centre Centre, count int) {
	r, shift, logDeterminant := w.z[s.dimensions*count:][:count], w.a[:count], 0.0
	clear(r)
	clear(shift)
	for d := range s.dimensions {
		z, u, row := w.z[d*count:][:count], w.u[d*count:][:count], centre.row(s.dimensions, d)
		simd.Sub(u, z, w.repeat(centre[d]))
		for l, factor := range row[:d] {
			simd.MulAdd(u, w.repeat(-factor), w.u[l*count:][:count], u)
		}
		simd.Mul(u, u, w.repeat(1/row[d]))
		simd.MulAdd(r, z, z, r)
		simd.MulAdd(shift, u, u, shift)
		logDeterminant += math.Log(row[d])
	}
	simd.Sub(r, r, shift)
	simd.Mul(r, r, w.repeat(0.5))
	simd.Add(r, r, w.repeat(math.Log((1-plainShare)/plainShare)-logDeterminant))

	// log weight = -log(1/4) - log(1 + exp(r)), where log(1 + exp(r)) is r past 40.
	simd.Min(shift, r, w.repeat(40))
	simd.Sub(r, shift, r)
	simd.Exp(shift, shift)
	simd.Add(shift, shift, w.repeat(1))
	simd.Log(shift, shift)
	simd.Sub(r, r, shift)
	simd.Sub(r, r, w.repeat(math.Log(plainShare)))
}

// repeat returns x as an operand, valid until the next call.
func (w *scratch) repeat(x float64) []float64 {
	simd.Fill(w.b[:simd.Width], x)
	return w.b[:simd.Width]
}
