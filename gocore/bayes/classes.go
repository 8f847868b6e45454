package bayes

import (
	"math"

	"gochoice/gocore/simd"
)

// drawClasses uses the Gumbel-max rule on log(share * normal density of the latents).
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
