package bayes

import (
	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/model"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// centredMove draws the shares, covariances and effects given the latents. It needs only
// each class's moments: the sums of products of its persons' residuals u - a, their
// covariates, and 1.
type centredMove struct {
	prior   *tape.Machine
	side    int       // the number of those variables
	moments []float64 // by class, a lower triangle within a square
}

// centredSpace holds the blocks that a group's part in that move works in.
type centredSpace struct {
	centres             *tape.Machine
	variables, standard []float64
	logDensities        []float64 // by class
}

func (m *Model) newCentredMove() centredMove {
	side := len(m.latents) + len(m.covariates) + 1
	return centredMove{prior: m.priorOfEffects.NewMachine(simd.Width), side: side, moments: make([]float64, m.Mixture.Classes*side*side)}
}

func (m *Model) newCentredSpace() centredSpace {
	return centredSpace{
		variables: m.newBlock(len(m.latents) + len(m.covariates) + 1), standard: m.newBlock(m.spec.Dimensions),
		centres: m.population.centres.NewMachine(m.lanes), logDensities: m.newBlock(m.Mixture.Classes),
	}
}

func (move *centredMove) moment(class, i, j int) float64 {
	return move.moments[(class*move.side+max(i, j))*move.side+min(i, j)]
}

func (move *centredMove) count(class int) float64 {
	return move.moment(class, move.side-1, move.side-1)
}

func (c *chain) moveCentred() {
	if len(c.blocks) == 0 {
		return
	}
	c.sumMoments()
	c.drawShares()
	c.drawScales()
	for _, b := range c.blocks {
		if b.free {
			c.drawCovariances(b)
		}
	}
	c.drawEffects()
	c.drawScales()
	c.eachGroup(func(w *worker, g *group) {
		for class := range c.Mixture.Classes {
			w.standardise(g, c.x, class)
			for _, b := range c.blocks {
				for _, d := range b.draws {
					simd.Select(w.row(g.z, d), w.row(g.members, class), w.row(w.standard, d), w.row(g.z, d))
				}
			}
		}
	})
}

// sumMoments first draws each person's class, if there are several.
func (c *chain) sumMoments() {
	side := c.centred.side
	c.eachGroup(func(w *worker, g *group) {
		if c.Mixture.Classes > 1 {
			w.drawClasses(g, c.x)
		}
		clear(g.moments)
		for class := range c.Mixture.Classes {
			w.findResiduals(g, c.x, class)
			copy(w.variables[len(g.now.u):], g.covariates)
			simd.Fill(w.row(w.variables, side-1), 1)
			for i := range side {
				simd.Gate(w.row(w.variables, i), w.row(g.members, class), w.row(w.variables, i))
			}
			simd.AddGram(g.moments[class*side*side:], w.variables, w.variables, side, w.lanes)
		}
	})
	clear(c.centred.moments)
	for _, g := range c.groups {
		floats.Add(c.centred.moments, g.moments)
	}
}

// findResiduals sets the first variables to u - a, as if all persons were in one class.
func (w *worker) findResiduals(g *group, x []float64, class int) {
	own := make([]float64, w.Mixture.Parameters)
	for p, position := range w.positions[class] {
		own[p] = x[position]
	}
	w.centres.BindScalars(parameterLevel, own)
	w.runPersons(w.centres, g)
	for k := range w.latents {
		simd.Sub(w.row(w.variables, k), w.row(g.now.u, k), w.centres.Output(k))
	}
}

// standardise sets the blocks' draws in standard to those that give the latents in one class.
func (w *worker) standardise(g *group, x []float64, class int) {
	w.findResiduals(g, x, class)
	for _, b := range w.blocks {
		for i, row := range b.factor {
			residual := w.row(w.variables, b.latents[i])
			for j, e := range row[:i] {
				simd.MulAdd(residual, repeated(-e.at(x, w.positions[class])), w.row(w.standard, b.draws[j]), residual)
			}
			simd.Mul(w.row(w.standard, b.draws[i]), residual, repeated(1/row[i].at(x, w.positions[class])))
		}
	}
}

func (e entry) at(x []float64, positions []int) float64 {
	if e.parameter == model.None {
		return e.value
	}
	return x[positions[e.parameter]]
}
