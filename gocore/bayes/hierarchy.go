package bayes

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
)

// hierarchy cuts a model in two at its latents: the normal variables
//
//	u = a(parameters, person's data) + S(parameters) z,
//
// such as a normal coefficient or the logarithm of a lognormal one. Above the cut is the
// population. Below it is the likelihood, which sees the draws z only through u.
type hierarchy struct {
	spec    *model.Spec
	latents []expr.Node
	below   model.Plan  // Draw(k) stands for the k-th latent
	tastes  []expr.Node // the spec's Random
	slopes  [][]expr.Node
	scores  [][]expr.Node // by latent: its derivative in each parameter
	direct  []bool        // by parameter: whether it also acts below the cut
}

// newHierarchy takes the parameters that are held as constants.
func newHierarchy(spec *model.Spec, data *model.Data, held map[int]float64) (*hierarchy, error) {
	if err := checkKind(spec); err != nil {
		return nil, err
	}
	plans, err := model.Plans(spec, data)
	if err != nil {
		return nil, err
	}
	g, constants := spec.Graph, map[expr.Node]expr.Node{}
	for p := range spec.Parameters {
		if value, ok := held[p]; ok {
			constants[g.Parameter(p)] = g.Constant(value)
		}
	}
	stated := append(slices.Clone(plans[0].Coefficients), plans[0].LogOnce)
	if err := checkLinear(g, stated); err != nil {
		return nil, err
	}
	roots := g.Substitute(stated, constants)
	h := &hierarchy{spec: spec, below: plans[0], latents: findLatents(g, roots), tastes: g.Substitute(plans[0].Random, constants)}
	if len(h.latents) == 0 {
		return nil, refuse("Hierarchical Bayes needs a random coefficient, and this model has none that varies.")
	}
	h.cut(roots)
	return h, nil
}

func refuse(reason string) error {
	return fault.New(fault.Unsupported, "%s\nUse `estimator = \"msl\"` for this model.", reason)
}

func checkKind(spec *model.Spec) error {
	switch {
	case len(spec.Classes) > 1:
		return fault.New(fault.Unsupported, "Hierarchical Bayes takes no latent classes.\n"+
			"For a mixture of normal distributions, use `estimator_bayes(components =)`.")
	case spec.InnerDimensions > 0:
		return refuse("Hierarchical Bayes samples one set of tastes for each person, so it takes no `per_task()` draws.")
	case spec.FamilyDimensions+spec.TaskDimensions > 0:
		return refuse("Hierarchical Bayes needs exact choice probabilities, and this model's are simulated.")
	}
	return nil
}

// checkLinear refuses a draw that is transformed before it has a mean or a spread.
func checkLinear(g *expr.Graph, roots []expr.Node) error {
	linear := model.LinearNodes(g, roots)
	isBare := func(n expr.Node) bool { return linear[n] && g.DependsOnlyOn(n, expr.Draws) }
	for _, n := range g.Reachable(roots, func(n expr.Node) bool { return linear[n] }) {
		if term := g.Term(n); !linear[n] && slices.ContainsFunc(term.Operands(), isBare) && !isSumOrChoice(term.Op) {
			return refuse("Hierarchical Bayes needs each draw to enter through a linear normal coefficient, as in " +
				"`b$mean + b$sd * z$name`, which may then be transformed. Here a draw itself is transformed, " +
				"or multiplied by another.")
		}
	}
	return nil
}

func isSumOrChoice(op expr.Op) bool {
	return op == expr.OpAdd || op == expr.OpSub || op == expr.OpSelect
}

// findLatents returns the largest sums of multiples of draws and of terms without draws. A
// sum that is read twice is a latent itself, and no part of a larger one.
func findLatents(g *expr.Graph, roots []expr.Node) []expr.Node {
	steady := func(n expr.Node) bool { return !g.DependsOn(n, expr.Draws) }
	nodes, readers := g.Reachable(roots, steady), map[expr.Node]int{}
	for _, n := range roots {
		readers[n] = 1
	}
	for _, n := range nodes {
		term := g.Term(n)
		for _, operand := range term.Operands() {
			readers[operand]++
		}
	}
	multiple, sum := map[expr.Node]bool{}, map[expr.Node]bool{}
	scales := func(a, b expr.Node) bool { return multiple[a] && g.DependsOnlyOn(b, expr.Parameters) }
	adds := func(n expr.Node) bool { return steady(n) || multiple[n] || sum[n] && readers[n] == 1 }
	for _, n := range slices.DeleteFunc(nodes, steady) {
		term := g.Term(n)
		a, b := term.Args[0], term.Args[1]
		multiple[n] = term.Op == expr.OpDraw || term.Op == expr.OpMul && (scales(a, b) || scales(b, a))
		sum[n] = (term.Op == expr.OpAdd || term.Op == expr.OpSub) && adds(a) && adds(b)
	}
	return g.Frontier(roots, func(n expr.Node) bool { return multiple[n] || sum[n] })
}

func (h *hierarchy) cut(roots []expr.Node) {
	g, standIns := h.spec.Graph, map[expr.Node]expr.Node{}
	draws, parameters := expr.Leaves(h.spec.Dimensions, g.Draw), h.spec.ParameterNodes()
	for k, latent := range h.latents {
		standIns[latent] = g.Draw(k)
		h.slopes, h.scores = append(h.slopes, g.Gradient(latent, draws)), append(h.scores, g.Gradient(latent, parameters))
	}
	roots = g.Substitute(roots, standIns)
	h.below.Coefficients, h.below.LogOnce = roots[:len(roots)-1], roots[len(roots)-1]
	h.direct = make([]bool, len(parameters))
	for _, n := range g.Reachable(roots, nil) {
		if term := g.Term(n); term.Op == expr.OpParameter {
			h.direct[term.Index] = true
		}
	}
}

// latentsOf returns the latents that a parameter moves.
func (h *hierarchy) latentsOf(parameter int) (latents []int) {
	for k := range h.latents {
		if h.scores[k][parameter] != expr.Zero {
			latents = append(latents, k)
		}
	}
	return latents
}

// drawsOf returns the draws that a latent has.
func (h *hierarchy) drawsOf(latent int) (draws []int) {
	for d, slope := range h.slopes[latent] {
		if slope != expr.Zero {
			draws = append(draws, d)
		}
	}
	return draws
}
