package bayes

import (
	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/expr"
	"gochoice/gocore/simd"
)

// A person's mass matrix is I + S'HS, with H the curvature of their log-likelihood in the
// latents. H is learnt in the warm-up, while S is that of the present iteration. The
// matrix is factored as L D L', where L has a unit diagonal.

// personAlgebra is the algebra of those small matrices, with a person in each lane.
type personAlgebra struct {
	spread, gather simd.RowProducts   // S times a vector, and S' times one
	curve, mass    simd.RowProducts   // H S, and S' times that
	eliminate      []simd.RowProducts // the steps of the factorisation, by column
	forward, back  simd.RowProducts   // solve with L and with L', given minus L
	squares        simd.RowProducts
}

func newPersonAlgebra(latents, draws int, entries [][2]int) (a personAlgebra) {
	ofDraw := make([][]int, draws)
	for i, e := range entries {
		a.spread.Append(e[0], i, e[1])
		ofDraw[e[1]] = append(ofDraw[e[1]], i)
	}
	for d := range draws {
		a.squares.Append(0, d, d)
		for _, i := range ofDraw[d] {
			a.gather.Append(d, i, entries[i][0])
		}
		for k := range latents {
			for _, i := range ofDraw[d] {
				a.curve.Append(k*draws+d, expr.Packed(k, entries[i][0]), i)
			}
		}
		for other := range d + 1 {
			for _, i := range ofDraw[d] {
				a.mass.Append(expr.Packed(d, other), i, entries[i][0]*draws+other)
			}
		}
	}
	a.addFactorisation(draws)
	return a
}

func (a *personAlgebra) addFactorisation(size int) {
	a.eliminate = make([]simd.RowProducts, size)
	for j := range size {
		for i := j; i < size; i++ {
			for l := range j {
				a.eliminate[j].Append(expr.Packed(i, j), expr.Packed(i, l), expr.Packed(j, l))
			}
		}
		for l := range j {
			a.forward.Append(j, expr.Packed(j, l), l)
		}
		last := size - 1 - j
		for i := last + 1; i < size; i++ {
			a.back.Append(last, expr.Packed(i, last), i)
		}
	}
}

// personSpace holds the blocks that a move of a group's persons works in.
type personSpace struct {
	spread, curved, mass, minusL []float64
	scale                        []float64 // the step size over the root of D
	z, momentum, change          []float64
	step, fall, scratch          []float64 // one row each
}

func (m *Model) newPersonSpace() personSpace {
	draws := m.spec.Dimensions
	return personSpace{
		spread: m.newBlock(len(m.population.entries)), curved: m.newBlock(len(m.latents) * draws),
		mass: m.newBlock(expr.Packed(draws, 0)), minusL: m.newBlock(expr.Packed(draws, 0)), scale: m.newBlock(draws),
		z: m.newBlock(draws), momentum: m.newBlock(draws), change: m.newBlock(draws),
		step: m.newBlock(1), fall: m.newBlock(1), scratch: m.newBlock(1),
	}
}

func (c *chain) movePersons() {
	c.eachGroup(func(w *worker, g *group) {
		w.enter(w.machine, g, c.x)
		w.likelihood.Enter(g.index, c.x[:c.Mixture.Parameters])
		w.copyOutputs(w.spread, w.machine, len(c.latents))
		for lane, step := range g.steps {
			w.step[lane] = jittered(step, g.random)
		}
		w.factorMass(g)
		w.followPaths(g)
		w.acceptPaths(g, c.gain)
	})
}

// factorMass sets minusL and scale.
func (w *worker) factorMass(g *group) {
	a, draws := &w.algebra, w.spec.Dimensions
	clear(w.curved)
	clear(w.mass)
	for d := range draws {
		simd.Fill(w.row(w.mass, expr.Packed(d, d)), 1)
	}
	a.curve.Add(w.curved, g.curvature, w.spread, w.lanes)
	a.mass.Add(w.mass, w.spread, w.curved, w.lanes)
	for j := range draws {
		a.eliminate[j].Add(w.mass, w.mass, w.minusL, w.lanes)
		pivot, scale := w.row(w.mass, expr.Packed(j, j)), w.row(w.scale, j)
		simd.Max(pivot, pivot, repeated(1)) // as it is, but for rounding
		simd.Div(w.scratch, repeated(-1), pivot)
		for i := j + 1; i < draws; i++ {
			simd.Mul(w.row(w.minusL, expr.Packed(i, j)), w.row(w.mass, expr.Packed(i, j)), w.scratch)
		}
		simd.Sqrt(scale, pivot)
		simd.Div(scale, w.step, scale)
	}
}

// followPaths leaves the paths' ends in z and g.trial, and their fall in energy in fall.
func (w *worker) followPaths(g *group) {
	for i := range w.momentum {
		w.momentum[i] = g.random.NormFloat64()
	}
	copy(w.z, g.z)
	copy(g.trial.u, g.now.u)
	clear(w.fall)
	w.addEnergy(g.now, 1)
	steps := countSteps(floats.Sum(g.steps[:len(g.persons)]) / float64(len(g.persons)))
	w.kick(g.now, 0.5)
	for step := range steps {
		if step > 0 {
			w.kick(g.trial, 1)
		}
		w.drift(g.trial)
		w.likelihood.Evaluate(g.trial.likelihood, g.trial.u)
	}
	w.kick(g.trial, 0.5)
	w.addEnergy(g.trial, -1)
}

// kick changes the momentum by a part of a step along the gradient, S' slopes - z.
func (w *worker) kick(at point, part float64) {
	simd.Sub(w.change, repeated(0), w.z)
	w.algebra.gather.Add(w.change, w.spread, w.slopesAt(at), w.lanes)
	w.algebra.forward.Add(w.change, w.minusL, w.change, w.lanes)
	simd.Mul(w.change, w.change, w.scale)
	simd.MulAdd(w.momentum, w.change, repeated(part), w.momentum)
}

func (w *worker) drift(at point) {
	simd.Mul(w.change, w.momentum, w.scale)
	w.algebra.back.Add(w.change, w.minusL, w.change, w.lanes)
	simd.Add(w.z, w.z, w.change)
	w.algebra.spread.Add(at.u, w.spread, w.change, w.lanes)
}

// addEnergy adds sign times (z'z + momentum'momentum) / 2 - log-likelihood to fall.
func (w *worker) addEnergy(at point, sign float64) {
	clear(w.scratch)
	w.algebra.squares.Add(w.scratch, w.z, w.z, w.lanes)
	w.algebra.squares.Add(w.scratch, w.momentum, w.momentum, w.lanes)
	simd.MulAdd(w.fall, w.scratch, repeated(sign/2), w.fall)
	simd.MulAdd(w.fall, w.row(at.likelihood, 0), repeated(-sign), w.fall)
}

func (w *worker) acceptPaths(g *group, gain float64) {
	accepted := w.scratch
	clear(accepted)
	for lane, fall := range w.fall[:len(g.persons)] {
		if accepts(fall, g.random) {
			accepted[lane] = 1
		}
		g.steps[lane] = adapted(g.steps[lane], fall, gain)
	}
	w.selectRows(g.z, accepted, w.z)
	w.selectRows(g.now.u, accepted, g.trial.u)
	w.selectRows(g.now.likelihood, accepted, g.trial.likelihood)
}
