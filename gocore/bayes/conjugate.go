package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

func (c *chain) gamma(shape, rate float64) float64 {
	return distuv.Gamma{Alpha: shape, Beta: rate, Src: c.random}.Rand()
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
