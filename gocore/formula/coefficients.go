package formula

import (
	"fmt"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
)

// MeanCovariate is the role of a covariate's parameter in the mean of a random coefficient.
const MeanCovariate = "mean_covariate"

func (t Term) variesBetween() bool { return t.Distribution != "" && !t.OnlyWithin }

// taste is a coefficient in one class.
type taste struct {
	mean  expr.Node // with its covariates, before any transform
	value expr.Node
}

// numberDraws gives each random term a draw, the uncorrelated ones first and the scale's last.
func (b *builder) numberDraws() {
	b.termDraws = slices.Repeat([]int{None}, len(b.Terms))
	for _, correlated := range []bool{false, true} {
		for k, term := range b.Terms {
			if term.variesBetween() && term.Correlated == correlated {
				b.termDraws[k] = b.spec.Dimensions
				b.spec.Dimensions++
			}
		}
	}
	if b.RandomScale != nil {
		b.spec.Dimensions++
	}
	b.taskDraws = make([]int, len(b.Terms))
	for k, term := range b.Terms {
		if term.Within {
			b.taskDraws[k] = b.spec.TaskDimensions
			b.spec.TaskDimensions++
		}
	}
	b.spec.InnerDimensions = b.spec.TaskDimensions
}

// termParameter returns a parameter of a term in a class. The first class to ask
// for one of a shared term adds it, and the others get the same.
func (b *builder) termParameter(name, role string, term, dimension, class int) expr.Node {
	if !b.Terms[term].Shared {
		if b.Classes > 1 {
			name = fmt.Sprintf("%s.class%d", name, class+1)
		}
		return b.addParameter(name, role, term, dimension, class)
	}
	if class == 0 {
		b.shared[name] = b.addParameter(name, role, term, dimension, None)
	}
	return b.shared[name]
}

// tastes adds a class's parameters and returns its coefficients.
func (b *builder) tastes(class int) []taste {
	g, tastes := b.spec.Graph, make([]taste, len(b.Terms))
	for k, term := range b.Terms {
		tastes[k].mean = b.termParameter(term.Name, model.Mean, k, None, class)
	}
	for k, term := range b.Terms {
		for _, covariate := range term.Covariates {
			slope := b.termParameter(term.Name+"."+covariate.Name, MeanCovariate, k, None, class)
			tastes[k].mean = g.Add(tastes[k].mean, g.Mul(slope, covariate.Factor(g, expr.AnyAlternative)))
		}
		tastes[k].value = tastes[k].mean
	}
	for k, term := range b.Terms {
		if term.variesBetween() && !term.Correlated {
			tastes[k].value = g.Add(tastes[k].value, b.deviation(k, class, tastes[k].mean))
		}
	}
	for k, row := range b.Terms {
		for l, column := range b.Terms[:k+1] {
			if row.Correlated && column.Correlated {
				entry := b.termParameter("chol."+column.Name+":"+row.Name, model.Spread, k, b.termDraws[l], class)
				tastes[k].value = g.Add(tastes[k].value, g.Mul(entry, g.Draw(b.termDraws[l])))
			}
		}
	}
	for k, term := range b.Terms {
		if term.Within {
			dimension := b.spec.Dimensions + b.taskDraws[k] // a task's draws count on from the person's
			spread := b.termParameter("sd."+term.Name+".within", model.Spread, k, dimension, class)
			tastes[k].value = g.Add(tastes[k].value, g.Mul(spread, g.TaskDraw(b.taskDraws[k])))
		}
		tastes[k].value = distributions[term.Distribution].apply(g, tastes[k].value, term.Range)
	}
	return tastes
}

// deviation returns a person's distance from the mean of an uncorrelated term.
func (b *builder) deviation(k, class int, mean expr.Node) expr.Node {
	g, term := b.spec.Graph, b.Terms[k]
	d, spread, z := distributions[term.Distribution], mean, g.Draw(b.termDraws[k])
	if !d.tied {
		spread = b.termParameter("sd."+term.Name, model.Spread, k, b.termDraws[k], class)
	}
	if d.shape != nil {
		z = d.shape(g, z)
	}
	if d.truncated {
		z = truncate(g, z, mean, spread)
	}
	return g.Mul(spread, z)
}
