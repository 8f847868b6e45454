// Package inference runs the many fits behind a profile likelihood or a search
// for other optima.
package inference

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"gochoice/gocore/fault"
	"gochoice/gocore/optim"
	"gochoice/gocore/parallel"
)

// The statuses of a fit, beside the optimiser's own.
const (
	// Failed means that the start could not be evaluated.
	Failed optim.Status = "failed"
	// Unfinished means that the batch was stopped first.
	Unfinished optim.Status = "unfinished"
)

// Start is where one fit begins.
type Start struct {
	X    []float64
	Held []int // parameters that this fit holds, beside those fixed for the whole batch
}

// Batch is a set of independent fits of one function.
type Batch struct {
	Starts   []Start
	Settings optim.Settings
	// Objectives has one member per thread.
	Objectives []optim.Objective
	// Progress is called, from any thread, with the number of fits finished.
	Progress func(finished int)
}

// Run returns a result for every start, without histories or matrices. A fit
// that fails does not end the batch. After an error, such as the end of ctx, the
// fits that were finished are still returned.
func (b Batch) Run(ctx context.Context) ([]optim.Result, error) {
	results := make([]optim.Result, len(b.Starts))
	for i, start := range b.Starts {
		results[i] = withoutValue(start, Unfinished)
	}
	var finished atomic.Int64
	err := parallel.For(ctx, len(b.Objectives), len(b.Starts), func(thread, i int) error {
		result, err := b.fit(ctx, b.Objectives[thread], b.Starts[i])
		if err != nil {
			return err
		}
		results[i] = result
		if b.Progress != nil {
			b.Progress(int(finished.Add(1)))
		}
		return nil
	})
	return results, err
}

func (b Batch) fit(ctx context.Context, objective optim.Objective, start Start) (optim.Result, error) {
	settings := b.Settings
	settings.Fixed = slices.Concat(settings.Fixed, start.Held)
	result, err := optim.Maximise(ctx, objective, start.X, settings)
	if err != nil && fault.KindOf(err) == fault.NotFinite {
		return withoutValue(start, Failed), nil
	}
	result.History, result.Outer, result.Hessian = nil, nil, nil
	return result, err
}

func withoutValue(start Start, status optim.Status) optim.Result {
	return optim.Result{X: start.X, Evaluation: optim.Evaluation{Value: math.NaN()}, Status: status}
}
