package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// noncentredMove moves all parameters at once, while each person's z stays. Its matrices
// are in the moving parameters.
type noncentredMove struct {
	prior    *tape.Machine
	vectors  []float64 // its inputs after the parameters
	step     float64
	measured []float64 // the mean curvature so far in the warm-up
	mass     square    // the same, positive definite
	root     square    // the Cholesky factor of the present mass matrix
}

func (m *Model) newNoncentredMove() noncentredMove {
	lanes := simd.Padded(len(m.latents))
	return noncentredMove{prior: m.priorDensity.NewMachine(lanes), vectors: simd.Aligned((len(m.latents) + 1) * lanes), step: firstStep}
}

// logLikelihood returns that of the parameters given z, and its gradient. It leaves the
// groups' trial points there.
func (c *chain) logLikelihood(x []float64) (value float64, gradient []float64) {
	c.eachGroup(func(w *worker, g *group) {
		w.evaluateAt(g.trial, g, x)
		w.sumScores(g, g.trial)
	})
	return c.sumGroups()
}

// presentLikelihood is logLikelihood at the chain's own state, where the slopes are known.
func (c *chain) presentLikelihood(x []float64) (value float64, gradient []float64) {
	c.eachGroup(func(w *worker, g *group) {
		w.enter(w.machine, g, x)
		w.runDraws(w.machine, g.z)
		w.sumScores(g, g.now)
	})
	return c.sumGroups()
}

func (c *chain) sumGroups() (value float64, gradient []float64) {
	total := make([]float64, 1+len(c.x))
	for _, g := range c.groups {
		floats.Add(total, g.sums)
	}
	return total[0], total[1:]
}

func (c *chain) withPrior(likelihood density) density {
	return func(x []float64) (float64, []float64) {
		value, gradient := likelihood(x)
		prior := c.runPrior(x)
		for p := range gradient {
			gradient[p] += simd.Sum(prior.Output(1 + p))
		}
		return value + simd.Sum(prior.Output(0)), gradient
	}
}

// runPrior binds the inputs that compilePrior describes.
func (c *chain) runPrior(x []float64) *tape.Machine {
	move, lanes := &c.noncentred, simd.Padded(len(c.latents))
	for _, b := range c.blocks {
		for lane, k := range b.latents {
			move.vectors[k*lanes+lane] = math.Sqrt(c.scales[k])
		}
	}
	move.vectors[len(c.latents)*lanes] = 1
	move.prior.BindScalars(0, x)
	move.prior.BindBlock(0, len(x), move.vectors, lanes)
	move.prior.Run(0)
	return move.prior
}

// inMoving picks the moving parameters' values.
func (m *Model) inMoving(values []float64) []float64 {
	picked := make([]float64, len(m.moving))
	for i, p := range m.moving {
		picked[i] = values[p]
	}
	return picked
}

func (c *chain) moveNoncentred() {
	move, x := &c.noncentred, slices.Clone(c.x)
	if len(c.moving) == 0 {
		return
	}
	posterior := func(likelihood density) density {
		return func(position []float64) (float64, []float64) {
			for i, p := range c.moving {
				x[p] = position[i]
			}
			value, gradient := c.withPrior(likelihood)(x)
			return value, c.inMoving(gradient)
		}
	}
	c.followScales()
	path := path{position: c.inMoving(x), lower: c.inMoving(c.lower), upper: c.inMoving(c.upper), root: move.root}
	fall := path.follow(move.step, c.random, posterior(c.presentLikelihood), posterior(c.logLikelihood))
	if accepts(fall, c.random) {
		c.x = x
		c.acceptTrial()
	}
	move.step = adapted(move.step, fall, c.gain)
}

// followScales adds the curvature of the default prior's inverse Wisharts to the mass matrix.
// It may depend on their scales, as those stay during the move. In row k and column j of a
// factor it is about nu + j + 2 times the mean of the k-th diagonal entry of Sigma's inverse.
func (c *chain) followScales() {
	move := &c.noncentred
	if len(c.scaledRows) == 0 {
		return
	}
	copy(move.root.values, move.mass.values)
	for _, row := range c.scaledRows {
		for n, i := range row.entries {
			move.root.row(i)[i] += float64(spreadDF+n%row.columns+2) * row.degrees / c.scales[row.latent]
		}
	}
	move.root.mustFactor()
}
