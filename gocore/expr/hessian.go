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
	f, hessian := newForward(g, leaves, most), make([]Node, Packed(len(leaves), 0))
	if f.eachProduct(root, leaves, func(weight, a, p Node) { f.addOuterProduct(hessian, weight, a, p) }); f.isSpent() {
		return nil
	}
	return hessian
}

// eachProduct calls use with n', a and p for each term of that sum, until the steps are spent.
func (f *forward) eachProduct(root Node, leaves []Node, use func(weight, a, p Node)) {
	order, adjoints := f.backward(root, leaves)
	for _, n := range order {
		term := f.terms[n]
		for i, arg := range term.Operands() {
			if adjoints[n] != Zero && adjoints[arg] != Zero && !f.isSpent() {
				use(adjoints[n], arg, f.partial(n, i))
			}
		}
	}
}

// Packed returns the place of entry k, l among the rows of a lower triangle.
func Packed(k, l int) int { return max(k, l)*(max(k, l)+1)/2 + min(k, l) }

// forward finds nodes' gradients in some leaves, by forward mode, when they are first needed.
type forward struct {
	*Graph
	gradients map[Node][]Slope
	stepsLeft int // not measured by the graph's growth, which depends on what it held before
}

// Slope is an entry of a gradient, which lists those that are not zero by ascending leaf.
type Slope struct {
	Leaf int // its place among the leaves
	Node Node
}

func newForward(g *Graph, leaves []Node, steps int) *forward {
	f := &forward{Graph: g, gradients: map[Node][]Slope{}, stepsLeft: steps}
	for k, leaf := range leaves {
		f.gradients[leaf] = []Slope{{k, One}}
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
			if l.Leaf > k.Leaf || f.isSpent() {
				break
			}
			entry := &triangle[Packed(k.Leaf, l.Leaf)]
			*entry = f.Add(*entry, f.Gate(f.Gate(weight, k.Node), l.Node))
			f.stepsLeft--
		}
	}
}

func (f *forward) gradient(n Node) []Slope {
	gradient, known := f.gradients[n]
	if known {
		return gradient
	}
	var args [3][]Slope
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
			gradient = append(gradient, Slope{leaf, rate})
		}
	}
	f.gradients[n] = gradient
	return gradient
}

// takeFirstLeaf removes the gradients' slopes in the first leaf that any has, and returns them.
func takeFirstLeaf(gradients *[3][]Slope) (leaf int, slopes [3]Node) {
	leaf = -1
	for _, gradient := range gradients {
		if len(gradient) > 0 && (leaf < 0 || gradient[0].Leaf < leaf) {
			leaf = gradient[0].Leaf
		}
	}
	for i, gradient := range gradients {
		if len(gradient) > 0 && gradient[0].Leaf == leaf {
			slopes[i], gradients[i] = gradient[0].Node, gradient[1:]
		}
	}
	return leaf, slopes
}
