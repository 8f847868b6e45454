package macml

import (
	"math"
	"math/rand/v2"
	"testing"
)

var (
	defaults = Settings{Components: 6, Seed: 1}
	largest  = Settings{Components: maxComponents, Seed: 1}
)

// randomEvents returns two events with deviations of up to spread, and their
// covariance. A quarter are perfectly correlated.
func randomEvents(random *rand.Rand, k *kernel, spread float64) (a, b *event, covariance float64) {
	draw := func() *event {
		sd := spread * (0.05 + 0.95*random.Float64())
		e := &event{moments: moments{math.Hypot(sd, 1) * 1.5 * random.NormFloat64(), sd * sd}}
		e.start(k)
		return e
	}
	a, b = draw(), draw()
	r := max(-1, min(1, 2.7*random.Float64()-1.35))
	if k.single == nil {
		r *= 0.98
	}
	return a, b, r * math.Sqrt(a.variance*b.variance)
}

func nearJoint(t *testing.T, got, want joint, tolerance float64) {
	t.Helper()
	near(t, "value", got.value, want.value, tolerance)
	near(t, "by first mean", got.byFirst.mean, want.byFirst.mean, 10*tolerance)
	near(t, "by second mean", got.bySecond.mean, want.bySecond.mean, 10*tolerance)
	near(t, "by first variance", got.byFirst.variance, want.byFirst.variance, 100*tolerance)
	near(t, "by second variance", got.bySecond.variance, want.bySecond.variance, 100*tolerance)
	near(t, "by covariance", got.byCovariance, want.byCovariance, 100*tolerance)
}

func TestSeriesEqualsDoubleSum(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, k := range []kernel{logitKernel(defaults), logitKernel(largest), probitKernel} {
		s := &sums{kernel: k}
		for _, spread := range []float64{1, 5, 30} {
			for range 200 {
				a, b, covariance := randomEvents(random, &k, spread)
				if k.single == nil && min(a.probability, b.probability) == 0 {
					continue
				}
				nearJoint(t, s.across(a, b, covariance), s.doubleSum(a, b, covariance), 1e-9)
			}
		}
	}
}

func TestQuadratureEqualsTripleSum(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	s := &sums{kernel: logitKernel(largest)}
	for _, spread := range []float64{0.1, 2, 10, 100} {
		for range 40 {
			a, b, covariance := randomEvents(random, &s.kernel, spread)
			got := s.integrate(newLine(a, b, covariance), s.difference)
			nearJoint(t, got, s.tripleSum(a, b, covariance), 2e-5)
		}
	}
}

func TestQuadratureHasConverged(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	s := &sums{kernel: logitKernel(defaults)}
	for _, spread := range []float64{0.01, 0.5, 2, 10, 40} {
		for range 200 {
			l := newLine(randomEvents(random, &s.kernel, spread))
			fine := l
			fine.reach, fine.nodes = 1.2*l.reach, min(maxNodes, 2.5*l.nodes)
			nearJoint(t, s.integrate(l, s.difference), s.integrate(fine, s.difference), 1e-8)
		}
	}
}
