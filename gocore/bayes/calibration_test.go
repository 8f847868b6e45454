package bayes

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/model"
)

// Simulation-based calibration: if parameters come from the prior and choices from the model,
// then the rank of each true value among independent posterior draws is uniform.
var (
	surveys  = flag.Int("surveys", 150, "the number of simulated surveys for each calibration")
	thinning = flag.Int("thinning", 10, "the iterations between ranked draws; a mixture takes 5 times as many")
)

// The parameters of the calibrated model. Its coefficients are
//
//	first = meanA + effect * covariate + l11 z1,  second = exp(meanB + l21 z1 + l22 z2),  fixed.
const (
	meanA = iota
	meanB
	effectA
	l11
	l21
	l22
	fixed
)

func calibratedSpec(alternatives int) *model.Spec {
	g := expr.NewGraph()
	spec := &model.Spec{Graph: g, Dimensions: 2, RandomNames: []string{"first"}}
	var x []expr.Node
	for _, name := range []string{"meanA", "meanB", "effectA", "l11", "l21", "l22", "fixed"} {
		x = append(x, spec.AddShared(name, model.Other))
	}
	first := g.Sum(x[meanA], g.Mul(x[effectA], g.Column(3, expr.AnyAlternative)), g.Mul(x[l11], g.Draw(0)))
	second := g.Exp(g.Sum(x[meanB], g.Mul(x[l21], g.Draw(0)), g.Mul(x[l22], g.Draw(1))))
	utilities := expr.Leaves(alternatives, func(j int) expr.Node {
		return g.Sum(g.Mul(first, g.Column(0, j)), g.Mul(second, g.Column(1, j)), g.Mul(x[fixed], g.Column(2, j)))
	})
	component := model.Component{Family: family.Logit{}, Predictors: utilities, Outcome: g.Choice()}
	spec.Classes = []model.Class{{Components: []model.Component{component}, Random: []expr.Node{first}}}
	return spec
}

// inverseWishartFactor inverts a sum of outer products, and so shares nothing with the sampler.
func inverseWishartFactor(random *rand.Rand, df int, scales [2]float64) (l11, l21, l22 float64) {
	precision := mat.NewSymDense(2, nil)
	for range df {
		x := []float64{random.NormFloat64() / math.Sqrt(scales[0]), random.NormFloat64() / math.Sqrt(scales[1])}
		precision.SymRankOne(precision, 1, mat.NewVecDense(2, x))
	}
	var sigma mat.Dense
	if err := sigma.Inverse(precision); err != nil {
		panic(err)
	}
	l11 = math.Sqrt(sigma.At(0, 0))
	l21 = sigma.At(1, 0) / l11
	return l11, l21, math.Sqrt(sigma.At(1, 1) - l21*l21)
}

// drawFromPrior returns each class's parameters, and the classes' shares.
func drawFromPrior(random *rand.Rand, m *Model) (classes [][]float64, shares []float64) {
	common := make([]float64, fixed+1)
	for p := range common {
		common[p] = m.Centre[p] + m.Scales[p]*random.NormFloat64()
	}
	common[fixed] = math.Abs(common[fixed]) // it has a bound at 0
	df, scales, total := spreadDF+1, [2]float64{}, 0.0
	for k, p := range []int{l11, l22} {
		scales[k] = 2 * spreadDF * distuv.Gamma{Alpha: 0.5, Beta: 1 / (m.Scales[p] * m.Scales[p]), Src: random}.Rand()
	}
	if w := m.wishart; w != nil {
		df, scales = int(w.DF), [2]float64{w.Scale, w.Scale}
	}
	for range m.Mixture.Classes {
		x, a, b := append([]float64(nil), common...), random.NormFloat64(), random.NormFloat64()
		x[l11], x[l21], x[l22] = inverseWishartFactor(random, df, scales)
		if w := m.wishart; w != nil {
			x[meanA], x[meanB] = x[l11]*a/math.Sqrt(w.MeanPrecision), (x[l21]*a+x[l22]*b)/math.Sqrt(w.MeanPrecision)
		} else if m.Mixture.Classes > 1 {
			x[meanA], x[meanB] = x[meanA]+classScale*m.units[meanA]*a, x[meanB]+classScale*m.units[meanB]*b
		}
		classes, shares = append(classes, x), append(shares, distuv.Gamma{Alpha: shareCount, Beta: 1, Src: random}.Rand())
		total += shares[len(shares)-1]
	}
	for class := range shares {
		shares[class] /= total
	}
	return classes, shares
}

var calibratedNames = []string{"mean a", "mean b", "effect", "sd a", "l21", "l22", "fixed", "a person's taste"}

// calibrated returns the parameters' means over the classes, and the first person's first coefficient.
func calibrated(classes [][]float64, shares []float64, class int, z1, covariate float64) []float64 {
	values := make([]float64, fixed+1)
	for k, x := range classes {
		for p := range values {
			values[p] += shares[k] * x[p]
		}
	}
	x := classes[class]
	return append(values, x[meanA]+x[effectA]*covariate+x[l11]*z1)
}

const rankedDraws = 9

// ranksInSurvey simulates one survey, and ranks each true value among the posterior's draws.
func ranksInSurvey(t *testing.T, seed uint64, settings Settings) []int {
	random := rand.New(rand.NewPCG(seed, 7))
	data := newDesign(random, 16, 4, 3, 3)
	settings.Positive = []int{fixed}
	m := mustModel(t, calibratedSpec(3), data, settings)
	for p, law := range m.Laws { // the full width would make most choices certain
		if law == lawHalfT || law == lawNormal && (settings.Wishart == nil || p == fixed) {
			m.Scales[p] /= 4
		}
	}
	classes, shares := drawFromPrior(random, m)
	var truth []float64
	for person := range data.Persons() {
		class := int(distuv.NewCategorical(shares, random).Rand())
		x, z1, z2, covariate := classes[class], random.NormFloat64(), random.NormFloat64(), data.Columns[3][person*12]
		choose(random, data, person, []float64{x[meanA] + x[effectA]*covariate + x[l11]*z1, math.Exp(x[meanB] + x[l21]*z1 + x[l22]*z2), x[fixed]})
		if person == 0 {
			truth = calibrated(classes, shares, class, z1, covariate)
		}
	}
	stride := *thinning
	if settings.Classes > 1 { // persons change their class slowly
		stride *= 5
	}
	result := mustSample(t, m, Plan{Chains: 1, Warmup: 50 + 5*stride, Iterations: rankedDraws * stride, Seed: seed})
	ranks := make([]int, len(truth))
	for draw := stride - 1; draw < result.Iterations; draw += stride {
		for i, value := range calibratedInDraw(m, result, draw) {
			ranks[i] += int(indicator(value < truth[i]))
		}
	}
	return ranks
}

func calibratedInDraw(m *Model, result *Result, draw int) []float64 {
	x, classes, class := make([]float64, m.Mixture.Len()), make([][]float64, m.Mixture.Classes), 0
	for p := range x {
		x[p] = result.Draws[p*result.Iterations+draw]
	}
	for k := range classes {
		for p := range m.Mixture.Parameters {
			classes[k] = append(classes[k], x[m.Mixture.Position(k, p)])
		}
	}
	if result.Classes != nil {
		class = int(result.Classes[draw*m.data.Persons()])
	}
	return calibrated(classes, m.shares(x), class, result.Persons[draw*m.data.Persons()*2], m.data.Columns[3][0])
}

func TestRanksAreUniform(t *testing.T) {
	wishart := &Wishart{DF: 6, Scale: 2, MeanPrecision: 1}
	for name, settings := range map[string]Settings{
		"default": {}, "wishart": {Wishart: wishart}, "mixture": {Classes: 2}, "wishart mixture": {Wishart: wishart, Classes: 2},
	} {
		t.Run(name, func(t *testing.T) {
			counts := make([][rankedDraws + 1]float64, len(calibratedNames))
			for survey := range *surveys {
				for i, rank := range ranksInSurvey(t, uint64(survey), settings) {
					counts[i][rank]++
				}
			}
			for i, name := range calibratedNames {
				expected, statistic := float64(*surveys)/(rankedDraws+1), 0.0
				for _, count := range counts[i] {
					statistic += (count - expected) * (count - expected) / expected
				}
				p := distuv.ChiSquared{K: rankedDraws}.Survival(statistic)
				if t.Logf("%-16s p = %.3f %v", name, p, counts[i]); p < 1e-4 { // there are 32 such tests
					t.Errorf("the ranks of %s are not uniform", name)
				}
			}
		})
	}
}
