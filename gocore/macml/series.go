package macml

import (
	"math"

	"gochoice/gocore/simd"
)

// blocksPerComponent bounds a series at about the cost of the sum it replaces.
const (
	blocksPerComponent = 8
	maxTerms           = blocksPerComponent * maxComponents * simd.Width
)

// roots[n] is sqrt(n), and inverseRoots[n] its inverse.
var roots, inverseRoots = func() (roots, inverse [maxTerms + 4]float64) {
	for n := 1; n < len(roots); n++ {
		roots[n] = math.Sqrt(float64(n))
		inverse[n] = 1 / roots[n]
	}
	return roots, inverse
}()

// A series holds b[n] = scale^n / sqrt(n!) times the nth derivative of an event's
// probability in its mean, for n from 1, and grows by blocks as it is needed.
type series struct {
	scale              float64
	terms              []float64
	byMean, byVariance []float64 // derivatives of the terms at a fixed scale
	bounds             []float64 // bounds[i] exceeds every term after block i
	recurrences        []recurrence
	next, afterNext    float64 // the two terms after those stored
}

// A recurrence yields one component's share of the terms, which are Hermite
// functions: u[n+1] = -(step u[n] + shrink (n-1) / sqrt(n) u[n-1]) / sqrt(n+1).
type recurrence struct {
	step, shrink   float64
	previous, last float64
	bound          float64 // by Cramer's inequality
}

func (s *series) reset(scale float64) {
	*s = series{
		scale: scale, terms: s.terms[:0], byMean: s.byMean[:0], byVariance: s.byVariance[:0],
		bounds: s.bounds[:0], recurrences: s.recurrences[:0],
	}
}

// addComponent includes a normal of deviation sd whose weighted density at the
// standardised mean x is given, as is weight * exp(-x^2 / 4) in bound.
func (s *series) addComponent(x, sd, density, bound float64) {
	ratio := s.scale / sd
	r := recurrence{step: x * ratio, shrink: ratio * ratio, previous: ratio * density, bound: bound}
	r.last = -r.step * r.previous / math.Sqrt2
	s.next += r.previous
	s.afterNext += r.last
	s.recurrences = append(s.recurrences, r)
}

// grow adds a block of terms.
func (s *series) grow() {
	inverse := 1 / s.scale
	for range simd.Width {
		n := len(s.terms) + 1
		term := s.next
		s.next, s.afterNext = s.afterNext, s.advance(n+1)
		s.terms = append(s.terms, term)
		s.byMean = append(s.byMean, roots[n+1]*inverse*s.next)
		s.byVariance = append(s.byVariance, roots[n+1]*roots[n+2]*inverse*inverse/2*s.afterNext)
	}
	bound := 0.0
	for i := range s.recurrences {
		r := &s.recurrences[i]
		r.bound *= (r.shrink * r.shrink) * (r.shrink * r.shrink)
		bound += r.bound
	}
	s.bounds = append(s.bounds, bound)
	// The widest components die first, and would only slow down into subnormals.
	for last := len(s.recurrences) - 1; last > 0 && s.recurrences[last].bound < 1e-9*bound; last-- {
		s.recurrences = s.recurrences[:last]
	}
}

// advance moves every recurrence from term n to term n+1, and returns their sum.
func (s *series) advance(n int) float64 {
	near := -inverseRoots[n+1]
	far := near * float64(n-1) * inverseRoots[n]
	sum := 0.0
	for i := range s.recurrences {
		r := &s.recurrences[i]
		r.previous, r.last = r.last, near*r.step*r.last+far*r.shrink*r.previous
		sum += r.last
	}
	return sum
}
