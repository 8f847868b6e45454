package bayes

import (
	"math"
	"slices"

	"gochoice/gocore/simd"
)

// drawClasses draws them in proportion to the share times the normal density of the latents.
func (w *worker) drawClasses(g *group, x []float64) {
	for class := range w.Mixture.Classes {
		w.standardise(g, x, class)
		level, density := w.logOdds(x, class), w.row(w.logDensities, class)
		for _, b := range w.blocks {
			for i, row := range b.factor {
				level -= math.Log(math.Abs(row[i].at(x, w.positions[class])))
			}
		}
		clear(density)
		w.algebra.squares.Add(density, w.standard, w.standard, w.lanes)
		simd.MulAdd(density, density, repeated(-0.5), repeated(level))
	}
	w.pickClasses(g)
}

// pickClasses draws each person's class in proportion to exp(logDensities), by the Gumbel-max rule.
func (w *worker) pickClasses(g *group) {
	clear(g.members)
	for lane := range g.persons {
		best, highest := 0, math.Inf(-1)
		for class := range w.Mixture.Classes {
			if score := w.logDensities[class*w.lanes+lane] - math.Log(g.random.ExpFloat64()); score > highest {
				best, highest = class, score
			}
		}
		g.members[best*w.lanes+lane] = 1
	}
}

// moveClasses proposes for each person a class drawn from the shares, with z as it is, and
// accepts it by the ratio of the likelihoods. Where the components lie far apart, a person's
// latents alone would hold them in their class, however little their choices say.
func (c *chain) moveClasses() {
	if c.Mixture.Classes == 1 {
		return
	}
	c.eachGroup(func(w *worker, g *group) {
		before := slices.Clone(g.members)
		for class := range w.Mixture.Classes {
			simd.Fill(w.row(w.logDensities, class), w.logOdds(c.x, class))
		}
		w.pickClasses(g)
		w.evaluateAt(g.trial, g, c.x)
		accepted := w.scratch
		clear(accepted)
		for lane := range g.persons {
			if accepts(g.trial.likelihood[lane]-g.now.likelihood[lane], g.random) {
				accepted[lane] = 1
			}
		}
		w.selectRows(before, accepted, g.members)
		copy(g.members, before)
		w.selectRows(g.now.u, accepted, g.trial.u)
		w.selectRows(g.now.likelihood, accepted, g.trial.likelihood)
	})
}

func (m *Model) logOdds(x []float64, class int) float64 {
	if class == 0 {
		return 0
	}
	return x[m.Mixture.LogOdds(class)]
}

func (c *chain) drawShares() {
	first := c.gamma(shareCount+c.centred.count(0), 1)
	for class := 1; class < c.Mixture.Classes; class++ {
		c.x[c.Mixture.LogOdds(class)] = math.Log(c.gamma(shareCount+c.centred.count(class), 1) / first)
	}
}
