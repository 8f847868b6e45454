package family

import (
	"math"

	"gochoice/gocore/expr"
)

// Problem returns the nodes whose values state a task's problem to a Consumer.
func (m MDCEV) Problem(g *expr.Graph, task Task) []expr.Node {
	nodes := []expr.Node{m.Scale, m.Budget}
	for k := range m.Prices {
		nodes = append(nodes, m.Available[k], m.perPrice(g, task, k), m.Prices[k], m.Gammas[k], m.Alphas[k])
	}
	return nodes
}

// Consumer finds the amounts that maximise the utility of an MDCEV model.
//
// With lambda the marginal utility of money, a good's amount is gamma max(0, s - 1), and the
// outside good's is s, where s = (psi / (p lambda))^rate and rate = 1 / (1 - alpha). Spending
// is convex and rising in u = lambda^-(lowest rate). So Newton's method, started where too
// much is spent, falls to the budget without passing it. With equal alphas spending is
// piecewise linear in u, and the method ends exactly.
type Consumer struct {
	outside       int
	scale, budget float64
	goods         []good // those available
	valid         bool
}

type good struct {
	index               int
	perPrice, price     float64
	gamma, floor, rate  float64 // the amount is gamma max(0, s - floor)
	power, alone, start float64 // s = start u^power; at log s = rate alone it takes the whole budget
}

// NewConsumer returns a consumer for the model, who has no problem yet.
func (m MDCEV) NewConsumer() *Consumer { return &Consumer{outside: m.Outside} }

// Face sets the problem, from the values of the nodes of MDCEV.Problem.
func (c *Consumer) Face(values []float64) {
	const singles, perGood = 2, 5
	c.scale, c.budget, c.goods = values[0], values[1], c.goods[:0]
	c.valid = c.scale > 0 && c.budget > 0
	lowest := math.Inf(1)
	for k := range (len(values) - singles) / perGood {
		own := values[singles+k*perGood:]
		if own[0] == 0 {
			c.valid = c.valid && k != c.outside
			continue
		}
		one := good{index: k, perPrice: own[1], price: own[2], gamma: own[3], floor: 1, rate: 1 / (1 - own[4])}
		if k == c.outside {
			one.gamma, one.floor = 1, 0
		}
		one.alone = math.Log(one.floor+c.budget/(one.price*one.gamma)) / one.rate
		c.valid = c.valid && one.price > 0 && one.gamma > 0 && own[4] < 1
		c.goods, lowest = append(c.goods, one), min(lowest, one.rate)
	}
	for i := range c.goods {
		c.goods[i].power = c.goods[i].rate / lowest
	}
}

// Choose writes the best amounts, given each good's standard Gumbel error. They are NaN if
// the problem has no solution.
func (c *Consumer) Choose(amounts, errors []float64) {
	const tolerance, maxSteps = 1e-12, 200
	clear(amounts)
	c.begin(errors)
	spent, slope := c.spend(amounts, 1)
	for u, step := 1.0, 0; step < maxSteps && spent-c.budget > tolerance*c.budget; step++ {
		next := u * (1 - (spent-c.budget)/slope)
		if !(next < u) {
			break
		}
		u = next
		spent, slope = c.spend(amounts, u)
	}
	rounding := c.budget / spent
	if !c.valid || !(math.Abs(rounding-1) < 1e-3) {
		rounding = math.NaN()
	}
	for k := range amounts {
		amounts[k] *= rounding
	}
}

// begin takes as u = 1 the highest lambda at which one good alone takes the whole budget.
// No s can then overflow.
func (c *Consumer) begin(errors []float64) {
	logLambda := math.Inf(-1)
	for i := range c.goods {
		one := &c.goods[i]
		one.start = one.perPrice + c.scale*errors[one.index]
		logLambda = max(logLambda, one.start-one.alone)
	}
	for i := range c.goods {
		one := &c.goods[i]
		if logS := one.rate * (one.start - logLambda); logS > 0 || one.floor == 0 {
			one.start = math.Exp(logS)
		} else {
			one.start = 0 // not consumed now, nor at any lower u
		}
	}
	c.valid = c.valid && !math.IsNaN(logLambda)
}

// spend writes the amounts at u, and returns their cost and its slope in log u.
func (c *Consumer) spend(amounts []float64, u float64) (spent, slope float64) {
	for i := range c.goods {
		one := &c.goods[i]
		s := one.start * u
		if one.power != 1 && s > one.floor {
			s = one.start * math.Exp(one.power*math.Log(u))
		}
		amounts[one.index] = 0
		if s > one.floor {
			amounts[one.index] = one.gamma * (s - one.floor)
			spent += one.price * amounts[one.index]
			slope += one.price * one.gamma * s * one.power
		}
	}
	return spent, slope
}
