package main

import (
	"cmp"
	"math"
	"slices"
)

type component struct{ weight, mean, sd float64 }

// A mixture of normals, narrowest first.
type mixture []component

// tail is P(X < x) for side 1 and P(X > x) for side -1.
func (m mixture) tail(x, side float64) float64 {
	sum := 0.0
	for _, c := range m {
		sum += c.weight * math.Erfc(-side*(x-c.mean)/(c.sd*math.Sqrt2)) / 2
	}
	return sum
}

// resized spreads size components along the path that m's components trace.
func (m mixture) resized(size int) mixture {
	result := make(mixture, size)
	for i := range result {
		at := (float64(i)-float64(size-1)/2)*(float64(len(m))-0.5)/(float64(size)-0.5) + float64(len(m)-1)/2
		left := min(max(int(at), 0), len(m)-2)
		a, b, share := m[left], m[left+1], at-float64(left)
		result[i] = component{
			weight: a.weight * math.Pow(b.weight/a.weight, share),
			mean:   a.mean + share*(b.mean-a.mean),
			sd:     a.sd * math.Pow(b.sd/a.sd, share),
		}
	}
	return result.normalised()
}

// normalised scales the weights to sum to 1 and sorts the components, in place.
func (m mixture) normalised() mixture {
	total := 0.0
	for _, c := range m {
		total += c.weight
	}
	for i := range m {
		m[i].weight /= total
	}
	slices.SortFunc(m, func(a, b component) int { return cmp.Compare(a.sd, b.sd) })
	return m
}

// moved adds a step in each component's log weight, mean and log deviation.
func (m mixture) moved(step []float64) mixture {
	result := make(mixture, len(m))
	for i, c := range m {
		result[i] = component{c.weight * math.Exp(step[3*i]), c.mean + step[3*i+1], c.sd * math.Exp(step[3*i+2])}
	}
	return result.normalised()
}
