package formula

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
)

// RandomScale multiplies the coefficients of the terms that are Scaled by a person's
//
//	s = exp(the sum of the Covariates + tau z - tau^2 / 2).
//
// A normal coefficient mean + e becomes s mean + (gamma + (1 - gamma) s) e. That is the
// generalised multinomial logit of Fiebig, Keane, Louviere and Wasi (2010).
type RandomScale struct{ Covariates []Term }

// scaleTastes adds the parameters of the random scale, which classes share, and applies it.
func (b *builder) scaleTastes(classes [][]taste) {
	if b.RandomScale == nil {
		return
	}
	g, scale := b.spec.Graph, b.personScale()
	deviationScale := scale
	if slices.ContainsFunc(b.Terms, Term.takesGamma) {
		gamma := b.spec.AddShared("gamma", "scale_gamma")
		deviationScale = g.Add(gamma, g.Mul(g.Sub(expr.One, gamma), scale))
	}
	for _, tastes := range classes {
		for k, t := range tastes {
			if term := b.Terms[k]; term.takesGamma() {
				tastes[k].value = g.Add(g.Mul(scale, t.mean), g.Mul(deviationScale, g.Sub(t.value, t.mean)))
			} else if term.Scaled {
				tastes[k].value = g.Mul(scale, t.value)
			}
		}
	}
}

func (b *builder) personScale() expr.Node {
	g, dimension := b.spec.Graph, b.spec.Dimensions-1
	tau := b.addParameter("tau", model.Spread, None, dimension, None)
	mean := g.Mul(g.Constant(-0.5), g.Mul(tau, tau))
	for _, covariate := range b.RandomScale.Covariates {
		slope := b.spec.AddShared("scale."+covariate.Name, "scale_mean")
		mean = g.Add(mean, g.Mul(slope, covariate.Factor(g, expr.AnyAlternative)))
	}
	return g.Exp(g.Add(mean, g.Mul(tau, g.Draw(dimension))))
}

// Only a normal coefficient is the sum of a mean and a deviation of any size.
func (t Term) takesGamma() bool { return t.Scaled && t.Distribution == "normal" }
