package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"gochoice/gocore/model"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// centredMove draws the shares, covariances and effects given the latents. It needs only
// each class's moments: the sums of products of its persons' residuals u - a, their
// covariates, and 1.
type centredMove struct {
	prior   *tape.Machine
	side    int       // the number of those variables
	moments []float64 // by class, a lower triangle within a square
}

// centredSpace holds the blocks that a group's part in that move works in.
type centredSpace struct {
	variables, standard, noDraws []float64
	logDensities                 []float64 // by class
}

func (m *Model) newCentredMove() centredMove {
	side := len(m.latents) + len(m.covariates) + 1
	return centredMove{prior: m.priorOfEffects.NewMachine(simd.Width), side: side, moments: make([]float64, m.Mixture.Classes*side*side)}
}

func (m *Model) newCentredSpace() centredSpace {
	return centredSpace{
		variables: m.newBlock(len(m.latents) + len(m.covariates) + 1), standard: m.newBlock(m.spec.Dimensions),
		noDraws: m.newBlock(m.spec.Dimensions), logDensities: m.newBlock(m.Mixture.Classes),
	}
}

func (move *centredMove) moment(class, i, j int) float64 {
	return move.moments[(class*move.side+max(i, j))*move.side+min(i, j)]
}

func (move *centredMove) count(class int) float64 {
	return move.moment(class, move.side-1, move.side-1)
}

func (c *chain) moveCentred() {
	if len(c.blocks) == 0 {
		return
	}
	c.sumMoments()
	c.drawShares()
	c.drawScales()
	for _, b := range c.blocks {
		if b.free {
			c.drawCovariances(b)
		}
	}
	c.drawEffects()
	c.drawScales()
	c.eachGroup(func(w *worker, g *group) {
		for class := range c.Mixture.Classes {
			w.standardise(g, c.x, class)
			for _, b := range c.blocks {
				for _, d := range b.draws {
					simd.Select(w.row(g.z, d), w.row(g.members, class), w.row(w.standard, d), w.row(g.z, d))
				}
			}
		}
	})
}

// sumMoments first draws each person's class, if there are several.
func (c *chain) sumMoments() {
	side := c.centred.side
	c.eachGroup(func(w *worker, g *group) {
		if c.Mixture.Classes > 1 {
			w.drawClasses(g, c.x)
		}
		clear(g.moments)
		for class := range c.Mixture.Classes {
			w.findResiduals(g, c.x, class)
			copy(w.variables[len(g.now.u):], g.covariates)
			simd.Fill(w.row(w.variables, side-1), 1)
			for i := range side {
				simd.Gate(w.row(w.variables, i), w.row(g.members, class), w.row(w.variables, i))
			}
			simd.AddGram(g.moments[class*side*side:], w.variables, w.variables, side, w.lanes)
		}
	})
	clear(c.centred.moments)
	for _, g := range c.groups {
		floats.Add(c.centred.moments, g.moments)
	}
}

// findResiduals sets the first variables to u - a, as if all persons were in one class.
func (w *worker) findResiduals(g *group, x []float64, class int) {
	own := make([]float64, w.Mixture.Parameters)
	for p, position := range w.positions[class] {
		own[p] = x[position]
	}
	w.machine.BindScalars(parameterLevel, own)
	w.runPersons(w.machine, g)
	w.runDraws(w.machine, w.noDraws)
	for k := range w.latents {
		simd.Sub(w.row(w.variables, k), w.row(g.now.u, k), w.machine.Output(k))
	}
}

// standardise sets the blocks' draws in standard to those that give the latents in one class.
func (w *worker) standardise(g *group, x []float64, class int) {
	w.findResiduals(g, x, class)
	for _, b := range w.blocks {
		for i, row := range b.factor {
			residual := w.row(w.variables, b.latents[i])
			for j, e := range row[:i] {
				simd.MulAdd(residual, repeated(-e.at(x, w.positions[class])), w.row(w.standard, b.draws[j]), residual)
			}
			simd.Mul(w.row(w.standard, b.draws[i]), residual, repeated(1/row[i].at(x, w.positions[class])))
		}
	}
}

func (e entry) at(x []float64, positions []int) float64 {
	if e.parameter == model.None {
		return e.value
	}
	return x[positions[e.parameter]]
}

// drawClasses uses the Gumbel-max rule on log(share * normal density of the latents).
func (w *worker) drawClasses(g *group, x []float64) {
	for class := range w.Mixture.Classes {
		w.standardise(g, x, class)
		level, density := w.logOdds(x, class), w.row(w.logDensities, class)
		for _, b := range w.blocks {
			for i, row := range b.factor {
				level -= math.Log(math.Abs(row[i].at(x, w.positions[class])))
			}
		}
		clear(density)
		w.algebra.squares.Add(density, w.standard, w.standard, w.lanes)
		simd.MulAdd(density, density, repeated(-0.5), repeated(level))
	}
	clear(g.members)
	for lane := range g.persons {
		best, highest := 0, math.Inf(-1)
		for class := range w.Mixture.Classes {
			if score := w.logDensities[class*w.lanes+lane] - math.Log(g.random.ExpFloat64()); score > highest {
				best, highest = class, score
			}
		}
		g.members[best*w.lanes+lane] = 1
	}
}

func (m *Model) logOdds(x []float64, class int) float64 {
	if class == 0 {
		return 0
	}
	return x[m.Mixture.LogOdds(class)]
}

func (c *chain) gamma(shape, rate float64) float64 {
	return distuv.Gamma{Alpha: shape, Beta: rate, Src: c.random}.Rand()
}

func (c *chain) drawShares() {
	first := c.gamma(shareCount+c.centred.count(0), 1)
	for class := 1; class < c.Mixture.Classes; class++ {
		c.x[c.Mixture.LogOdds(class)] = math.Log(c.gamma(shareCount+c.centred.count(class), 1) / first)
	}
}

// factorOf returns a block's S in a class.
func (c *chain) factorOf(b block, class int) square {
	factor := newSquare(len(b.factor))
	for i, row := range b.factor {
		for j, e := range row {
			factor.row(i)[j] = e.at(c.x, c.workers[0].positions[class])
		}
	}
	return factor
}

// drawScales draws the diagonals of the inverse Wisharts' scale matrices, given the covariances.
func (c *chain) drawScales() {
	for _, b := range c.blocks {
		if !b.free || c.wishart != nil {
			continue
		}
		precisions := make([]float64, len(b.latents))
		for class := range c.Mixture.Classes {
			precision := c.factorOf(b, class).precision()
			for k := range precisions {
				precisions[k] += precision.at(k, k)
			}
		}
		for k, precision := range precisions {
			shape, rate := c.mixingLaw(b, k)
			c.scales[b.latents[k]] = 2 * spreadDF * c.gamma(shape, rate+spreadDF*precision)
		}
	}
}

func (c *chain) drawCovariances(b block) {
	for class, positions := range c.workers[0].positions {
		scatter, df := newSquare(len(b.latents)), c.degrees(b)+c.centred.count(class)
		for i, k := range b.latents {
			for j, l := range b.latents[:i+1] {
				scatter.row(i)[j] = c.centred.moment(class, k, l)
				if c.isTied(b) {
					scatter.row(i)[j] += c.wishart.MeanPrecision * c.x[positions[b.means[i]]] * c.x[positions[b.means[j]]]
				}
			}
			scatter.row(i)[i] += c.scales[k]
		}
		if c.isTied(b) {
			df++
		}
		factor := c.inverseWishart(df, scatter)
		for i, row := range b.factor {
			for j, e := range row {
				c.x[positions[e.parameter]] = factor.at(i, j)
			}
		}
	}
}

// inverseWishart returns the Cholesky factor of a draw, and overwrites the scale matrix. With
// C the factor of that, and B lower triangular with B'B Wishart(df, I) by Bartlett's
// decomposition, it is C B^-1.
func (c *chain) inverseWishart(df float64, scale square) square {
	scale.mustFactor()
	bartlett := newSquare(scale.size)
	for i := range scale.size {
		for j := range i {
			bartlett.row(i)[j] = c.random.NormFloat64()
		}
		bartlett.row(i)[i] = math.Sqrt(c.gamma((df-float64(scale.size-1-i))/2, 0.5))
	}
	scale.divideBy(bartlett)
	return scale
}

// drawEffects draws the change in all effects from its normal law, as in a regression of
// the residuals on the covariates.
func (c *chain) drawEffects() {
	count, prior := len(c.regressors), c.centred.prior
	if count == 0 {
		return
	}
	prior.BindScalars(0, c.x)
	prior.Run(0)
	gradient, information := make([]float64, count), newSquare(count)
	for i := range gradient {
		gradient[i] = prior.At(i, 0)
		for j := range i + 1 {
			information.row(i)[j] = -prior.At(count+i*count+j, 0)
		}
	}
	for class := range c.Mixture.Classes {
		for index := range c.blocks {
			c.addRegression(gradient, information, class, index)
		}
	}
	information.mustFactor()
	information.solve(gradient)
	for i := range gradient {
		gradient[i] += c.random.NormFloat64()
	}
	information.solveTransposed(gradient)
	for i, p := range c.regressors {
		c.x[p] += gradient[i]
	}
}

// addRegression adds what one block's latents say in one class.
func (c *chain) addRegression(gradient []float64, information square, class, index int) {
	b, first := c.blocks[index], len(c.latents)
	precision := c.factorOf(b, class).precision()
	var effects []effect
	for _, e := range c.effects {
		if e.block == index {
			e.parameter = slices.Index(c.regressors, c.workers[0].positions[class][e.parameter])
			effects = append(effects, e)
		}
	}
	for _, e := range effects {
		for i, k := range b.latents {
			gradient[e.parameter] += precision.at(e.row, i) * c.centred.moment(class, k, first+e.covariate)
		}
		for _, other := range effects {
			information.row(e.parameter)[other.parameter] +=
				precision.at(e.row, other.row) * c.centred.moment(class, first+e.covariate, first+other.covariate)
		}
	}
}
