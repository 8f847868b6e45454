package model

import (
	"slices"

	"gochoice/gocore/expr"
)

// Latent is a normal variable of a model, such as the logarithm of a lognormal
// coefficient: a node that is linear in the draws.
type Latent struct {
	Node      expr.Node
	Dimension int         // the one draw that it has and no latent before it does
	Slopes    []expr.Node // in every draw; that in its own depends on parameters alone
}

// Latents returns the plan's latents that move with the parameters, at most one for each draw.
func (p *Plan) Latents(spec *Spec) []Latent {
	g, draws := spec.Graph, expr.Leaves(spec.Dimensions, spec.Graph.Draw)
	linear := LinearNodes(g, p.roots())
	candidates := g.Frontier(p.roots(), func(n expr.Node) bool { return linear[n] })
	slopes := make([][]expr.Node, len(candidates))
	for i, n := range candidates {
		slopes[i] = g.Gradient(n, draws)
	}
	var latents []Latent
	for taken, found := make([]bool, len(draws)), true; found; {
		found = false
		for i, n := range candidates {
			if d, ok := onlyNewDraw(slopes[i], taken); ok && g.DependsOnlyOn(slopes[i][d], expr.Parameters) {
				taken[d], found = true, true
				if g.DependsOn(n, expr.Parameters) {
					latents = append(latents, Latent{n, d, slopes[i]})
				}
			}
		}
	}
	return latents
}

func (p *Plan) roots() []expr.Node {
	return append(slices.Clone(p.Coefficients), p.LogShare, p.LogOnce)
}

func onlyNewDraw(slopes []expr.Node, taken []bool) (dimension int, ok bool) {
	count := 0
	for d, slope := range slopes {
		if slope != expr.Zero && !taken[d] {
			dimension, count = d, count+1
		}
	}
	return dimension, count == 1
}

// LinearInDraws reports whether every predictor is, so that no coefficient is lognormal, say.
func (s *Spec) LinearInDraws() bool {
	var predictors []expr.Node
	for _, class := range s.Classes {
		for _, component := range class.Components {
			predictors = append(predictors, component.Predictors...)
		}
	}
	linear := LinearNodes(s.Graph, predictors)
	return !slices.ContainsFunc(predictors, func(n expr.Node) bool { return !linear[n] && s.Graph.DependsOn(n, expr.Draws) })
}

// LinearNodes marks the nodes under the roots that are a constant plus multiples of draws.
func LinearNodes(g *expr.Graph, roots []expr.Node) map[expr.Node]bool {
	linear := map[expr.Node]bool{}
	constant := func(n expr.Node) bool { return !g.DependsOn(n, expr.Draws) }
	for _, n := range g.Reachable(roots, constant) {
		term := g.Term(n)
		a, b := term.Args[0], term.Args[1]
		switch term.Op {
		case expr.OpDraw:
			linear[n] = true
		case expr.OpAdd, expr.OpSub:
			linear[n] = linear[a] && (linear[b] || constant(b)) || constant(a) && linear[b]
		case expr.OpMul:
			linear[n] = linear[a] && constant(b) || constant(a) && linear[b]
		case expr.OpDiv:
			linear[n] = linear[a] && constant(b)
		}
	}
	return linear
}

// AnchorNodes returns the leaves of a second value for each parameter.
func (s *Spec) AnchorNodes() []expr.Node {
	return expr.Leaves(len(s.Parameters), func(i int) expr.Node { return s.Graph.Parameter(len(s.Parameters) + i) })
}

// Anchored returns the plan with the latents held where they are at the anchor.
// That is a change of variables, so the integral is the same. For a held
// latent u = a + s z, with u0, s0 and z0 at the anchor,
//
//	z = (u0 - a) / s,  with the weight |s0 / s| N(z) / N(z0).
//
// Derivatives then pass through that smooth weight and not through the choices.
func (p Plan) Anchored(spec *Spec, latents []Latent) Plan {
	g, atAnchor := spec.Graph, map[expr.Node]expr.Node{}
	for i, anchor := range spec.AnchorNodes() {
		atAnchor[g.Parameter(i)] = anchor
	}
	moved, logWeight := map[expr.Node]expr.Node{}, expr.Zero
	for _, latent := range latents {
		z0, slope := g.Draw(latent.Dimension), latent.Slopes[latent.Dimension]
		held := g.Substitute([]expr.Node{latent.Node, slope}, atAnchor)
		moved[z0] = expr.Zero
		a, inverse := g.Substitute([]expr.Node{latent.Node}, moved)[0], g.Div(expr.One, slope)
		z := g.Mul(g.Sub(held[0], a), inverse)
		moved[z0], moved[latent.Node] = z, held[0]
		logDensities := g.Mul(g.Constant(0.5), g.Sub(g.Mul(z0, z0), g.Mul(z, z)))
		logWeight = g.Sum(logWeight, g.Log(g.Abs(g.Mul(held[1], inverse))), logDensities)
	}
	roots, count := g.Substitute(p.roots(), moved), len(p.Coefficients)
	p.Coefficients, p.LogShare, p.LogOnce = roots[:count], g.Add(roots[count], logWeight), roots[count+1]
	return p
}
