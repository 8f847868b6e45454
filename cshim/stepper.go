package main

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"gochoice/gocore/fault"
	"gochoice/gocore/optim"
)

// The optimiser by reverse communication, for a host that evaluates the
// log-likelihood itself, say on a cluster. Each operation returns done. While it
// is false they also return the evaluation wanted next: at, draws and level (0 the
// value, 1 with the gradient, 2 with the outer product, 3 with the Hessian), and
// sketch if a rough Hessian would do. Once it is true they return what "estimate" does.

var levels = map[optim.Want]int{
	optim.WantValue: 0, optim.WantGradient: 1, optim.WantOuter: 2, optim.WantSketch: 3, optim.WantHessian: 3,
}

func init() {
	register("stepper_start", startStepper)
	register("stepper_answer", answerStepper)
	register("stepper_stop", stopStepper)
}

// startStepper takes start, max_draws, hessian_cost and the optimiser's
// settings, and returns a handle.
func startStepper(c *call) error {
	most := c.integer("max_draws", 1)
	if most < 1 {
		rejectField("max_draws", "at least 1")
	}
	stepper := optim.NewStepper(most, c.double("hessian_cost", 4), slices.Clone(c.doubles("start")), settingsOf(c))
	c.keep(stepper)
	return reportStepper(c, stepper)
}

// answerStepper takes the sums over all persons: loglik, units, spread and, by
// level, gradient, outer and hessian.
func answerStepper(c *call) error {
	stepper, err := stepperOf(c)
	if err != nil {
		return err
	}
	gradient := slices.Clone(c.doubles("gradient"))
	if !c.has("loglik") || !(c.double("units", 0) > 0) {
		return fault.New(fault.Argument, "an evaluation needs loglik and a positive number of units")
	}
	err = stepper.Answer(optim.Evaluation{
		Value: c.double("loglik", 0), Units: c.double("units", 0), Spread: c.double("spread", 0), Gradient: gradient,
		Outer: symmetricField(c, "outer", len(gradient)), Hessian: symmetricField(c, "hessian", len(gradient)),
	})
	if err != nil {
		return err
	}
	return reportStepper(c, stepper)
}

// stopStepper ends a run early, at its last iterate.
func stopStepper(c *call) error {
	stepper, err := stepperOf(c)
	if err != nil {
		return err
	}
	return finishStepper(c, stepper)
}

func stepperOf(c *call) (*optim.Stepper, error) {
	stepper, ok := c.object.(*optim.Stepper)
	if !ok {
		return nil, fault.New(fault.Argument, "the handle is not that of an optimiser")
	}
	return stepper, nil
}

func reportStepper(c *call, stepper *optim.Stepper) error {
	request, open := stepper.Next()
	if !open {
		return finishStepper(c, stepper)
	}
	c.setFlag("done", false)
	c.setDoubles("at", request.X)
	c.setInteger("draws", request.Size)
	c.setInteger("level", levels[request.Want])
	c.setFlag("sketch", request.Want == optim.WantSketch)
	return nil
}

func finishStepper(c *call, stepper *optim.Stepper) error {
	result, err := stepper.Finish()
	if err != nil && !errors.Is(err, context.Canceled) {
		return err
	}
	c.setFlag("done", true)
	setResult(c, result)
	return nil
}

func symmetricField(c *call, name string, n int) *mat.SymDense {
	values := c.doubles(name)
	if len(values) == 0 {
		return nil
	}
	if len(values) != n*n {
		rejectField(name, "a square matrix with a row per parameter")
	}
	return mat.NewSymDense(n, slices.Clone(values))
}
