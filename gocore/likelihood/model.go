// Package likelihood is the engine: the log-likelihood of any model.Spec with
// its exact derivatives, and expectations over the population or a posterior.
//
// A person's likelihood is a weighted sum over nodes, where a node is a class
// and a draw. Work goes block by block, a block being a vector of lanes. In a
// simulated model the lanes are one person's draws; in any other they are
// different persons. For each block the chain computes the coefficients from
// the parameters, a stage for each component turns them into the log-probability
// of its outcomes and its slopes, and the chain carries those back to the parameters.
package likelihood

import (
	"context"
	"sync"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
)

// Model is a specification compiled for a data set. Any number of evaluators
// may use it at once. The first Hessian adds nodes to the specification's graph.
type Model struct {
	Spec *model.Spec
	Data *model.Data
	*arrangement
	classes     []*class
	limits      Limits // of compiling
	secondOrder sync.Once
}

// Limits are the resources that compiling and evaluating may use.
type Limits struct {
	Threads int
	Memory  float64 // bytes
}

// class is the compiled form of one model.Plan.
type class struct {
	model.Plan
	chain  *chain
	stages []stage // one per part
}

// stage computes one component's share of a block's likelihood from its coefficients.
type stage interface {
	newWorker() stageWorker
	// prepareCurvature runs once, before any worker is asked for curvature.
	prepareCurvature(g *expr.Graph)
}

type stageWorker interface {
	// evaluate adds the log-probability of the unit's outcomes to b.logL and, if
	// slopes is true, its derivatives in the coefficients to b.slopes.
	evaluate(b *section, slopes bool)
	// curve, called after evaluate, completes the second derivatives in the
	// coefficients in b.curvature.
	curve(b *section)
}

// Compile plans the model and packs the data for it.
func Compile(ctx context.Context, spec *model.Spec, data *model.Data, limits Limits) (*Model, error) {
	if data.Chosen == nil {
		return nil, fault.New(fault.Data, "a likelihood needs the observed choices")
	}
	plans, err := model.Plans(spec, data)
	if err != nil {
		return nil, err
	}
	m := &Model{Spec: spec, Data: data, limits: limits}
	if m.arrangement, err = arrange(spec, plans, data); err != nil {
		return nil, err
	}
	for _, plan := range plans {
		c := &class{Plan: plan}
		if c.chain, err = newChain(ctx, m, &c.Plan); err != nil {
			return nil, err
		}
		m.classes = append(m.classes, c)
		for i := range c.Parts {
			next, err := m.stageFor(ctx, &c.Parts[i])
			if err != nil {
				return nil, err
			}
			c.stages = append(c.stages, next)
		}
	}
	return m, nil
}

func (m *Model) stageFor(ctx context.Context, part *model.Part) (stage, error) {
	for _, c := range m.classes {
		for i, earlier := range c.stages {
			if c.Parts[i].SameTasks(part) {
				return earlier, nil
			}
		}
	}
	switch {
	case !part.Linear:
		return newGeneralStage(ctx, m, part)
	case m.acrossDraws:
		return newDrawLogit(ctx, m, part)
	}
	return newPersonLogit(ctx, m, part)
}

func (m *Model) prepareCurvature() {
	m.secondOrder.Do(func() {
		for _, c := range m.classes {
			c.chain.prepareCurvature(m.Spec.Graph)
			for _, s := range c.stages {
				s.prepareCurvature(m.Spec.Graph)
			}
		}
	})
}
