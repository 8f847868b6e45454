package family

import (
	"math"
	"slices"

	"gochoice/gocore/expr"
)

// MDCEV is the multiple discrete-continuous extreme value model (Bhat 2008). A consumer
// spends a budget on the amounts x_k >= 0 that maximise
//
//	sum over k of gamma_k / alpha_k psi_k ((x_k / gamma_k + 1)^alpha_k - 1),
//
// with psi_k = exp(V_k + Scale e_k), the predictors V and standard Gumbel errors e. An
// outside good is always consumed, and has the term psi x^alpha / alpha. Where alpha is 0,
// a term is its limit, a logarithm.
type MDCEV struct {
	Gammas, Alphas []expr.Node // by good; the outside good's gamma is not read
	Scale          expr.Node
	Outside        int // a good, or NoOutside

	// These depend on data alone. Only the likelihood reads Amounts, and only a forecast Budget.
	Prices, Available, Amounts []expr.Node
	Budget                     expr.Node
}

// NoOutside is the Outside of a model in which any good may be left.
const NoOutside = -1

// Demand is a family whose outcome is an amount of each good.
type Demand interface {
	// InTask returns the model with its data in a task.
	InTask(g *expr.Graph, task Task) MDCEV
}

// InTask implements Demand.
func (m MDCEV) InTask(*expr.Graph, Task) MDCEV { return m }

// A Shape for MDCEV has some single nodes, and then some lists by good.
const mdcevSingles, mdcevLists = 3, 5

// CountGoods returns the number of goods in an MDCEV model whose Shape has so many nodes.
func CountGoods(nodes int) int { return (nodes - mdcevSingles) / mdcevLists }

// givenMDCEV reads the scale, the budget and the outside good's number, which is counted
// from 1 and is 0 for none. Then come all gammas, alphas, prices, availabilities and amounts.
func givenMDCEV(g *expr.Graph, _ Settings, shape Shape) (Family, bool) {
	goods := CountGoods(len(shape.Nodes))
	if goods < 2 || len(shape.Nodes) != mdcevSingles+mdcevLists*goods {
		return nil, false
	}
	outside, constant := g.IsConstant(shape.Nodes[2])
	byGood := slices.Collect(slices.Chunk(shape.Nodes[mdcevSingles:], goods))
	return MDCEV{
		Scale: shape.Nodes[0], Budget: shape.Nodes[1], Outside: int(outside) - 1,
		Gammas: byGood[0], Alphas: byGood[1], Prices: byGood[2], Available: byGood[3], Amounts: byGood[4],
	}, constant && outside >= 0 && outside <= float64(goods)
}

// LogProbability implements Family. With M goods consumed, the density of the amounts is
//
//	(M - 1)! / Scale^(M - 1) (product of f_k P_k) (sum of p_k / f_k)
//
// over those goods. Here f_k = (1 - alpha_k) / (x_k + gamma_k), and P is the logit, over all
// available goods, of (V_k + (alpha_k - 1) log(x_k / gamma_k + 1) - log p_k) / Scale. The
// outside good has x_k for both x_k + gamma_k and x_k / gamma_k + 1.
//
// It is NaN unless the scale and the gammas are positive and the alphas below 1, so an
// optimiser that starts there stays there.
func (m MDCEV) LogProbability(g *expr.Graph, task Task) expr.Node {
	var count, logProduct, sum expr.Node
	margins := make([]expr.Node, len(m.Amounts))
	for k, amount := range m.Amounts {
		consumed := g.Select(m.Available[k], g.Less(expr.Zero, amount), expr.Zero)
		ifConsumed := func(n expr.Node) expr.Node { return g.Select(consumed, n, expr.Zero) }
		shifted, logRatio := amount, g.Log(amount)
		if k != m.Outside {
			shifted = g.Add(amount, m.Gammas[k])
			logRatio = g.Log(g.Div(shifted, m.Gammas[k]))
		}
		satiation := g.Sub(expr.One, m.Alphas[k])
		margin := g.Sub(m.perPrice(g, task, k), ifConsumed(g.Mul(satiation, logRatio)))
		margin = g.Mul(margin, g.Div(expr.One, m.Scale))
		margins[k] = g.Select(m.Available[k], margin, g.Constant(math.Inf(-1)))

		count = g.Add(count, consumed)
		logProduct = g.Add(logProduct, ifConsumed(g.Add(margin, g.Sub(g.Log(satiation), g.Log(shifted)))))
		sum = g.Add(sum, ifConsumed(g.Mul(g.Mul(m.Prices[k], shifted), g.Div(expr.One, satiation))))
	}
	others := g.Sub(count, expr.One)
	return g.Sum(
		logFactorial(g, others, len(margins)-1), g.Neg(g.Mul(others, g.Log(m.Scale))),
		logProduct, g.Neg(g.Mul(count, g.LogSumExp(margins...))), g.Log(sum),
	)
}

// perPrice returns V_k - log p_k.
func (m MDCEV) perPrice(g *expr.Graph, task Task, k int) expr.Node {
	return g.Sub(task.Predictors[k], g.Log(m.Prices[k]))
}

// logFactorial returns log n! for a whole number n up to most.
func logFactorial(g *expr.Graph, n expr.Node, most int) (sum expr.Node) {
	for i := 2.0; i <= float64(most); i++ {
		sum = g.Add(sum, g.Mul(g.LessEqual(g.Constant(i), n), g.Constant(math.Log(i))))
	}
	return sum
}
