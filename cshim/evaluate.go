package main

import (
	"gochoice/gocore/likelihood"
	"gochoice/gocore/optim"
)

func init() {
	register("loglik", func(c *call) error { return evaluate(c, optim.WantValue) })
	register("gradient", gradient)
	register("hessian", hessian)
	register("by_person", byPerson)
	register("centre", centre)
	register("pin", pin)
}

// gradient also gives the outer product, unless the flag with_outer is false.
func gradient(c *call) error {
	if c.flag("with_outer", true) {
		return evaluate(c, optim.WantOuter)
	}
	return evaluate(c, optim.WantGradient)
}

// hessian is exact unless the flag sketch allows an error of a few percent.
func hessian(c *call) error {
	if c.flag("sketch", false) {
		return evaluate(c, optim.WantSketch)
	}
	return evaluate(c, optim.WantHessian)
}

// evaluate computes the objective at the parameters at, from the first size draws.
func evaluate(c *call, want optim.Want) error {
	objective, err := objectiveOf(c, limitsOf(c).Threads)
	if err != nil {
		return err
	}
	result, err := objective.Evaluate(c.ctx, c.doubles("at"), c.integer("size", objective.MaxSize()), want)
	if err != nil {
		return err
	}
	c.setDouble("loglik", result.Value)
	c.setDouble("units", result.Units)
	c.setDouble("spread", result.Spread)
	if simulated, ok := objective.(*likelihood.Evaluator); ok {
		c.setDouble("bias", simulated.Bias())
	}
	if costed, ok := objective.(optim.Priced); ok {
		c.setDouble("hessian_cost", costed.HessianCost())
	}
	c.setInteger("max_draws", objective.MaxSize())
	if want >= optim.WantGradient {
		c.setDoubles("gradient", result.Gradient)
	}
	setSymmetric(c, "outer", result.Outer)
	setSymmetric(c, "hessian", result.Hessian)
	return nil
}

// byPerson gives each person's weighted loglik and, if asked, scores.
func byPerson(c *call) error {
	objective, err := objectiveOf(c, limitsOf(c).Threads)
	if err != nil {
		return err
	}
	values, scores, err := objective.ByPerson(c.ctx, c.doubles("at"), c.flag("scores", false))
	if err != nil {
		return err
	}
	if c.setDoubles("loglik", values); scores != nil {
		c.setMatrix("scores", len(values), len(scores)/len(values), scores)
	}
	return nil
}

// centre fits the centres of centred draws at the parameters at.
func centre(c *call) error {
	evaluator, err := evaluatorWith(c, likelihood.Nodes{}, nil, limitsOf(c).Threads)
	if err != nil {
		return err
	}
	centres, err := evaluator.Centre(c.ctx, c.doubles("at"), samplingOf(c))
	c.setDoubles("centres", centres)
	return err
}

// pin flags the draws that are worth holding at the anchor, given their centres.
func pin(c *call) error {
	compiled, err := compiledOf(c, nil)
	if err != nil {
		return err
	}
	pinned, err := compiled.Pin(c.doubles("anchor"), c.doubles("centres"))
	c.setInts("pinned", pinned)
	return err
}
