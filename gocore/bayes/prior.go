package bayes

import (
	"math"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
	"gochoice/gocore/tape"
)

// The default prior, in each parameter's own unit: see units.go.
const (
	normalScale = 10  // the standard deviation of a mean or any other plain parameter
	spreadScale = 2.5 // the scale of the half-t of a standard deviation
	spreadDF    = 4   // its degrees of freedom, which also set how correlations spread
	classScale  = 2   // the standard deviation of a class's mean about that of all classes

	// shareCount is the parameter of the Dirichlet prior of the classes' shares.
	shareCount = 5
)

// Wishart is the conjugate prior: a covariance Sigma is inverse Wishart(DF, Scale I), and the
// means are N(0, Sigma / MeanPrecision). Effects of covariates are N(0, 1 / MeanPrecision).
// A DF of 0 means the size of Sigma plus 3, and a Scale of 0 means DF.
type Wishart struct{ DF, Scale, MeanPrecision float64 }

func (w Wishart) forSize(size int) Wishart {
	if w.DF == 0 {
		w.DF = float64(size + 3)
	}
	if w.Scale == 0 {
		w.Scale = w.DF
	}
	return w
}

// The laws that a parameter's prior can have.
const (
	lawNormal  = "normal"
	lawHalfT   = "half-t"
	lawWishart = "wishart"
)

// Prior describes the prior of each of a model's own parameters. The law is empty for one
// that is held. The scale of a half-t is that of the standard deviation in its row.
type Prior struct {
	Laws           []string
	Centre, Scales []float64

	units   []float64
	wishart *Wishart
}

func (m *Model) choosePrior(settings Settings) error {
	p := &m.Prior
	p.Centre, p.units = findUnits(m.spec, m.data, settings.Held)
	p.Laws, p.Scales, p.wishart = make([]string, len(p.units)), make([]float64, len(p.units)), settings.Wishart
	for i, unit := range p.units {
		if _, held := settings.Held[i]; !held {
			p.Laws[i], p.Scales[i] = lawNormal, normalScale*unit
		}
		if m.spec.Roles[i].Name == model.Spread {
			p.Scales[i] *= spreadScale / normalScale
		}
	}
	for _, b := range m.blocks {
		for i, row := range b.factor {
			for _, e := range row {
				if b.free {
					p.Laws[e.parameter], p.Scales[e.parameter] = lawHalfT, spreadScale*p.units[b.factor[i][i].parameter]
				}
			}
		}
	}
	if p.wishart == nil {
		return nil
	}
	return m.useWishart()
}

func (m *Model) useWishart() error {
	p := &m.Prior
	for _, e := range m.effects {
		p.Centre[e.parameter], p.Scales[e.parameter] = 0, 1/math.Sqrt(p.wishart.MeanPrecision)
	}
	for _, b := range m.blocks {
		if size := len(b.latents); b.free && p.wishart.forSize(size).DF <= float64(size-1) {
			return fault.New(fault.Argument, "For %d correlated coefficients, `df` must be above %d.", size, size-1)
		}
		for _, mean := range b.means {
			if m.isTied(b) {
				p.Laws[mean] = lawWishart
			}
		}
	}
	for _, spread := range m.spreads() {
		p.Laws[spread] = lawWishart
	}
	for i, law := range p.Laws {
		if law == lawNormal && m.spec.Roles[i].Name == model.Spread || len(m.spreads()) == 0 {
			return fault.New(fault.Unsupported, "`prior_wishart()` needs covariances whose entries are all parameters of their own, "+
				"neither fixed nor bounded.\nUse the default prior for this model.")
		}
	}
	return nil
}

// isTied reports whether the prior of a block's means depends on its covariance.
func (m *Model) isTied(b block) bool {
	return m.wishart != nil && m.wishart.MeanPrecision > 0 && b.free && !slices.Contains(b.means, model.None)
}

// priorGraph states the log-density of the prior in a mixture's parameters, up to a constant.
type priorGraph struct {
	*Model
	g *expr.Graph
}

// compilePrior makes two programs. The first gives the log-density and its gradient, as sums
// over the lanes. The second gives the gradient in the effects and then, by rows, its derivatives.
//
// The inputs are the parameters, and for the first also vectors. Each latent has one that is 0 but in the lane
// of its place in its block, where it has the root of its entry in the inverse Wishart's scale
// matrix Psi. So one triangular solve gives the trace of Psi Sigma^-1. The last vector is 1 in the first lane.
func (m *Model) compilePrior() {
	p := priorGraph{m, expr.NewGraph()}
	g, density, traces := p.g, p.normals(), expr.Zero
	for _, b := range m.blocks {
		if b.free {
			density, traces = g.Add(density, p.covariances(b)), g.Add(traces, p.trace(b))
		}
	}
	parameters := expr.Leaves(m.Mixture.Len(), g.Parameter)
	whole := g.Sub(g.Mul(g.Input(len(m.latents)), density), p.times(0.5, traces))
	inputs := slices.Concat(parameters, expr.Leaves(len(m.latents)+1, g.Input))
	m.priorDensity = tape.Compile(g, append([]expr.Node{whole}, g.Gradient(whole, parameters)...), inputs)

	effects := expr.Leaves(len(m.regressors), func(i int) expr.Node { return parameters[m.regressors[i]] })
	gradient := g.Gradient(density, effects)
	outputs := slices.Clone(gradient)
	for i := range effects {
		outputs = append(outputs, g.Tangent(gradient, effects[i:i+1], []expr.Node{expr.One})...)
	}
	m.priorOfEffects = tape.Compile(g, outputs, parameters)
}

func (p priorGraph) times(factor float64, n expr.Node) expr.Node {
	return p.g.Mul(p.g.Constant(factor), n)
}

func (p priorGraph) square(n expr.Node) expr.Node { return p.g.Mul(n, n) }

func (p priorGraph) parameter(class, parameter int) expr.Node {
	return p.g.Parameter(p.Mixture.Position(class, parameter))
}

func (p priorGraph) normals() expr.Node {
	g, squares := p.g, expr.Zero
	for i, law := range p.Laws {
		if law != lawNormal {
			continue
		}
		gaps := []expr.Node{g.Sub(g.Parameter(i), g.Constant(p.Centre[i]))}
		for class := 1; class < p.Mixture.Classes && slices.Contains(p.Mixture.Specific, i); class++ {
			gaps = append(gaps, g.Sub(p.parameter(class, i), g.Constant(p.Centre[i])))
		}
		// The classes' means are normal about a common one, which is integrated out.
		count, between := float64(len(gaps)), classScale*p.units[i]
		mean := p.times(1/count, g.Sum(gaps...))
		variance := p.Scales[i] * p.Scales[i]
		if len(gaps) > 1 {
			variance += between * between / count
			for _, gap := range gaps {
				squares = g.Add(squares, p.times(1/(between*between), p.square(g.Sub(gap, mean))))
			}
		}
		squares = g.Add(squares, p.times(1/variance, p.square(mean)))
	}
	return p.times(-0.5, squares)
}

// covariances is the density of a block's Cholesky factors L in all classes, but for the trace.
// The default is that of Huang and Wand (2013): with d latents, Sigma is inverse
// Wishart(nu + d - 1, 2 nu diag(1 / a)), and a_k is inverse gamma(1/2, 1 / scale_k^2).
func (p priorGraph) covariances(b block) expr.Node {
	g, size, density := p.g, len(b.latents), expr.Zero
	for class := range p.Mixture.Classes {
		for k := range size {
			// L_kk^(d - k) is the Jacobian from Sigma to L.
			power := float64(size-k) - (p.degrees(b) + float64(size+1))
			if p.isTied(b) {
				power--
			}
			density = g.Add(density, p.times(power, g.Log(g.Abs(p.parameter(class, b.factor[k][k].parameter)))))
		}
		if p.isTied(b) {
			means := expr.Leaves(size, func(k int) expr.Node { return p.parameter(class, b.means[k]) })
			density = g.Sub(density, p.times(p.wishart.MeanPrecision/2, p.mahalanobis(b, class, means)))
		}
	}
	if p.isHalfT(b) {
		shape, rate := p.mixingLaw(b, 0)
		return g.Sub(density, p.times(shape, g.Log(g.Add(p.times(spreadDF, p.mahalanobis(b, 0, []expr.Node{expr.One})), g.Constant(rate)))))
	}
	return density
}

// trace has in each lane a term of the trace of Psi Sigma^-1, summed over the classes.
func (p priorGraph) trace(b block) expr.Node {
	if p.isHalfT(b) {
		return expr.Zero
	}
	roots := expr.Leaves(len(b.latents), func(k int) expr.Node { return p.g.Input(b.latents[k]) })
	return p.g.Sum(expr.Leaves(p.Mixture.Classes, func(class int) expr.Node { return p.mahalanobis(b, class, roots) })...)
}

// isHalfT reports whether a block's prior is one standard deviation's, with a integrated out.
// With more it would be a funnel, which narrows without limit as a row of L nears 0. Given a
// it has a known width, which the mass matrix can follow.
func (m *Model) isHalfT(b block) bool {
	return m.wishart == nil && len(b.latents) == 1 && m.Mixture.Classes == 1
}

// mahalanobis returns x' Sigma^-1 x, which is the squared length of L^-1 x.
func (p priorGraph) mahalanobis(b block, class int, x []expr.Node) expr.Node {
	g, solved, sum := p.g, slices.Clone(x), expr.Zero
	for i, row := range b.factor {
		for j, e := range row[:i] {
			solved[i] = g.Sub(solved[i], g.Mul(p.parameter(class, e.parameter), solved[j]))
		}
		solved[i] = g.Mul(solved[i], g.Div(expr.One, p.parameter(class, row[i].parameter)))
		sum = g.Add(sum, p.square(solved[i]))
	}
	return sum
}

// degrees returns the degrees of freedom of a block's inverse Wishart.
func (m *Model) degrees(b block) float64 {
	if m.wishart != nil {
		return m.wishart.forSize(len(b.latents)).DF
	}
	return float64(spreadDF + len(b.latents) - 1)
}

// mixingLaw gives the gamma law of 1 / a_k given the covariances, which add nu times
// their inverses' k-th diagonal entries to the rate.
func (m *Model) mixingLaw(b block, k int) (shape, rate float64) {
	scale := m.Scales[b.factor[k][k].parameter]
	return (float64(m.Mixture.Classes)*m.degrees(b) + 1) / 2, 1 / (scale * scale)
}
