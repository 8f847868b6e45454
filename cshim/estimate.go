package main

import (
	"fmt"
	"slices"

	"gochoice/gocore/inference"
	"gochoice/gocore/optim"
)

func init() {
	register("estimate", estimate)
	register("estimate_many", estimateMany)
}

// estimate maximises the model's log-likelihood from start, on threads, with the
// optimiser's settings. An interrupted run still reports its last iterate.
func estimate(c *call) error {
	if err := allowOptimisers(c, 1); err != nil {
		return err
	}
	objective, err := objectiveOf(c, c.integer("threads", 1))
	if err != nil {
		return err
	}
	settings, iteration := settingsOf(c), 0
	settings.Progress = func(i optim.Iteration) {
		c.progress(describeIteration(iteration, i))
		iteration++
	}
	result, err := optim.Maximise(c.ctx, objective, c.doubles("start"), settings)
	setResult(c, result)
	return err
}

// estimateMany runs one fit from each member of the list starts. A fit also
// holds the parameter that held names for it (0 for none). It returns a column of
// estimate and an element of loglik, spread, status, iterations and evaluations per
// fit, even when it is interrupted. The progress line begins with label.
func estimateMany(c *call) error {
	batch := inference.Batch{Starts: startsOf(c), Settings: settingsOf(c)}
	threads := max(1, c.integer("threads", 1))
	lanes := min(threads, len(batch.Starts))
	if err := allowOptimisers(c, lanes); err != nil {
		return err
	}
	for range lanes {
		objective, err := objectiveOf(c, threads/lanes)
		if err != nil {
			return err
		}
		batch.Objectives = append(batch.Objectives, objective)
	}
	label := c.text("label", "Fitting")
	batch.Progress = func(finished int) {
		c.progress(fmt.Sprintf("%s: %d of %d fits", label, finished, len(batch.Starts)))
	}
	results, err := batch.Run(c.ctx)

	type fit = optim.Result
	estimates := collect(results, func(r fit) []float64 { return r.X })
	c.setMatrix("estimate", len(batch.Starts[0].X), len(results), slices.Concat(estimates...))
	c.setDoubles("loglik", collect(results, func(r fit) float64 { return r.Value }))
	c.setDoubles("spread", collect(results, func(r fit) float64 { return r.Spread }))
	c.setStrings("status", collect(results, func(r fit) string { return string(r.Status) }))
	c.setInts("iterations", collect(results, func(r fit) int32 { return int32(r.Iterations) }))
	c.setInts("evaluations", collect(results, func(r fit) int32 { return int32(r.Evaluations) }))
	return err
}

// allowOptimisers refuses a model whose square matrices would not fit: a run
// holds about a dozen, between curvatures, their factors and its result.
func allowOptimisers(c *call, runs int) error {
	parameters := len(sessionOf(c).spec.Parameters)
	bytes := 12 * 8 * float64(runs) * float64(parameters) * float64(parameters)
	return limitsOf(c).Allow(bytes, fmt.Sprintf("the optimiser's matrices for %d parameters", parameters))
}

func startsOf(c *call) []inference.Start {
	points, held := c.doublesList("starts"), c.ints("held")
	if len(points) == 0 || slices.ContainsFunc(points, func(x []float64) bool { return len(x) != len(points[0]) }) {
		rejectField("starts", "one or more points of equal length")
	}
	if held != nil && len(held) != len(points) {
		rejectField("held", "one index per start")
	}
	starts := make([]inference.Start, len(points))
	for i, x := range points {
		starts[i].X = x
		if held != nil && held[i] != 0 {
			starts[i].Held = []int{int(held[i]) - 1}
		}
	}
	return starts
}
