package family

import (
	"math"
	"math/rand/v2"
	"testing"
)

// The conditions of Karush, Kuhn and Tucker: the budget is spent, all goods consumed have the
// same marginal utility per unit of money, and no other available good has more.
func TestDemandMeetsTheConditionsOfAnOptimum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	spread := func(deviation float64) float64 { return math.Exp(deviation * random.NormFloat64()) }
	for trial := range 5000 {
		goods := 2 + random.IntN(8)
		outside, common := random.IntN(2)-1, 1-spread(1)
		problem, errors := []float64{spread(1), spread(3)}, make([]float64, goods)
		for k := range goods {
			available, alpha := float64(min(1, random.IntN(5))), common
			if trial%2 == 0 {
				alpha = 1 - spread(1.5)
			}
			if k == 0 {
				available = 1
			}
			problem = append(problem, available, 3*random.NormFloat64(), spread(1), spread(2), alpha)
			errors[k] = -math.Log(random.ExpFloat64())
		}
		consumer, amounts := MDCEV{Outside: outside}.NewConsumer(), make([]float64, goods)
		consumer.Face(problem)
		consumer.Choose(amounts, errors)
		expectOptimum(t, problem, errors, amounts, outside)
	}
}

func expectOptimum(t *testing.T, problem, errors, amounts []float64, outside int) {
	t.Helper()
	spent, highest, lowestConsumed := 0.0, math.Inf(-1), math.Inf(1)
	for k, amount := range amounts {
		own := problem[2+5*k:]
		if spent += own[2] * amount; !(amount >= 0) || own[0] == 0 && amount != 0 {
			t.Fatalf("the amounts of %v are %v", problem, amounts)
		}
		ratio := amount/own[3] + 1
		if k == outside {
			ratio = amount
		}
		if own[0] == 0 || ratio < 1e-300 { // an outside good's amount may underflow
			continue
		}
		logMargin := own[1] + problem[0]*errors[k] + (own[4]-1)*math.Log(ratio)
		if highest = max(highest, logMargin); amount > 0 {
			lowestConsumed = min(lowestConsumed, logMargin)
		}
	}
	expectNear(t, "spending over the budget", spent/problem[1], 1, 1e-12)
	expectNear(t, "the highest log marginal utility", highest, lowestConsumed, 1e-8)
}

func TestDemandWithoutASolutionIsNaN(t *testing.T) {
	for what, problem := range map[string][]float64{
		"no budget":         {1, 0, 1, 0, 1, 1, 0, 1, 0, 1, 1, 0},
		"negative scale":    {-1, 5, 1, 0, 1, 1, 0, 1, 0, 1, 1, 0},
		"negative gamma":    {1, 5, 1, 0, 1, -9, 0, 1, 0, 1, 1, 0},
		"alpha above 1":     {1, 5, 1, 0, 1, 1, 2, 1, 0, 1, 1, 0},
		"missing utility":   {1, 5, 1, math.NaN(), 1, 1, 0, 1, 0, 1, 1, 0},
		"nothing available": {1, 5, 0, 0, 1, 1, 0, 0, 0, 1, 1, 0},
	} {
		consumer, amounts := MDCEV{Outside: NoOutside}.NewConsumer(), make([]float64, 2)
		consumer.Face(problem)
		if consumer.Choose(amounts, []float64{0.3, -0.2}); !math.IsNaN(amounts[0]) || !math.IsNaN(amounts[1]) {
			t.Errorf("with %s the amounts are %v", what, amounts)
		}
	}
}
