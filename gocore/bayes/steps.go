package bayes

import (
	"math"
	"math/rand/v2"
)

// All Hamiltonian moves have a mass matrix that makes their target about a standard
// normal. A path of length pi/2 would then end at an independent draw.
const (
	pathLength   = 1.9
	firstStep    = 0.4
	longestStep  = 0.75
	mostSteps    = 10
	targetAccept = 0.75
)

// countSteps returns the number of leapfrog steps for a path.
func countSteps(step float64) int { return int(min(mostSteps, math.Ceil(pathLength/step))) }

// jittered varies a step size. The rare short steps let a chain leave a narrow place.
func jittered(step float64, random *rand.Rand) float64 {
	u := random.Float64()
	if u < 0.05 {
		return step * u * 16
	}
	return step * (0.8 + 0.4*u)
}

// accepts decides a move that lowers the energy by so much. NaN is a rejection.
func accepts(fall float64, random *rand.Rand) bool {
	return -fall < random.ExpFloat64() && isFinite(fall)
}

// adapted moves a step size towards the target rate of acceptance, by Robbins and Monro's rule.
func adapted(step, fall, gain float64) float64 {
	if gain == 0 {
		return step
	}
	chance := 0.0
	if isFinite(fall) {
		chance = math.Exp(min(fall, 0))
	}
	return min(longestStep, step*math.Exp(gain*(chance-targetAccept)))
}
