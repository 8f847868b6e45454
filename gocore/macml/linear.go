package macml

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
)

const (
	anyDraws = expr.Draws | expr.TaskDraws
	remedy   = "Use `estimator = \"msl\"` for this model."
)

// linearForm states each utility as a mean and loadings on standard normals, in
// the layout of a row of advantages.
type linearForm struct {
	nodes         []expr.Node // a row for each alternative
	width, shared int
	probit        bool
}

func newLinearForm(spec *model.Spec) (linearForm, error) {
	if err := checkSupported(spec); err != nil {
		return linearForm{}, err
	}
	g, utilities := spec.Graph, spec.Classes[0].Components[0].Predictors
	shared, own := leavesUnder(g, utilities, expr.Draws), leavesUnder(g, utilities, expr.TaskDraws)
	draws := slices.Concat(shared, own)
	zeros := map[expr.Node]expr.Node{}
	for _, draw := range draws {
		zeros[draw] = expr.Zero
	}

	errors := make([][]expr.Node, len(utilities))
	normal, probit := spec.Classes[0].Components[0].Family.(family.Probit)
	if probit {
		errors = normal.Loadings
	}
	form := linearForm{width: 1 + len(draws) + len(errors[0]), shared: len(shared), probit: probit}
	for j, mean := range g.Substitute(utilities, zeros) {
		form.nodes = slices.Concat(form.nodes, []expr.Node{mean}, g.Gradient(utilities[j], draws), errors[j])
	}
	return form, nil
}

// leavesUnder lists the leaves of the given kind that the roots depend on.
func leavesUnder(g *expr.Graph, roots []expr.Node, kind expr.Source) []expr.Node {
	return g.Frontier(roots, func(n expr.Node) bool { return g.Term(n).Op.Arity() == 0 && g.DependsOn(n, kind) })
}

func checkSupported(spec *model.Spec) error {
	class, choice := spec.Classes[0], spec.Classes[0].Components[0]
	_, logit := choice.Family.(family.Logit)
	_, probit := choice.Family.(family.Probit)
	switch {
	case len(spec.Classes) > 1:
		return fault.New(fault.Unsupported, "MACML cannot fit latent classes. %s", remedy)
	case len(class.Components) > 1 || class.LogShare != expr.Zero:
		return fault.New(fault.Unsupported, "MACML cannot fit the indicators of a hybrid model. %s", remedy)
	case spec.InnerDimensions > 0 || choice.Outcome != spec.Graph.Choice() || choice.Data != nil || choice.Once:
		return fault.New(fault.Unsupported, "MACML needs one choice in each task, and no draws per task. %s", remedy)
	case !logit && !probit:
		return fault.New(fault.Unsupported, "MACML needs a plain logit or probit kernel, with no nests. %s", remedy)
	}
	for j, utility := range choice.Predictors {
		for _, n := range spec.Graph.Reachable([]expr.Node{utility}, nil) {
			if how := nonlinearity(spec.Graph, n); how != "" {
				return fault.New(fault.Unsupported,
					"MACML needs utilities that are linear in normal random terms, but %s %s. %s",
					placeOf(spec, n, j), how, remedy)
			}
		}
	}
	return nil
}

// nonlinearity says how a node's own operation fails to be linear in the draws,
// or returns "". It looks at the operation and not at derivatives, because those
// of a step are zero.
func nonlinearity(g *expr.Graph, n expr.Node) string {
	term := g.Term(n)
	if !g.DependsOn(n, anyDraws) || term.Op.Arity() == 0 {
		return ""
	}
	random := func(i int) bool { return g.DependsOn(term.Args[i], anyDraws) }
	when := func(nonlinear bool, how string) string {
		if nonlinear {
			return how
		}
		return ""
	}
	switch term.Op {
	case expr.OpAdd, expr.OpSub:
		return ""
	case expr.OpMul, expr.OpGate:
		return when(random(0) && random(1), "multiplies two random terms")
	case expr.OpDiv:
		return when(random(1), "divides by a random term")
	case expr.OpSelect:
		return when(random(0), "has a condition on a random term")
	case expr.OpExp:
		return "takes the exponential of a random term, as a lognormal does"
	case expr.OpNormalCDF:
		return "takes the normal distribution function of a random term, as a uniform or triangular does"
	case expr.OpMin, expr.OpMax:
		return "censors a random term"
	case expr.OpPow, expr.OpSqrt:
		return "has a random term in a power"
	case expr.OpLog:
		return "takes the logarithm of a random term"
	}
	return "applies a function that is not linear to a random term"
}

// placeOf names the smallest random coefficient that holds a node, or else the
// alternative whose utility does and the parameters under the node.
func placeOf(spec *model.Spec, n expr.Node, alternative int) string {
	g, random := spec.Graph, spec.Classes[0].Random
	best := -1
	for i, root := range random {
		if slices.Contains(g.Reachable([]expr.Node{root}, nil), n) && (best < 0 || root < random[best]) {
			best = i
		}
	}
	if best >= 0 {
		return strconv.Quote(spec.RandomNames[best])
	}
	var names []string
	for _, leaf := range leavesUnder(g, []expr.Node{n}, expr.Parameters) {
		names = append(names, strconv.Quote(spec.Parameters[g.Term(leaf).Index]))
	}
	place := fmt.Sprintf("the utility of alternative %d", alternative+1)
	if len(names) > 0 {
		place += ", in the part with " + strings.Join(names, ", ") + ","
	}
	return place
}
