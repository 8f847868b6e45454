package expr

import "slices"

// Outer stands for Left Right' + Right Left'.
type Outer struct{ Left, Right []Slope }

// OuterProducts returns the Hessian of root as a sum of terms, for a caller that can multiply
// long vectors faster than a tape could. These are the terms of Hessian, with all that share
// their longer gradient added up. It reports false once it has taken more than most steps.
func (g *Graph) OuterProducts(root Node, leaves []Node, most int) (terms []Outer, ok bool) {
	f, termOf := newForward(g, leaves, most), map[Node]int{}
	f.eachProduct(g.Mul(g.Constant(0.5), root), leaves, func(weight, short, long Node) {
		if len(f.gradient(long)) == 0 {
			return
		}
		if len(f.gradient(short)) > len(f.gradient(long)) {
			short, long = long, short
		}
		if _, known := termOf[long]; !known {
			termOf[long], terms = len(terms), append(terms, Outer{Right: f.gradient(long)})
		}
		term := &terms[termOf[long]]
		term.Left = f.addMultiple(term.Left, weight, f.gradient(short))
	})
	return terms, !f.isSpent()
}

// addMultiple returns sum + weight * gradient.
func (f *forward) addMultiple(sum []Slope, weight Node, gradient []Slope) []Slope {
	for _, slope := range gradient {
		i, found := slices.BinarySearchFunc(sum, slope.Leaf, func(s Slope, leaf int) int { return s.Leaf - leaf })
		if !found {
			sum = slices.Insert(sum, i, Slope{slope.Leaf, Zero})
		}
		sum[i].Node = f.Add(sum[i].Node, f.Gate(weight, slope.Node))
		f.stepsLeft--
	}
	return sum
}
