package inference

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"gochoice/gocore/optim"
)

// bowl is -(x^2 - x y + y^2), whose profile in x is -3 x^2 / 4 at y = x / 2.
// It cannot be evaluated beyond x = 10.
type bowl struct{}

func (bowl) MaxSize() int { return 1 }

func (bowl) Evaluate(_ context.Context, at []float64, _ int, _ optim.Want) (optim.Evaluation, error) {
	x, y := at[0], at[1]
	if x > 10 {
		return optim.Evaluation{Value: math.NaN()}, nil
	}
	return optim.Evaluation{
		Value: -(x*x - x*y + y*y), Gradient: []float64{y - 2*x, x - 2*y}, Units: 100,
		Outer: mat.NewSymDense(2, []float64{3, 0, 0, 3}), Hessian: mat.NewSymDense(2, []float64{-2, 1, 1, -2}),
	}, nil
}

func profileOfBowl(threads int, values ...float64) Batch {
	b := Batch{Objectives: slices.Repeat([]optim.Objective{bowl{}}, threads)}
	for _, x := range values {
		b.Starts = append(b.Starts, Start{X: []float64{x, 0}, Held: []int{0}})
	}
	return b
}

func TestProfileMatchesTheClosedFormOnAnyThreads(t *testing.T) {
	values := []float64{-3, -1, 0, 2, 5}
	results, err := profileOfBowl(1, values...).Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for i, x := range values {
		got := results[i]
		if got.Status != optim.Converged || math.Abs(got.Value+0.75*x*x) > 1e-8 || math.Abs(got.X[1]-x/2) > 1e-4 {
			t.Errorf("at %g: got %+v", x, got)
		}
	}
	if threaded, _ := profileOfBowl(3, values...).Run(t.Context()); !reflect.DeepEqual(threaded, results) {
		t.Errorf("three threads gave %v, and one %v", threaded, results)
	}
}

func statuses(results []optim.Result) (all []optim.Status) {
	for _, result := range results {
		all = append(all, result.Status)
	}
	return all
}

func TestAFailedFitDoesNotEndTheBatch(t *testing.T) {
	results, err := profileOfBowl(1, 11, 1).Run(t.Context())
	if err != nil || !slices.Equal(statuses(results), []optim.Status{Failed, optim.Converged}) {
		t.Errorf("got %v and error %v", statuses(results), err)
	}
}

func TestCancellingKeepsTheFinishedFits(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	batch := profileOfBowl(1, 1, 2, 3)
	batch.Progress = func(int) { cancel() }
	results, err := batch.Run(ctx)
	want := []optim.Status{optim.Converged, Unfinished, Unfinished}
	if !errors.Is(err, context.Canceled) || !slices.Equal(statuses(results), want) {
		t.Errorf("got %v and error %v", statuses(results), err)
	}
}
