package family

import (
	"math"

	"gochoice/gocore/expr"
)

// SampledNested is a nested or cross-nested logit of one level, given a sample of the
// alternatives (Guevara and Ben-Akiva 2013). With the allocations a and corrections r,
//
//	P_i = exp(r_i) G_i / sum over the sample of exp(r_j) G_j,
//	G_j = sum over the nests m of j of (a_jm exp(V_j))^(1 / lambda_m) S_m^(lambda_m - 1),
//
// and G_j = exp(V_j) outside all nests. S_m is the sum of (a exp(V))^(1 / lambda_m) over
// the whole nest. A second sample estimates it, with each member weighted by exp(r).
type SampledNested struct {
	// Nests have as members the second sample. It follows the first in a task's alternatives.
	Nests       []Nest
	Corrections []expr.Node    // for both samples
	Memberships [][]Membership // for both samples; the second has one each
}

// Membership places an alternative in a nest. Both nodes depend on data alone.
type Membership struct {
	Nest       expr.Node // counted from 1, or 0 for none
	Allocation expr.Node
}

// LogProbability implements Family.
func (s SampledNested) LogProbability(g *expr.Graph, task Task) expr.Node {
	logSums := expr.Leaves(len(s.Nests), func(m int) expr.Node { return s.logSum(g, task, s.Nests[m]) })
	drawn := s.Nests[0].Members[0]
	first := Task{Available: task.Available[:drawn], Outcome: task.Outcome}
	first.Predictors = expr.Leaves(drawn, func(j int) expr.Node {
		return g.Add(s.logG(g, task, j, logSums), s.Corrections[j])
	})
	return Logit{}.LogProbability(g, first)
}

// logSum returns log S of a nest, or some finite value where no member is available.
func (s SampledNested) logSum(g *expr.Graph, task Task, nest Nest) expr.Node {
	open := expr.Zero
	for _, j := range nest.Members {
		open = g.Max(open, task.Available[j])
	}
	absent, factor := g.Select(open, g.Constant(math.Inf(-1)), expr.Zero), g.Div(expr.One, nest.Lambda)
	return g.LogSumExp(expr.Leaves(len(nest.Members), func(k int) expr.Node {
		j := nest.Members[k]
		scaled := g.Mul(factor, allocated(g, task, j, s.Memberships[j][0]))
		return g.Select(task.Available[j], g.Add(scaled, s.Corrections[j]), absent)
	})...)
}

func (s SampledNested) logG(g *expr.Graph, task Task, j int, logSums []expr.Node) expr.Node {
	return g.LogSumExp(expr.Leaves(len(s.Memberships[j]), func(k int) expr.Node {
		membership := s.Memberships[j][k]
		inNest, factor, shift := expr.Zero, expr.Zero, expr.Zero
		for m, nest := range s.Nests {
			here := g.Equal(membership.Nest, g.Constant(float64(m+1)))
			inNest = g.Add(inNest, here)
			factor = g.Add(factor, g.Gate(here, g.Div(expr.One, nest.Lambda)))
			shift = g.Add(shift, g.Gate(here, g.Mul(g.Sub(nest.Lambda, expr.One), logSums[m])))
		}
		utility, elsewhere := allocated(g, task, j, membership), g.Constant(math.Inf(-1))
		if k == 0 {
			elsewhere = utility
		}
		return g.Select(inNest, g.Add(g.Mul(factor, utility), shift), elsewhere)
	})...)
}

// allocated returns V + log a, or 0 where the alternative is not available.
func allocated(g *expr.Graph, task Task, j int, membership Membership) expr.Node {
	logAllocation := g.Log(g.Add(membership.Allocation, g.Constant(negligible)))
	return g.Select(task.Available[j], g.Add(task.Predictors[j], logAllocation), expr.Zero)
}
