package macml

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

// randomPerson has tasks with the given numbers of rivals, and alternatives whose
// means are standard normal and whose loadings have the given deviation. With
// probit, each alternative also has its own standard normal error.
func randomPerson(random *rand.Rand, rivals []int, shared int, spread float64, probit bool) advantages {
	data := advantages{rivals: rivals, shared: shared, width: 1 + shared}
	for _, count := range rivals {
		if probit {
			data.width = max(data.width, 2+shared+count)
		}
	}
	for _, count := range rivals {
		var chosen []float64
		for j := range count + 1 {
			row := make([]float64, data.width)
			row[0] = random.NormFloat64()
			for k := range shared {
				row[1+k] = spread * random.NormFloat64()
			}
			if probit {
				row[1+shared+j] = 1
			}
			if j == 0 {
				chosen = row
				continue
			}
			for k := range row {
				data.rows = append(data.rows, chosen[k]-row[k])
			}
		}
	}
	return data
}

func hermite(n int) (nodes, weights []float64) {
	nodes, weights = make([]float64, n), make([]float64, n)
	quad.Hermite{}.FixedLocations(nodes, weights, math.Inf(-1), math.Inf(1))
	for i := range nodes {
		nodes[i] *= math.Sqrt2
		weights[i] /= math.SqrtPi
	}
	return nodes, weights
}

// integrated is the probability of all a person's choices by Gauss-Hermite
// quadrature over two shared normals, and over the chosen error for probit.
func integrated(data advantages, probit bool) float64 {
	nodes, weights := hermite(20)
	given := func(rows []float64, z1, z2 float64) (p float64) {
		advantage := func(at int) float64 { return rows[at] + rows[at+1]*z1 + rows[at+2]*z2 }
		if !probit {
			for at := 0; at < len(rows); at += data.width {
				p += math.Exp(-advantage(at))
			}
			return 1 / (1 + p)
		}
		for i, term := range weights {
			for at := 0; at < len(rows); at += data.width {
				term *= normalCDF(advantage(at) + nodes[i])
			}
			p += term
		}
		return p
	}
	sum := 0.0
	for i, z1 := range nodes {
		for j, z2 := range nodes {
			term, rows := weights[i]*weights[j], data.rows
			for _, count := range data.rivals {
				term *= given(rows[:count*data.width], z1, z2)
				rows = rows[count*data.width:]
			}
			sum += term
		}
	}
	return sum
}

func compositeFor(settings Settings, probit bool) *composite {
	if probit {
		return newComposite(settings, probitKernel)
	}
	return newComposite(settings, logitKernel(settings))
}

func TestProbabilitiesMatchIntegration(t *testing.T) {
	literal := Settings{Components: maxComponents, Literal: true}
	for _, test := range []struct {
		rivals      []int
		worst, mean float64
	}{
		{[]int{1}, 1e-3, 1e-3}, {[]int{2}, 1e-3, 1e-3}, {[]int{1, 1}, 1e-3, 1e-3},
		{[]int{3}, 1, 0.004}, {[]int{4}, 1, 0.008}, {[]int{3, 3}, 1, 0.004},
	} {
		for name, c := range map[string]*composite{
			"logit": compositeFor(defaults, false), "literal": compositeFor(literal, false),
			"probit": compositeFor(defaults, true),
		} {
			cases := 100
			if c.literal {
				cases = 10 // it is slow
			}
			random := rand.New(rand.NewPCG(9, 10))
			worst, mean := 0.0, 0.0
			for i := range cases {
				data := randomPerson(random, test.rivals, 2, 0.7, name == "probit")
				miss := math.Abs(math.Exp(c.logLikelihood(context.Background(), i, data, nil)) - integrated(data, name == "probit"))
				worst, mean = max(worst, miss), mean+miss/float64(cases)
			}
			t.Logf("%s, rivals %v: largest error %.1e, mean %.1e", name, test.rivals, worst, mean)
			near(t, name+" largest error", worst, 0, test.worst)
			near(t, name+" mean error", mean, 0, test.mean)
		}
	}
}

// With little variance, how far a pair is from independence is what identifies it.
func TestDampingGetsWeakDependenceRight(t *testing.T) {
	random, c := rand.New(rand.NewPCG(23, 24)), compositeFor(largest, false)
	var products, squares float64
	for range 100 {
		data := randomPerson(random, []int{4, 4}, 2, 0.1, false)
		half := len(data.rows) / 2
		first := advantages{data.rows[:half], data.rivals[:1], data.width, data.shared}
		second := advantages{data.rows[half:], data.rivals[1:], data.width, data.shared}
		want := math.Log(integrated(data, false) / integrated(first, false) / integrated(second, false))
		got := c.logLikelihood(context.Background(), 0, data, nil) -
			c.logLikelihood(context.Background(), 0, first, nil) - c.logLikelihood(context.Background(), 1, second, nil)
		products, squares = products+got*want, squares+want*want
	}
	t.Logf("slope on the exact dependence %.3f", products/squares)
	near(t, "slope on the exact dependence", products/squares, 1, 0.1)
}

func TestZeroVarianceIsLogitInAnyPairing(t *testing.T) {
	data := randomPerson(rand.New(rand.NewPCG(11, 12)), []int{2, 1, 2, 2, 1, 2, 2}, 2, 0, false)
	for _, maxPairs := range []int{0, 1, 3, 4, 7, 10, 100} {
		settings := largest
		settings.MaxPairs = maxPairs
		got := compositeFor(settings, false).logLikelihood(context.Background(), 0, data, nil)
		near(t, "log-likelihood", got, math.Log(integrated(data, false)), 1e-5)
	}
}

func checkAdjoint(t *testing.T, c *composite, data advantages) {
	t.Helper()
	ctx, adjoint := context.Background(), make([]float64, len(data.rows))
	c.logLikelihood(ctx, 0, data, adjoint)
	for at, x := range data.rows {
		const step = 1e-6
		data.rows[at] = x + step
		above := c.logLikelihood(ctx, 0, data, nil)
		data.rows[at] = x - step
		below := c.logLikelihood(ctx, 0, data, nil)
		data.rows[at] = x
		near(t, "derivative", adjoint[at], (above-below)/(2*step), 1e-6*(1+math.Abs(adjoint[at])))
	}
}

func TestAdjointEqualsNumericalDerivatives(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 14))
	for i := range 24 {
		probit := i%2 == 1
		rivals, spread := [][]int{{4, 1, 0, 3, 2}, {5}, {1, 1, 1}}[i%3], []float64{1, 0, 3, 0.3, 1.5}[i%5]
		c := compositeFor(Settings{Components: 3 + i%8, MaxPairs: i % 5, Literal: i == 0}, probit)
		checkAdjoint(t, c, randomPerson(random, rivals, 2, spread, probit))
	}
}

func TestAdjointPassesThroughTheGuard(t *testing.T) {
	random := rand.New(rand.NewPCG(19, 20))
	for _, probit := range []bool{false, true} {
		found := 0
		for try := 0; try < 2000 && found < 2; try++ {
			c, data := compositeFor(defaults, probit), randomPerson(random, []int{3, 3}, 1, 3, probit)
			if c.logLikelihood(context.Background(), 0, data, nil); c.guarded > 0 {
				checkAdjoint(t, c, data)
				found++
			}
		}
		if found == 0 {
			t.Error("no case reached the guard")
		}
	}
}

func TestGuardIsSmoothAndBounded(t *testing.T) {
	var o orthant
	o.resize(3)
	factor := func(mean, p float64) float64 {
		o.mean[2], o.probability[2] = mean, p
		value, _, _ := o.guard(2)
		return value
	}
	const p, step = 0.4, 1e-7
	for mean := -3.0; mean < 5; mean += 0.005 {
		wantByMean := (factor(mean+step, p) - factor(mean-step, p)) / (2 * step)
		wantByOwn := (factor(mean, p+step) - factor(mean, p-step)) / (2 * step)
		value := factor(mean, p)
		_, byMean, byOwn := o.guard(2)
		near(t, "by the regression", byMean, wantByMean, 1e-7)
		near(t, "by the probability", byOwn, wantByOwn, 1e-7)
		if value <= 0 || value >= ceiling || byMean <= 0 || mean > floorShare*p && mean <= 1 && value != mean {
			t.Errorf("%g becomes %g with slope %g", mean, value, byMean)
		}
	}
}

func TestEveryTaskCountsOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 16))
	var p pairing
	for tasks := 1; tasks < 30; tasks++ {
		for _, maxPairs := range []int{0, 1, tasks / 2, tasks, 2*tasks + 3, 1000} {
			p.reset(tasks, maxPairs, random)
			total, seen := make([]float64, tasks), map[term]bool{}
			for term, weight := range p.terms {
				total[term.first] += weight
				if term.second != alone {
					total[term.second] += weight
					term.first, term.second = min(term.first, term.second), max(term.first, term.second)
					seen[term] = term.first != term.second
				}
			}
			if maxPairs == 0 {
				maxPairs = pairsPerTask * tasks
			}
			if want := min(maxPairs, tasks*(tasks-1)/2); len(seen) != want {
				t.Errorf("%d tasks, cap %d: %d distinct pairs, want %d", tasks, maxPairs, len(seen), want)
			}
			for _, weight := range total {
				near(t, "a task's weight", weight, 1, 1e-14)
			}
		}
	}
}

// BenchmarkPerson is a person of the size of the Electricity data.
func BenchmarkPerson(b *testing.B) {
	rivals := []int{3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3, 3}
	data := randomPerson(rand.New(rand.NewPCG(17, 18)), rivals, 5, 1, false)
	c, adjoint := compositeFor(defaults, false), make([]float64, len(data.rows))
	for b.Loop() {
		c.logLikelihood(context.Background(), 0, data, adjoint)
	}
}
