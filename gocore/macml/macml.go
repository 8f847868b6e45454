// Package macml computes Bhat's approximate composite marginal likelihood of
// normally mixed logit and probit models, and its exact gradient.
//
// A choice is a set of events, one for each rival alternative: that the rival
// loses to the chosen one. The chosen one's advantage in utility, apart from
// logit errors, is normal. Writing those errors as normal mixtures gives the
// probability of each event and the covariance of each two (event.go, within.go,
// across.go). The Solow-Joe approximation turns these into the probability of
// one task or two (solowjoe.go, mirror.go), and a person's composite
// log-likelihood is a weighted sum over pairs of tasks (pairs.go, damping.go,
// person.go).
package macml

import "gochoice/gocore/fault"

//go:generate go run -C ../../tools/mixtures .

// The sizes of mixture that there are tables for.
const (
	minComponents = 3
	maxComponents = 10
)

// Settings choose the approximation.
type Settings struct {
	Components int    // normals in each mixture of a logit kernel
	Literal    bool   // follow the paper: take the mixture sums term by term, and damp nothing
	MaxPairs   int    // pairs of tasks per person; 0 for pairsPerTask times the tasks
	Seed       uint64 // of the order of events and the choice of pairs
	FirstTask  int    // tasks that come before these, in a share of a larger sample
}

func (s Settings) validate() error {
	if s.Components < minComponents || s.Components > maxComponents {
		return fault.New(fault.Argument, "MACML takes %d to %d mixture components, not %d",
			minComponents, maxComponents, s.Components)
	}
	if s.MaxPairs < 0 {
		return fault.New(fault.Argument, "the cap on pairs per person cannot be %d", s.MaxPairs)
	}
	return nil
}
