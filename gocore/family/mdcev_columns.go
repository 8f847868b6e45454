package family

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// Basket states an MDCEV model on long data, whose alternatives are the goods.
type Basket struct {
	// Profile says what is estimated: a "gamma" for each good with all alphas 0, an "alpha" for
	// each with all gammas 1, or in the "hybrid" a gamma for each and one alpha for all.
	Profile                 string
	Outside                 int // a good, or NoOutside
	Amounts, Prices, Budget int // columns
}

// columnMDCEV is a model with parameters of its own, whose data are columns.
type columnMDCEV struct {
	parameters MDCEV
	basket     Basket
}

func newMDCEV(host Host, s Settings) (Family, error) {
	basket, goods := s.Basket, s.Outcomes
	if len(s.Labels) != goods || goods < 2 {
		return nil, fault.New(fault.Unsupported, "An MDCEV model has parameters for each good, so it cannot take new ones.")
	}
	if !slices.Contains([]string{"gamma", "alpha", "hybrid"}, basket.Profile) || (basket.Outside != NoOutside && s.isOutside(basket.Outside)) {
		return nil, fault.New(fault.Argument, "an MDCEV model needs a profile, and its outside good must be an alternative")
	}
	m := MDCEV{Scale: expr.One, Outside: basket.Outside, Alphas: make([]expr.Node, goods), Gammas: slices.Repeat([]expr.Node{expr.One}, goods)}
	for k, label := range s.Labels {
		if basket.Profile == "alpha" {
			m.Alphas[k] = host.AddShared("alpha:"+label, "alpha")
		} else if k != m.Outside {
			m.Gammas[k] = host.AddShared("gamma:"+label, "gamma")
		}
	}
	if basket.Profile == "hybrid" {
		m.Alphas = slices.Repeat([]expr.Node{host.AddShared("alpha", "alpha")}, goods)
	}
	if s.FreeScale {
		m.Scale = host.AddShared("sigma", "sigma")
	}
	return columnMDCEV{m, basket}, nil
}

// InTask implements Demand.
func (c columnMDCEV) InTask(g *expr.Graph, task Task) MDCEV {
	byGood := func(column int) []expr.Node {
		return expr.Leaves(len(task.Available), func(k int) expr.Node { return g.Column(column, k) })
	}
	m := c.parameters
	m.Available, m.Amounts, m.Prices = task.Available, byGood(c.basket.Amounts), byGood(c.basket.Prices)
	m.Budget = g.Column(c.basket.Budget, expr.AnyAlternative)
	return m
}

// LogProbability implements Family.
func (c columnMDCEV) LogProbability(g *expr.Graph, task Task) expr.Node {
	return c.InTask(g, task).LogProbability(g, task)
}
