package expr

// Hessian returns the second derivatives of root in the leaves, as the rows of their lower
// triangle. It gives up, and returns nil, once it has taken more than most steps, each of a node or two.
//
// With n' the root's derivative in a node n, and p the derivative of n in its argument a,
//
//	H = sum over n and a of n' (the gradient of a) (the gradient of p)'.
//
// Sums add nothing, and most other nodes depend on few leaves. So a log-sum of J terms takes
// about J^2 / 2 products, where the Tangent of each slope would go through all of it J times.
func (g *Graph) Hessian(root Node, leaves []Node, most int) []Node {
	order, adjoints := g.backward(root, leaves)
	f := newForward(g, leaves, most)
	hessian := make([]Node, Packed(len(leaves), 0))
	for _, n := range order {
		term := g.terms[n]
		for i, arg := range term.Operands() {
			if adjoints[n] != Zero && adjoints[arg] != Zero {
				f.addOuterProduct(hessian, adjoints[n], arg, g.partial(n, i))
			}
		}
		if f.isSpent() {
			return nil
		}
	}
	return hessian
}

// Packed returns the place of entry k, l among the rows of a lower triangle.
func Packed(k, l int) int { return max(k, l)*(max(k, l)+1)/2 + min(k, l) }

// forward finds nodes' gradients in some leaves, by forward mode, when they are first needed.
type forward struct {
	*Graph
	gradients map[Node][]slope
	stepsLeft int // not measured by the graph's growth, which depends on what it held before
}

// A gradient lists the slopes that are not zero, by ascending leaf.
type slope struct {
	leaf int32
	node Node
}

func newForward(g *Graph, leaves []Node, steps int) *forward {
	f := &forward{Graph: g, gradients: map[Node][]slope{}, stepsLeft: steps}
	for k, leaf := range leaves {
		f.gradients[leaf] = []slope{{int32(k), One}}
	}
	return f
}

func (f *forward) isSpent() bool { return f.stepsLeft < 0 }

// addOuterProduct adds the lower triangle of weight (the gradient of a) (the gradient of b)'.
func (f *forward) addOuterProduct(triangle []Node, weight, a, b Node) {
	right := f.gradient(b)
	if len(right) == 0 {
		return
	}
	for _, k := range f.gradient(a) {
		for _, l := range right {
			if l.leaf > k.leaf || f.isSpent() {
				break
			}
			entry := &triangle[Packed(int(k.leaf), int(l.leaf))]
			*entry = f.Add(*entry, f.Gate(f.Gate(weight, k.node), l.node))
			f.stepsLeft--
		}
	}
}

func (f *forward) gradient(n Node) []slope {
	gradient, known := f.gradients[n]
	if known {
		return gradient
	}
	var args [3][]slope
	term := f.terms[n]
	for i, arg := range term.Operands() {
		if !term.Op.isFlatIn(i) {
			args[i] = f.gradient(arg)
		}
	}
	for len(args[0])+len(args[1])+len(args[2]) > 0 && !f.isSpent() {
		leaf, rates := takeFirstLeaf(&args)
		f.stepsLeft--
		if rate := f.rate(n, rates); rate != Zero {
			gradient = append(gradient, slope{leaf, rate})
		}
	}
	f.gradients[n] = gradient
	return gradient
}

// takeFirstLeaf removes the gradients' slopes in the first leaf that any has, and returns them.
func takeFirstLeaf(gradients *[3][]slope) (leaf int32, slopes [3]Node) {
	leaf = -1
	for _, gradient := range gradients {
		if len(gradient) > 0 && (leaf < 0 || gradient[0].leaf < leaf) {
			leaf = gradient[0].leaf
		}
	}
	for i, gradient := range gradients {
		if len(gradient) > 0 && gradient[0].leaf == leaf {
			slopes[i], gradients[i] = gradient[0].node, gradient[1:]
		}
	}
	return leaf, slopes
}
