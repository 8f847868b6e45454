package likelihood

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/optim"
	"gochoice/gocore/simd"
)

// sums are totals over persons. Matrices are square, with the lower triangle filled.
type sums struct {
	value, spread, bias float64
	gradient, outer     []float64
	curvature           []float64 // across draws: the Hessian plus outer
	piece               *tally    // for a batch that is a piece of one person
}

func (s *sums) reset(parameters int, want optim.Want) {
	s.value, s.spread, s.bias = 0, 0, 0
	s.gradient, s.outer, s.curvature = s.gradient[:0], s.outer[:0], s.curvature[:0]
	if want >= optim.WantGradient {
		s.gradient = zeros(s.gradient, parameters)
	}
	if want >= optim.WantOuter {
		s.outer = zeros(s.outer, parameters*parameters)
	}
	if want >= optim.WantSketch {
		s.curvature = zeros(s.curvature, parameters*parameters)
	}
}

func (s *sums) add(other *sums) {
	s.value += other.value
	s.spread += other.spread
	s.bias += other.bias
	floats.Add(s.gradient, other.gradient)
	floats.Add(s.outer, other.outer)
	floats.Add(s.curvature, other.curvature)
}

// zeros returns n zeros, in storage if that is large enough.
func zeros(storage []float64, n int) []float64 {
	storage = slices.Grow(storage[:0], n)[:n]
	clear(storage)
	return storage
}

// worker is one thread's workspace.
type worker struct {
	first, second []*block // by class, for gradients and for Hessians
	at            []float64
	tally         *tally
	thinners      []thinner     // by class
	products      *laneProducts // for Hessians
	rows          []float64     // scratch: a row per parameter
	a, b          []float64     // scratch: one row each
}

func (e *Evaluator) newWorker() *worker {
	w := &worker{
		tally:    e.newTally(),
		thinners: make([]thinner, len(e.classes)),
		rows:     simd.Aligned(max(1, len(e.x)) * e.lanes),
		a:        simd.Aligned(e.lanes),
		b:        simd.Aligned(e.lanes),
	}
	for index, c := range e.classes {
		w.first = append(w.first, newBlock(e, index, c.chain.first))
	}
	return w
}
