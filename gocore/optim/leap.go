package optim

import "math"

// Steps are measured by how sharply the function depends on each parameter. That
// fails for one that has next to no effect at the current point only, such as the
// share of two equal classes: it may be sent a million units away at no apparent
// cost. A parameter that is merely in small units keeps its scale along the way.

// usualMove is how far a parameter may go when nothing is known of its scale.
func usualMove(x float64) float64 { return max(math.Abs(x), 1) }

// leaps returns the parameters that moved far and changed their scale utterly.
func leaps(from, to *point) []int {
	if to.Outer == nil {
		return nil
	}
	var leapt []int
	for k, x := range from.x {
		if math.Abs(to.x[k]-x) > 10*usualMove(x) {
			if growth := to.Outer.At(k, k) / from.Outer.At(k, k); !(growth > 1e-4 && growth < 1e4) {
				leapt = append(leapt, k)
			}
		}
	}
	return leapt
}
