package bayes

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// path is one move of Hamiltonian Monte Carlo in a few dimensions.
type path struct {
	position     []float64
	lower, upper []float64 // nil if there are no bounds
	root         square    // the Cholesky factor of the mass matrix
	momentum     []float64 // in units that make it standard normal
}

// density gives a log-density and its gradient.
type density func(position []float64) (value float64, gradient []float64)

// mostBounces limits how often a step may meet the bounds.
const mostBounces = 100

// follow moves the position to the end of a path, and returns the fall in energy.
func (p *path) follow(step float64, random *rand.Rand, atStart, elsewhere density) (fall float64) {
	p.momentum = make([]float64, len(p.position))
	for i := range p.momentum {
		p.momentum[i] = random.NormFloat64()
	}
	value, gradient := atStart(p.position)
	before, length := floats.Dot(p.momentum, p.momentum)/2-value, jittered(step, random)
	p.root.solve(gradient)
	for range countSteps(step) {
		floats.AddScaled(p.momentum, length/2, gradient)
		if !p.drift(length) {
			return math.Inf(-1)
		}
		value, gradient = elsewhere(p.position)
		p.root.solve(gradient)
		floats.AddScaled(p.momentum, length/2, gradient)
	}
	return before - (floats.Dot(p.momentum, p.momentum)/2 - value)
}

// drift moves the position for a time, and reflects it at the bounds. It reports whether it could.
func (p *path) drift(time float64) bool {
	velocity := make([]float64, len(p.position))
	for range mostBounces {
		copy(velocity, p.momentum)
		if p.root.solveTransposed(velocity); !isFinite(floats.Sum(velocity)) {
			return false
		}
		until, wall := p.firstWall(velocity, time)
		floats.AddScaled(p.position, until, velocity)
		for i := range p.lower { // for rounding
			p.position[i] = min(max(p.position[i], p.lower[i]), p.upper[i])
		}
		if time -= until; wall < 0 {
			return true
		}
		normal := make([]float64, len(velocity))
		normal[wall] = 1
		p.root.solve(normal)
		floats.AddScaled(p.momentum, -2*velocity[wall]/floats.Dot(normal, normal), normal)
	}
	return false
}

// firstWall returns when the position first meets a bound and in which dimension, or the whole time and -1.
func (p *path) firstWall(velocity []float64, time float64) (until float64, wall int) {
	until, wall = time, -1
	for i := range p.lower {
		if reach := max((p.lower[i]-p.position[i])/velocity[i], (p.upper[i]-p.position[i])/velocity[i]); reach < until {
			until, wall = reach, i
		}
	}
	return until, wall
}
