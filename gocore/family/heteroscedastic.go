package family

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// Heteroscedastic is the logit whose extreme value errors have a scale theta_j
// for each alternative (Bhat 1995):
//
//	P_i = integral over u > 0 of exp(-u) exp(-sum over j != i of exp((V_j - V_i)/theta_j) u^(theta_i/theta_j)).
//
// Probabilities add up to 1 only within the error of the quadrature.
type Heteroscedastic struct {
	Scales []expr.Node // one per alternative

	// Points asks for mlogit's Gauss-Laguerre rule, which the fractional power at
	// zero limits to about three digits. With 0 the rule is evenInLogs.
	Points int
}

const maxQuadraturePoints = 500

func newHeteroscedastic(host Host, s Settings) (Family, error) {
	if err := s.checkLabels("heteroscedastic"); err != nil {
		return nil, err
	}
	if s.Points < 0 || s.Points > maxQuadraturePoints {
		return nil, fault.New(fault.Argument, "The quadrature takes at most %d points, not %d.", maxQuadraturePoints, s.Points)
	}
	scales := slices.Repeat([]expr.Node{expr.One}, s.Outcomes)
	for _, j := range s.others() {
		scales[j] = host.AddShared("sp."+s.Labels[j], "error_scale")
	}
	return Heteroscedastic{Scales: scales, Points: s.Points}, nil
}

// hopelessLead is a rival's scaled advantage at a point beyond which the integrand is 0
// in any case. Stopping there keeps its logarithm finite.
const hopelessLead = 300

// LogProbability implements Family.
func (h Heteroscedastic) LogProbability(g *expr.Graph, task Task) expr.Node {
	points, weights := evenInLogs()
	if h.Points > 0 {
		points, weights = gaussLaguerre(h.Points)
	}
	terms := make([]expr.Node, len(points))
	for r, weight := range weights {
		terms[r] = g.Constant(math.Log(weight))
	}
	utility, scale := task.Pick(g, task.Predictors), task.Pick(g, h.Scales)
	passed := expr.Zero // whether the chosen alternative is among the first k + 1
	for k := range len(h.Scales) - 1 {
		passed = g.Add(passed, task.Is(g, k))
		rival := func(values []expr.Node) expr.Node { return g.Select(passed, values[k+1], values[k]) }
		theta, offered := rival(h.Scales), rival(task.Available)
		lead := g.Div(g.Select(offered, g.Sub(rival(task.Predictors), utility), expr.Zero), theta)
		lead = g.Select(offered, lead, g.Constant(math.Inf(-1)))
		power := g.Div(scale, theta)
		for r, u := range points {
			exponent := g.Add(lead, g.Mul(power, g.Constant(math.Log(u))))
			terms[r] = g.Sub(terms[r], g.Exp(g.Min(exponent, g.Constant(hopelessLead))))
		}
	}
	return g.LogSumExp(terms...)
}

// evenInLogs returns a rule for integrals of exp(-u) f(u) over u > 0: trapezoids
// in log u, where the integrand is smooth. Its error is about exp(-40 / ratio)
// for the largest ratio of two scales, and 1e-9 at best.
func evenInLogs() (points, weights []float64) {
	const step = 0.25
	for logU := -21.0; logU <= 3.5; logU += step {
		u := math.Exp(logU)
		points, weights = append(points, u), append(weights, step*u*math.Exp(-u))
	}
	return points, weights
}

// gaussLaguerre returns the rule of n points for the same integrals, from
// the eigenvectors of the Jacobi matrix (Golub and Welsch 1969). Points whose
// weights cannot change a sum in double precision are left out.
func gaussLaguerre(n int) (points, weights []float64) {
	jacobi := mat.NewSymDense(n, nil)
	for i := range n {
		jacobi.SetSym(i, i, float64(2*i+1))
		if i > 0 {
			jacobi.SetSym(i-1, i, float64(i))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(jacobi, true) {
		panic("family: no eigenvalues for the Gauss-Laguerre rule")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for i, point := range eigen.Values(nil) {
		if weight := vectors.At(0, i) * vectors.At(0, i); weight > 1e-18 {
			points, weights = append(points, point), append(weights, weight)
		}
	}
	return points, weights
}
