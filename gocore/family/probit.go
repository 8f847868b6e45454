package family

import (
	"math"

	"gochoice/gocore/expr"
)

// Probit is the multinomial probit, simulated by GHK (Train 2009, section 5.6.3).
//
// The chosen alternative wins if every rival's error, less its own, stays below
// its lead over that rival. Taking the available rivals in order, GHK multiplies
// the probabilities of each such event given a draw of the errors before it.
// LogProbability is the logarithm of one such product; the engine averages them.
type Probit struct {
	// Loadings has a row per alternative: its error is the row times a vector of
	// independent standard normals. All rows have the same length.
	Loadings [][]expr.Node

	// Draws are standard normal, two fewer than there are alternatives.
	Draws []expr.Node

	// Antithetic averages each product with that of the opposite draws. A panel
	// multiplies its tasks' noise, so there it is worth twice the work.
	Antithetic bool
}

// newProbit has as loadings the lower Cholesky factor of the covariance of the
// errors' differences from the reference's. Its parameters go by columns.
func newProbit(host Host, s Settings) (Family, error) {
	if err := s.checkLabels("probit"); err != nil {
		return nil, err
	}
	others := s.others()
	loadings := make([][]expr.Node, s.Outcomes)
	for j := range loadings {
		loadings[j] = make([]expr.Node, len(others))
	}
	for column, first := range others {
		for _, j := range others[column:] {
			switch {
			case s.Independent:
				loadings[j][column] = host.Constant(independentLoading(column, j == first))
			case j == others[0] && !s.FreeScale:
				loadings[j][column] = expr.One
			default:
				loadings[j][column] = host.AddShared(s.Labels[first]+"."+s.Labels[j], "loading")
			}
		}
	}
	return Probit{Loadings: loadings, Draws: host.AddDraws(s.Outcomes-2, s.Panel), Antithetic: s.Panel}, nil
}

// independentLoading is an entry of the Cholesky factor of (I + 11') / 2.
func independentLoading(column int, diagonal bool) float64 {
	below := 1 / math.Sqrt(float64(2*(column+1)*(column+2)))
	if diagonal {
		return float64(column+2) * below
	}
	return below
}

// contest is the comparison of the chosen alternative with its k-th rival.
type contest struct {
	held     expr.Node   // 0 where the task has too few rivals
	lead     expr.Node   // the chosen utility less the rival's
	loadings []expr.Node // the rival's less the chosen one's
}

// LogProbability implements Family.
func (p Probit) LogProbability(g *expr.Graph, task Task) expr.Node {
	contests := p.contests(g, task)
	factor := choleskyOf(g, contests)
	var uniforms, opposites []expr.Node
	for _, z := range p.Draws {
		uniform := g.NormalCDF(z)
		uniforms, opposites = append(uniforms, uniform), append(opposites, g.Floor(g.Sub(expr.One, uniform), g.Constant(1e-17)))
	}
	logP := logProduct(g, contests, factor, uniforms)
	if !p.Antithetic || len(p.Draws) == 0 {
		return logP
	}
	return g.Sub(g.LogSumExp(logP, logProduct(g, contests, factor, opposites)), g.Constant(math.Ln2))
}

func logProduct(g *expr.Graph, contests []contest, factor [][]expr.Node, uniforms []expr.Node) expr.Node {
	logP := expr.Zero
	var shocks []expr.Node
	for k, c := range contests {
		bound := g.Mul(g.Sub(c.lead, dot(g, shocks, factor[k])), g.Div(expr.One, factor[k][k]))
		below := normalBelow(g, bound)
		logP = g.Add(logP, g.Gate(c.held, below.logMass(g)))
		if k < len(contests)-1 {
			shocks = append(shocks, below.quantile(g, uniforms[k]))
		}
	}
	return logP
}

func (p Probit) contests(g *expr.Graph, task Task) []contest {
	contests := make([]contest, len(task.Predictors)-1)
	for k := range contests {
		c := &contests[k]
		c.loadings = make([]expr.Node, len(p.Loadings[0]))
		meets := rivalInPlace(g, task, k)
		c.held = g.Sum(meets...)
		for j, utility := range task.Predictors {
			sign := g.Sub(meets[j], g.Mul(c.held, task.Is(g, j)))
			c.lead = g.Sub(c.lead, g.Gate(sign, utility))
			for d, loading := range p.Loadings[j] {
				c.loadings[d] = g.Add(c.loadings[d], g.Mul(sign, loading))
			}
		}
	}
	return contests
}

// rivalInPlace marks the available, unchosen alternative with k such before it.
func rivalInPlace(g *expr.Graph, task Task, k int) []expr.Node {
	marks := make([]expr.Node, len(task.Predictors))
	before := expr.Zero
	for j := range marks {
		rival := g.Sub(task.Available[j], task.Is(g, j))
		if j >= k {
			marks[j] = g.Mul(rival, g.Equal(before, g.Constant(float64(k))))
		}
		before = g.Add(before, rival)
	}
	return marks
}

// choleskyOf factors the covariance of the contests' errors. One that is not
// held is independent of the rest, with variance 1.
func choleskyOf(g *expr.Graph, contests []contest) [][]expr.Node {
	factor := make([][]expr.Node, len(contests))
	for k, c := range contests {
		var row []expr.Node
		for l := range k {
			covariance := dot(g, c.loadings, contests[l].loadings)
			row = append(row, g.Div(g.Sub(covariance, dot(g, row, factor[l])), factor[l][l]))
		}
		variance := g.Add(dot(g, c.loadings, c.loadings), g.Sub(expr.One, c.held))
		factor[k] = append(row, g.Sqrt(g.Sub(variance, dot(g, row, row))))
	}
	return factor
}

// dot multiplies a with the leading elements of b.
func dot(g *expr.Graph, a, b []expr.Node) expr.Node {
	sum := expr.Zero
	for i := range a {
		sum = g.Add(sum, g.Mul(a[i], b[i]))
	}
	return sum
}

// farTail is a bound somewhat above where the square of the normal distribution
// underflows, as second derivatives divide by that.
const farTail = -20

// lowerTail is the standard normal below a bound. Beyond farTail its mass goes
// on as density / |bound|, which is right to 0.3% of a probability under 1e-88.
type lowerTail struct {
	mass expr.Node // below the larger of the bound and farTail
	far  expr.Node // the smaller of the two
}

func normalBelow(g *expr.Graph, bound expr.Node) lowerTail {
	edge := g.Constant(farTail)
	near := g.Floor(bound, edge)
	return lowerTail{mass: g.NormalCDF(near), far: g.Add(edge, g.Sub(bound, near))}
}

func (t lowerTail) logMass(g *expr.Graph) expr.Node {
	decay := g.Mul(g.Constant(0.5), g.Sub(g.Mul(t.far, t.far), g.Constant(farTail*farTail)))
	return g.Sub(g.Log(g.Mul(t.mass, g.Div(g.Constant(farTail), t.far))), decay)
}

func (t lowerTail) quantile(g *expr.Graph, uniform expr.Node) expr.Node {
	return g.Add(g.NormalQuantile(g.Mul(uniform, t.mass)), g.Sub(t.far, g.Constant(farTail)))
}
