package bayes

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/tape"
)

// noncentredMove moves all parameters at once, while each person's z stays.
type noncentredMove struct {
	prior *tape.Machine
	step  float64
	// root has a row for each moving parameter. Times its transpose, it is the inverse
	// of the mass matrix, so it turns a standard normal momentum into a velocity.
	root     [][]float64
	measured []float64 // the mean curvature so far in the warm-up
}

// mostBounces limits how often a step may meet the bounds.
const mostBounces = 100

func (m *Model) newNoncentredMove() noncentredMove {
	return noncentredMove{prior: m.priorDensity.NewMachine(8), step: firstStep}
}

// logPosterior returns the log-density of the parameters given z, and its gradient. It
// leaves the groups' trial points there.
func (c *chain) logPosterior(x []float64) (value float64, gradient []float64) {
	c.eachGroup(func(w *worker, g *group) {
		w.evaluateAt(g.trial, g, x)
		w.sumScores(g, g.trial)
	})
	return c.addPrior(x)
}

// presentPosterior is logPosterior at the chain's own state, whose likelihood is known.
func (c *chain) presentPosterior() (value float64, gradient []float64) {
	c.eachGroup(func(w *worker, g *group) {
		w.enter(w.machine, g, c.x)
		w.runDraws(w.machine, g.z)
		w.sumScores(g, g.now)
	})
	return c.addPrior(c.x)
}

// addPrior adds the prior to the groups' sums.
func (c *chain) addPrior(x []float64) (value float64, gradient []float64) {
	prior, total := c.noncentred.prior, make([]float64, 1+len(x))
	prior.BindScalars(0, x)
	prior.Run(0)
	for i := range total {
		total[i] = prior.At(i, 0)
	}
	for _, g := range c.groups {
		floats.Add(total, g.sums)
	}
	return total[0], total[1:]
}

func (c *chain) moveNoncentred() {
	move := &c.noncentred
	x, momentum := slices.Clone(c.x), make([]float64, len(c.moving))
	if len(momentum) == 0 {
		return
	}
	for i := range momentum {
		momentum[i] = c.random.NormFloat64()
	}
	kick := func(gradient []float64, time float64) {
		for i, p := range c.moving {
			floats.AddScaled(momentum, time*gradient[p], move.root[i])
		}
	}
	value, gradient := c.presentPosterior()
	fall, step, valid := floats.Dot(momentum, momentum)/2-value, jittered(move.step, c.random), true
	for range countSteps(move.step) {
		kick(gradient, step/2)
		if valid = c.drift(x, momentum, step); !valid {
			break
		}
		value, gradient = c.logPosterior(x)
		kick(gradient, step/2)
	}
	if fall -= floats.Dot(momentum, momentum)/2 - value; !valid {
		fall = -1e300
	}
	if accepts(fall, c.random) {
		c.x = x
		c.acceptTrial()
	}
	move.step = adapted(move.step, fall, c.gain)
}

// drift moves x for a time, and reflects it at the bounds. It reports whether it could.
func (c *chain) drift(x, momentum []float64, time float64) bool {
	root, velocity := c.noncentred.root, make([]float64, len(c.moving))
	for range mostBounces {
		until, wall := time, -1
		for i, p := range c.moving {
			if velocity[i] = floats.Dot(root[i], momentum); !isFinite(velocity[i]) {
				return false
			}
			if reach := max((c.lower[p]-x[p])/velocity[i], (c.upper[p]-x[p])/velocity[i]); reach < until {
				until, wall = reach, i
			}
		}
		for i, p := range c.moving {
			x[p] = min(max(x[p]+until*velocity[i], c.lower[p]), c.upper[p])
		}
		if time -= until; wall < 0 {
			return true
		}
		floats.AddScaled(momentum, -2*velocity[wall]/floats.Dot(root[wall], root[wall]), root[wall])
	}
	return false
}
