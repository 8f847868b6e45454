package macml

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"gochoice/gocore/fault"
	"gochoice/gocore/optim"
	"gochoice/gocore/parallel"
)

// terms hold each person's unweighted part of an evaluation.
type terms struct {
	at     []float64
	values []float64
	scores []float64 // a row for each person; nil if not asked for
}

func (t *terms) score(person int) []float64 { return t.scores[person*len(t.at):][:len(t.at)] }

// Objective is the composite log-likelihood as an optim.Objective. Its results
// are the same for any number of threads.
type Objective struct {
	*Model
	workers []*worker
	last    terms
	storage []float64 // of last.scores
}

// NewObjective returns an objective that runs on up to threads threads.
func (m *Model) NewObjective(threads int) *Objective {
	return &Objective{
		Model: m, workers: make([]*worker, max(1, min(threads, len(m.batches)-1))),
		last: terms{values: make([]float64, m.data.Persons())},
	}
}

// MaxSize implements optim.Objective: nothing is sampled.
func (o *Objective) MaxSize() int { return 1 }

// HessianCost implements optim.Priced.
func (o *Objective) HessianCost() float64 { return float64(1 + o.parameters) }

// Evaluate implements optim.Objective. For a panel, Outer is the variability of
// the score and does not estimate minus the Hessian.
func (o *Objective) Evaluate(ctx context.Context, x []float64, _ int, want optim.Want) (optim.Evaluation, error) {
	if err := o.run(ctx, x, want >= optim.WantGradient); err != nil {
		return optim.Evaluation{}, err
	}
	var result optim.Evaluation
	for person, value := range o.last.values {
		result.Value += o.data.PersonWeight(person) * value
		result.Units += o.data.PersonWeight(person)
	}
	if want >= optim.WantGradient {
		result.Gradient = o.gradient()
	}
	if want >= optim.WantOuter {
		result.Outer = o.outer()
	}
	var err error
	if want >= optim.WantSketch {
		result.Hessian, err = o.hessian(ctx, x, result)
	}
	return result, err
}

// ByPerson returns each person's weighted composite log-likelihood and, if asked,
// weighted scores as a column per parameter.
func (o *Objective) ByPerson(ctx context.Context, x []float64, withScores bool) (values, scores []float64, err error) {
	if err := o.run(ctx, x, withScores); err != nil {
		return nil, nil, err
	}
	persons := o.whole.Persons()
	values = make([]float64, persons)
	if withScores {
		scores = make([]float64, persons*o.parameters)
	}
	owner := 0
	for person, value := range o.last.values {
		if o.data.FirstTask[person] == o.whole.FirstTask[owner+1] {
			owner++
		}
		values[owner] += o.data.PersonWeight(person) * value
		for k := 0; withScores && k < o.parameters; k++ {
			scores[k*persons+owner] += o.data.PersonWeight(person) * o.last.score(person)[k]
		}
	}
	return values, scores, nil
}

// Counts say how often the approximations were strained.
type Counts struct {
	Factors int // of Solow-Joe products, past the two that are exact
	Guarded int // factors that the guard changed
	Remote  int // events less likely than the logistic mixture can follow
}

// Counts returns those of the last evaluation.
func (o *Objective) Counts() (total Counts) {
	for _, w := range o.workers {
		if w != nil {
			total.Factors += w.composite.factors
			total.Guarded += w.composite.guarded + w.composite.reverse.guarded
			total.Remote += w.composite.remote
		}
	}
	return total
}

// run fills o.last, unless it holds what is asked for already.
func (o *Objective) run(ctx context.Context, x []float64, withScores bool) error {
	if len(x) != o.parameters {
		return fault.New(fault.Argument, "got %d values for %d parameters", len(x), o.parameters)
	}
	if o.last.at != nil && slices.Equal(o.last.at, x) && (o.last.scores != nil || !withScores) {
		return nil
	}
	o.last.at, o.last.scores = append([]float64{}, x...), nil
	if withScores {
		o.storage = resized(o.storage, o.data.Persons()*o.parameters)
		o.last.scores = o.storage
		clear(o.storage)
	}
	for _, w := range o.workers {
		if w != nil {
			w.setParameters(x)
		}
	}
	err := parallel.For(ctx, len(o.workers), len(o.batches)-1, func(thread, batch int) error {
		if o.workers[thread] == nil {
			o.workers[thread] = o.newWorker()
			o.workers[thread].setParameters(x)
		}
		o.workers[thread].runBatch(ctx, batch, &o.last)
		return ctx.Err() // a person's work stops early once cancelled
	})
	if err != nil {
		o.last.at = nil
	}
	return err
}

func (o *Objective) gradient() []float64 {
	gradient := make([]float64, o.parameters)
	for person := range o.last.values {
		floats.AddScaled(gradient, o.data.PersonWeight(person), o.last.score(person))
	}
	return gradient
}

func (o *Objective) outer() *mat.SymDense {
	outer := mat.NewSymDense(o.parameters, nil)
	for person := range o.last.values {
		score := blas64.Vector{N: o.parameters, Inc: 1, Data: o.last.score(person)}
		blas64.Syr(o.data.PersonWeight(person), score, outer.RawSymmetric())
	}
	return outer
}

// hessian takes forward differences of the exact gradient. A step is 1e-5 of the
// change that moves a person's term by about 1, so no units of the data matter;
// the second bound serves a parameter whose scores vanish, as at a deviation of 0.
func (o *Objective) hessian(ctx context.Context, x []float64, at optim.Evaluation) (*mat.SymDense, error) {
	hessian, moved := mat.NewSymDense(o.parameters, nil), slices.Clone(x)
	for k := range moved {
		scale := 10 * max(1, math.Abs(x[k]))
		if own := math.Sqrt(at.Units / at.Outer.At(k, k)); own < scale { // NaN where no person has weight
			scale = own
		}
		moved[k] += 1e-5 * scale
		if err := o.run(ctx, moved, true); err != nil {
			return nil, err
		}
		for l, slope := range o.gradient() {
			second := (slope - at.Gradient[l]) / (moved[k] - x[k])
			if l < k {
				second = (second + hessian.At(l, k)) / 2
			}
			hessian.SetSym(l, k, second)
		}
		moved[k] = x[k]
	}
	return hessian, nil
}
