package main

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"gochoice/gocore/optim"
)

// The fields that every operation which runs the optimiser shares.

// settingsOf reads the optimiser's settings, all optional: fixed (indexes),
// method, max_iterations, tolerance, stop_rule, step, nearby, pilot_draws,
// spread_limit, confirm, and lower with upper.
func settingsOf(c *call) optim.Settings {
	settings := optim.Settings{
		Method:        optim.Method(c.text("method", "")),
		StopRule:      optim.StopRule(c.text("stop_rule", "")),
		Tolerance:     c.double("tolerance", 0),
		MaxIterations: c.integer("max_iterations", 0),
		Step:          c.double("step", 0),
		Nearby:        c.flag("nearby", false),
		PilotSize:     c.integer("pilot_draws", 0),
		SpreadLimit:   c.double("spread_limit", 0),
		Unconfirmed:   !c.flag("confirm", true),
		Lower:         slices.Clone(c.doubles("lower")),
		Upper:         slices.Clone(c.doubles("upper")),
	}
	if c.has("max_iterations") && settings.MaxIterations == 0 {
		settings.MaxIterations = -1
	}
	for _, index := range c.ints("fixed") {
		settings.Fixed = append(settings.Fixed, int(index)-1)
	}
	return settings
}

func describeIteration(number int, i optim.Iteration) string {
	text := fmt.Sprintf("Iteration %d: log-likelihood %.3f", number, i.Value)
	if i.Size > 1 {
		text += fmt.Sprintf(" with %d draws", i.Size)
	}
	return text
}

// setResult reports a run. The matrices outer and hessian are at the estimate and
// cover fixed parameters too; a run that did not converge may lack them.
func setResult(c *call, result optim.Result) {
	c.setDoubles("estimate", result.X)
	c.setDouble("loglik", result.Value)
	c.setDoubles("gradient", result.Gradient)
	c.setDouble("spread", result.Spread)
	setSymmetric(c, "outer", result.Outer)
	setSymmetric(c, "hessian", result.Hessian)
	c.setFlag("converged", result.Status == optim.Converged)
	c.setText("status", string(result.Status))
	c.setText("message", result.Message)
	c.setDouble("distance", result.Distance)
	c.setInts("runaways", collect(result.Runaways, func(k int) int32 { return int32(k + 1) }))
	c.setInteger("iterations", result.Iterations)
	c.setInteger("evaluations", result.Evaluations)
	c.setDouble("work", result.Work)
	setHistory(c, len(result.X), result.History)
}

// setHistory gives one element, or one column of history_estimate, per iterate.
func setHistory(c *call, parameters int, history []optim.Iteration) {
	type entry = optim.Iteration
	c.setDoubles("history_loglik", collect(history, func(i entry) float64 { return i.Value }))
	c.setInts("history_draws", collect(history, func(i entry) int32 { return int32(i.Size) }))
	c.setDoubles("history_accuracy", collect(history, func(i entry) float64 { return i.Accuracy }))
	c.setDoubles("history_step", collect(history, func(i entry) float64 { return i.Step }))
	c.setDoubles("history_gradient", collect(history, func(i entry) float64 { return i.Gradient }))
	c.setInts("history_evaluations", collect(history, func(i entry) int32 { return int32(i.Evaluations) }))
	iterates := collect(history, func(i entry) []float64 { return i.X })
	c.setMatrix("history_estimate", parameters, len(history), slices.Concat(iterates...))
}

func setSymmetric(c *call, name string, a *mat.SymDense) {
	if a != nil {
		c.setMatrix(name, a.SymmetricDim(), a.SymmetricDim(), mat.DenseCopyOf(a).RawMatrix().Data)
	}
}

func collect[From, To any](items []From, take func(From) To) []To {
	taken := make([]To, len(items))
	for i, item := range items {
		taken[i] = take(item)
	}
	return taken
}
