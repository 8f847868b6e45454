package bayes

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// relabelRounds is how often the draws are matched to their own mean.
const relabelRounds = 5

// relabel gives a mixture's classes the same meaning in all draws, as the posterior is the
// same for any order of them. Each draw takes the order that brings its classes nearest to
// the mean of all draws. The class with the largest share comes first.
func (m *Model) relabel(chains []*chain) {
	last := chains[0].draws[len(chains[0].draws)-1]
	pivot := m.profiles(last)
	for range relabelRounds {
		pivot = m.matchAll(chains, pivot)
	}
	slices.SortStableFunc(pivot, func(a, b []float64) int { return cmp.Compare(b[0], a[0]) })
	m.matchAll(chains, pivot)
}

// profiles describes each class of a draw: its share, then its parameters in their units.
func (m *Model) profiles(x []float64) (profiles [][]float64) {
	for class, share := range m.shares(x) {
		profile := []float64{share}
		for _, p := range m.Mixture.Specific {
			profile = append(profile, x[m.Mixture.Position(class, p)]/m.units[p])
		}
		profiles = append(profiles, profile)
	}
	return profiles
}

// matchAll reorders every draw to match the pivot, and returns their mean profiles.
func (m *Model) matchAll(chains []*chain, pivot [][]float64) (mean [][]float64) {
	for _, profile := range pivot {
		mean = append(mean, make([]float64, len(profile)))
	}
	for _, c := range chains {
		snapshots := c.snapshots
		for i, x := range c.draws {
			profiles := m.profiles(x)
			order := nearestOrder(profiles, pivot)
			m.reorder(x, order)
			for class, old := range order {
				floats.AddScaled(mean[class], 1/float64(len(chains)*len(c.draws)), profiles[old])
			}
			if len(snapshots) > 0 && snapshots[0].iteration == i {
				for person, old := range snapshots[0].classes {
					snapshots[0].classes[person] = int32(slices.Index(order, int(old)))
				}
				snapshots = snapshots[1:]
			}
		}
	}
	return mean
}

// nearestOrder returns the profile for each of the pivot's. It swaps pairs while that brings them nearer.
func nearestOrder(profiles, pivot [][]float64) []int {
	order := make([]int, len(pivot))
	for class := range order {
		order[class] = class
	}
	likeness := func(class, old int) float64 { return floats.Dot(pivot[class], profiles[old]) }
	for swapped := true; swapped; {
		swapped = false
		for a := range order {
			for b := range a {
				if likeness(a, order[b])+likeness(b, order[a]) > likeness(a, order[a])+likeness(b, order[b]) {
					order[a], order[b], swapped = order[b], order[a], true
				}
			}
		}
	}
	return order
}

func (m *Model) reorder(x []float64, order []int) {
	before := slices.Clone(x)
	for class, old := range order {
		for _, p := range m.Mixture.Specific {
			x[m.Mixture.Position(class, p)] = before[m.Mixture.Position(old, p)]
		}
		if class > 0 {
			x[m.Mixture.LogOdds(class)] = m.logOdds(before, old) - m.logOdds(before, order[0])
		}
	}
}
