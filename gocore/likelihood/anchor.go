package likelihood

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/centred"
	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
)

// Anchored returns the model with the latents of some draws held where they are at
// an evaluator's Anchor: see model.Plan.Anchored. The draws are flagged by class
// and dimension. The two models share their packed data.
func (m *Model) Anchored(ctx context.Context, pinned []int32) (anchored *Model, err error) {
	if count := len(m.classes) * m.Spec.Dimensions; len(pinned) != count {
		return nil, fault.New(fault.Argument, "pinned must have %d flags, not %d", count, len(pinned))
	}
	anchored = &Model{Spec: m.Spec, Data: m.Data, arrangement: m.arrangement, limits: m.limits}
	for index, c := range m.classes {
		latents := slices.DeleteFunc(c.Latents(m.Spec), func(latent model.Latent) bool {
			return pinned[index*m.Spec.Dimensions+latent.Dimension] == 0
		})
		next := &class{Plan: c.Anchored(m.Spec, latents), stages: c.stages}
		if next.chain, err = newChain(ctx, m, &next.Plan); err != nil {
			return nil, err
		}
		anchored.classes = append(anchored.classes, next)
	}
	return anchored, nil
}

// leastInformation is the share of a latent's variance that the choices must explain for it to be held.
const leastInformation = 0.1

// Pin chooses the draws that Anchored should hold, given the centres at the
// parameters x. Holding a latent that the choices say little about would add noise.
// To move one latent and no other that is held is to move the draws along some d,
// and with S the mean posterior covariance the choices explain 1 - d'S d / d'd of that.
func (m *Model) Pin(x, centres []float64) ([]int32, error) {
	g, dimensions := m.Spec.Graph, m.Spec.Dimensions
	if err := cmp.Or(m.Spec.CheckParameters(x), centred.Check(centres, dimensions, m.Data.Persons()*len(m.classes))); err != nil {
		return nil, err
	}
	leaf := func(t expr.Term) float64 {
		if t.Op == expr.OpParameter {
			return x[t.Index]
		}
		return 1 // stands for any person's covariate
	}
	pinned, size := make([]int32, len(m.classes)*dimensions), centred.Size(dimensions)
	for index, c := range m.classes {
		var later []model.Latent // those held, in order
		for _, latent := range slices.Backward(c.Latents(m.Spec)) {
			d := make([]float64, dimensions)
			d[latent.Dimension] = 1
			for _, held := range later {
				moved := 0.0
				for k, slope := range held.Slopes {
					moved += d[k] * g.Value(slope, leaf)
				}
				d[held.Dimension] = -moved / g.Value(held.Slopes[held.Dimension], leaf)
			}
			variance := 0.0
			for person := range m.Data.Persons() {
				variance += centred.Centre(centres[(person*len(m.classes)+index)*size:]).Variance(d)
			}
			unexplained := variance / float64(m.Data.Persons()) / floats.Dot(d, d)
			if unexplained < 1-leastInformation && g.Value(latent.Slopes[latent.Dimension], leaf) != 0 {
				pinned[index*dimensions+latent.Dimension], later = 1, slices.Insert(later, 0, latent)
			}
		}
	}
	return pinned, nil
}
