package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/expr"
	"gochoice/gocore/simd"
)

const (
	// settlingMoves of the persons alone come first, so that their tastes suit their choices
	// before the population is drawn from them.
	settlingMoves = 10
	measureEvery  = 10   // iterations, for the persons' curvature
	learningPart  = 0.75 // of the warm-up; in the rest only step sizes adapt
)

// warmUp learns the mass matrices in windows that double in length, and the step sizes throughout.
func (c *chain) warmUp(iterations int, progress func()) {
	c.measurePersons(1)
	c.adoptCurvatures()
	for range settlingMoves {
		c.gain = 1
		c.movePersons()
	}
	c.learnMass()
	last := int(learningPart * float64(iterations))
	windowStart, windowEnd, measurements := 0, measureEvery, 0
	for i := 1; i <= iterations; i++ {
		c.gain = 2 / math.Pow(float64(i-windowStart+3), 0.6)
		c.iterate()
		progress()
		if i <= last && i%measureEvery == 0 {
			measurements++
			c.measurePersons(2 / float64(measurements+1)) // later ones count more
		}
		if i <= last && (i == windowEnd || i == last) {
			c.adoptCurvatures()
			c.learnMass()
			windowStart, windowEnd = i, 2*i
		}
	}
	c.gain = 0
}

// measurePersons moves each person's measured curvature part of the way to their present
// one, which comes from differences of the slopes over a small part of each latent's spread.
func (c *chain) measurePersons(part float64) {
	c.eachGroup(func(w *worker, g *group) {
		w.enter(w.machine, g, c.x)
		w.likelihood.Enter(g.index, c.x[:c.Mixture.Parameters])
		floats.Scale(1-part, g.measured)
		for k := range c.latents {
			w.differenceStep(w.step, k)
			copy(g.trial.u, g.now.u)
			simd.Add(w.row(g.trial.u, k), w.row(g.trial.u, k), w.step)
			w.likelihood.Evaluate(g.trial.likelihood, g.trial.u)
			for l := range k + 1 {
				before, after, measured := w.row(w.slopesAt(g.now), l), w.row(w.slopesAt(g.trial), l), w.row(g.measured, expr.Packed(k, l))
				for lane, step := range w.step {
					if curvature := (before[lane] - after[lane]) / step; isFinite(curvature) {
						measured[lane] += part * curvature
					}
				}
			}
		}
	})
}

func (w *worker) differenceStep(dst []float64, latent int) {
	clear(dst)
	for i, e := range w.population.entries {
		if slope := w.machine.Output(len(w.latents) + i); e[0] == latent {
			simd.MulAdd(dst, slope, slope, dst)
		}
	}
	simd.Sqrt(dst, dst)
	simd.Mul(dst, dst, repeated(1e-6))
}

// adoptCurvatures makes the measured curvatures, once positive definite, those of the moves.
func (c *chain) adoptCurvatures() {
	c.eachGroup(func(_ *worker, g *group) {
		own := newSquare(len(c.latents))
		for lane := range g.persons {
			for k := range own.size {
				for l := range k + 1 {
					own.row(k)[l] = g.measured[expr.Packed(k, l)*c.lanes+lane]
				}
			}
			positive := own.madePositive()
			for k := range own.size {
				for l := range k + 1 {
					g.curvature[expr.Packed(k, l)*c.lanes+lane] = positive.at(k, l)
				}
			}
		}
	})
}

// learnMass measures the curvature in the parameters given z, and averages it with the earlier ones.
func (c *chain) learnMass() {
	move, curvature := &c.noncentred, c.measureParameters()
	if curvature.size == 0 {
		return
	}
	if move.measured != nil {
		floats.Add(curvature.values, move.measured)
		floats.Scale(0.5, curvature.values)
	}
	move.measured = curvature.values
	move.mass = curvature.madePositive()
	for i, p := range c.moving {
		move.mass.row(i)[i] += math.Pow(c.widthOf(p), -2)
	}
	move.root = move.mass.clone()
	move.root.mustFactor()
	c.chooseStretched()
}

// widthOf returns the longest move that one of the mixture's parameters could need.
func (m *Model) widthOf(position int) float64 {
	if position >= m.Mixture.Parameters || slices.Contains(m.Mixture.Specific, position) {
		return classScale * m.unitOf(position)
	}
	return min(m.Scales[position], normalScale*m.units[position], m.upper[position]-m.lower[position])
}

// unitOf returns the unit of one of the mixture's parameters.
func (m *Model) unitOf(position int) float64 {
	if own := position - m.Mixture.Parameters; own >= 0 {
		return m.units[m.Mixture.Specific[own%len(m.Mixture.Specific)]]
	}
	return m.units[position]
}

// measureParameters takes differences over a tenth of each parameter's last known width, which
// is long enough to see the kinks of censored coefficients as curvature.
func (c *chain) measureParameters() square {
	curvature := newSquare(len(c.moving))
	target := c.logLikelihood // the default prior's curvature is added by formula
	if c.wishart != nil {
		target = c.withPrior(target)
	}
	_, before := target(c.x)
	for i, p := range c.moving {
		step, x := 1e-5*c.unitOf(p), slices.Clone(c.x)
		if earlier := c.noncentred.measured; earlier != nil && earlier[i*curvature.size+i] > 0 {
			step = min(0.01*c.unitOf(p), 0.1/math.Sqrt(earlier[i*curvature.size+i]))
		}
		if x[p]+step > c.upper[p] {
			step = -step
		}
		x[p] += step
		_, after := target(x)
		for j, q := range c.moving {
			if change := (before[q] - after[q]) / step; isFinite(change) {
				curvature.row(i)[j] += change / 2
				curvature.row(j)[i] += change / 2
			}
		}
	}
	return curvature
}
