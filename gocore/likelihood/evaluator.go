package likelihood

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"gochoice/gocore/optim"
	"gochoice/gocore/parallel"
)

// minThreadWork is the number of task-nodes that pay for waking a thread.
const minThreadWork = 20_000

var minusInfinity = math.Inf(-1)

// Evaluator is a model's log-likelihood as an optim.Objective. One goroutine
// uses it at a time; it runs its own threads.
type Evaluator struct {
	*Model
	Nodes Nodes
	// Signs, if not nil, multiply the parameters. Negating a standard deviation
	// here is the same as flipping its draws.
	Signs []float64
	// Anchor is where an anchored model holds its latents: parameters with the signs applied.
	Anchor []float64
	// ChoicesOnly leaves the components that enter once out of the value. Scores keep them.
	ChoicesOnly bool

	limits   Limits
	workers  []*worker
	partials []sums // by batch

	// Of the last evaluation:
	x          []float64 // with the signs applied
	size       int
	want       optim.Want
	total      sums
	logL       []float64 // by person of the sample, unweighted
	posteriors []float64 // across persons: by unit, class and lane
	scores     []float64 // by parameter and person of the sample, when asked for
}

// NewEvaluator returns an evaluator that uses the nodes, within the limits.
func (m *Model) NewEvaluator(nodes Nodes, limits Limits) *Evaluator {
	nodes.Count = max(1, nodes.Count)
	return &Evaluator{
		Model: m, Nodes: nodes, limits: limits, workers: make([]*worker, limits.Threads),
		partials: make([]sums, len(m.batches)), logL: make([]float64, m.sample.Persons()),
	}
}

// Renew is NewEvaluator, but takes over the workspace of an evaluator that is no
// longer in use, which may be nil. Fresh memory can cost a tenth of an evaluation.
func (m *Model) Renew(old *Evaluator, nodes Nodes, limits Limits) *Evaluator {
	if old == nil || old.Model != m || old.limits.Threads != limits.Threads {
		return m.NewEvaluator(nodes, limits)
	}
	nodes.Count = max(1, nodes.Count)
	*old = Evaluator{
		Model: m, Nodes: nodes, limits: limits,
		workers: old.workers, partials: old.partials, logL: old.logL, posteriors: old.posteriors,
	}
	return old
}

// MaxSize implements optim.Objective.
func (e *Evaluator) MaxSize() int {
	if !e.Spec.HasOuterDraws() {
		return 1
	}
	return e.Nodes.Count
}

// Evaluate implements optim.Objective.
func (e *Evaluator) Evaluate(ctx context.Context, x []float64, size int, want optim.Want) (optim.Evaluation, error) {
	firstPass := min(want, optim.WantOuter)
	if want >= optim.WantSketch {
		if err := e.limits.Allow(e.hessianBytes(), "the Hessian"); err != nil {
			return optim.Evaluation{}, err
		}
		if e.prepareCurvature(); e.acrossDraws {
			firstPass = want
		}
	}
	if err := e.sumPersons(ctx, x, size, firstPass); err != nil {
		return optim.Evaluation{}, err
	}
	result := optim.Evaluation{Value: e.total.value, Spread: e.total.spread, Units: floats.Sum(e.weights)}
	if want >= optim.WantGradient {
		result.Gradient = Signed(e.total.gradient, e.Signs)
	}
	if want >= optim.WantOuter {
		result.Outer = e.symmetric(e.total.outer)
	}
	if want >= optim.WantSketch {
		hessian, err := e.hessian(ctx)
		if err != nil {
			return optim.Evaluation{}, err
		}
		result.Hessian = e.symmetric(hessian)
	}
	return result, nil
}

// HessianCost tells the optimiser about how many gradients a Hessian costs.
func (e *Evaluator) HessianCost() float64 {
	switch first := e.classes[0]; {
	case !first.Linear():
		return float64(2 + len(first.Coefficients))
	case e.mixes():
		return 4 + float64(len(first.Coefficients))/8
	}
	return 2 + float64(len(e.x)/64)
}

// Bias returns the simulation bias of the last value, were the draws independent.
func (e *Evaluator) Bias() float64 { return -e.total.bias / float64(2*e.size) }

// ByPerson returns each person's weighted log-likelihood and, if asked, weighted
// scores as a column per parameter.
func (e *Evaluator) ByPerson(ctx context.Context, x []float64, withScores bool) (logL, scores []float64, err error) {
	want, members, parameters := optim.WantValue, e.sample.Persons(), len(x)
	if withScores {
		if err := e.limits.Allow(16*float64(members)*float64(parameters), "the scores"); err != nil {
			return nil, nil, err
		}
		want, e.scores, e.x = optim.WantGradient, make([]float64, members*parameters), nil
		defer func() { e.scores = nil }()
	}
	if err := e.sumPersons(ctx, x, e.MaxSize(), want); err != nil {
		return nil, nil, err
	}
	for p := 0; p*members < len(e.scores); p++ {
		scores = append(scores, e.weighByPerson(e.scores[p*members:][:members], e.sign(p))...)
	}
	return e.weighByPerson(e.logL, 1), scores, nil
}

// weighByPerson sums factor * weight * value over each person's members of the sample.
func (e *Evaluator) weighByPerson(values []float64, factor float64) []float64 {
	totals, person := make([]float64, e.Data.Persons()), 0
	for member, value := range values {
		task := e.sample.FirstTask[member]
		if task >= e.Data.FirstTask[person+1] {
			person++
		}
		if weight := e.Data.Weight(int(task)); weight != 0 {
			totals[person] += factor * weight * value
		}
	}
	return totals
}

// sumPersons fills in the fields of the last evaluation, unless they hold it already.
func (e *Evaluator) sumPersons(ctx context.Context, x []float64, size int, want optim.Want) error {
	if err := e.Spec.CheckParameters(x); err != nil {
		return err
	}
	if err := e.Nodes.inner.check(e.Data.Tasks()); err != nil {
		return err
	}
	x, size = Signed(x, e.Signs), e.Nodes.usable(min(size, e.MaxSize()))
	if e.x != nil && slices.Equal(x, e.x) && size == e.size && e.holds(want) {
		return nil
	}
	e.x, e.size, e.want = x, size, want
	sumBatch := e.sumAcrossPersons
	if e.acrossDraws {
		sumBatch = e.sumAcrossDraws
	} else if e.posteriors == nil && len(e.classes) > 1 {
		e.posteriors = make([]float64, len(e.weights)*len(e.classes))
	}
	err := e.forBatches(ctx, func(w *worker, index int) {
		e.partials[index].reset(len(x), want)
		sumBatch(w, e.batches[index], &e.partials[index])
	})
	if err != nil {
		e.x = nil
		return err
	}
	e.total.reset(len(x), want)
	for index, b := range e.batches {
		if b.pieces > 1 {
			e.joinPiece(index)
		}
		e.total.add(&e.partials[index])
	}
	return nil
}

// holds reports whether the last evaluation gives all that a level asks for.
func (e *Evaluator) holds(want optim.Want) bool {
	return want == e.want || want <= min(e.want, optim.WantOuter)
}

// forBatches runs work on every batch, with a worker that stands at e.x.
func (e *Evaluator) forBatches(ctx context.Context, work func(w *worker, batch int)) error {
	threads := min(e.limits.Threads, 1+e.Data.Tasks()*e.size*max(1, e.Nodes.inner.count)*len(e.classes)/minThreadWork)
	err := parallel.For(ctx, threads, len(e.batches), func(thread, index int) error {
		work(e.worker(ctx, thread), index)
		return nil
	})
	if err != nil {
		return err
	}
	return ctx.Err() // work returns early once cancelled
}

func (e *Evaluator) worker(ctx context.Context, thread int) *worker {
	w := e.workers[thread]
	if w == nil {
		w = e.newWorker()
		e.workers[thread] = w
	}
	if w.at == nil || !slices.Equal(w.at, e.x) || w.first[0].ctx != ctx {
		w.at = e.x
		for _, b := range w.first {
			b.moveTo(ctx, e.x)
		}
	}
	return w
}

func (e *Evaluator) sign(parameter int) float64 {
	if e.Signs == nil {
		return 1
	}
	return e.Signs[parameter]
}

// Signed returns a copy of the values times the signs, which may be nil.
func Signed(values, signs []float64) []float64 {
	result := append([]float64{}, values...)
	for p := range min(len(values), len(signs)) {
		result[p] *= signs[p]
	}
	return result
}

// symmetric returns a lower triangle as a matrix, with the signs applied.
func (e *Evaluator) symmetric(lower []float64) *mat.SymDense {
	n := len(e.x)
	matrix := mat.NewSymDense(n, nil)
	for p := range n {
		for q := range p + 1 {
			matrix.SetSym(q, p, e.sign(p)*e.sign(q)*lower[p*n+q])
		}
	}
	return matrix
}
