package main

import (
	"gochoice/gocore/macml"
	"gochoice/gocore/optim"
)

func init() {
	register("macml_check", func(c *call) error { _, err := compositeOf(c, 1); return err })
	register("macml_counts", compositeCounts)
}

// compositeOf returns the composite likelihood with the call's settings. It takes
// no signs, as flipping a draw changes nothing where nothing is drawn.
func compositeOf(c *call, threads int) (*macml.Objective, error) {
	s, settings := sessionOf(c), macml.Settings{
		Components: c.integer("macml_components", 6), MaxPairs: c.integer("macml_max_pairs", 0),
		Seed: uint64(c.integer("macml_seed", 1)), Literal: c.flag("macml_literal", false),
		FirstTask: c.integer("first_task", 0),
	}
	if s.composite == nil || s.composite.Settings() != settings {
		compiled, err := macml.Compile(s.spec, s.data, settings)
		if err != nil {
			return nil, err
		}
		s.composite = compiled
	}
	threads = usableThreads(threads)
	if err := limitsOf(c).Allow(s.composite.Bytes(threads), "the composite likelihood"); err != nil {
		return nil, err
	}
	return s.composite.NewObjective(threads), nil
}

// compositeCounts says how often the approximations are strained at the parameters at.
func compositeCounts(c *call) error {
	objective, err := compositeOf(c, limitsOf(c).Threads)
	if err != nil {
		return err
	}
	_, err = objective.Evaluate(c.ctx, c.doubles("at"), 1, optim.WantValue)
	counts := objective.Counts()
	c.setDouble("factors", float64(counts.Factors))
	c.setDouble("guarded", float64(counts.Guarded))
	c.setDouble("remote", float64(counts.Remote))
	return err
}
