package bayes

import (
	"math"
	"slices"
)

// Under the default prior a covariance is D C D, where C is inverse Wishart with a fixed
// scale, and the diagonal matrix D has independent normal entries alpha. The other moves
// change a standard deviation by little more than its prior width given alpha. That is slow
// where the data let it range down to 0. So those rows of the Cholesky factors are also
// stretched, by moving alpha while C and z stay.

// weakSignal is the square of a standard deviation over its width given z, below which it is stretched.
const weakSignal = 100

// scaledRow is a row of a block's Cholesky factors, in all classes, whose prior has a random scale.
type scaledRow struct {
	latent, columns int
	entries         []int   // among the moving parameters, class after class
	degrees         float64 // of the inverse Wishart
	rate            float64 // the density of alpha is exp(-rate alpha^2)
}

type stretchMove struct {
	rows []scaledRow
	step float64
}

func (m *Model) findScaledRows() (rows []scaledRow) {
	for _, b := range m.blocks {
		if !b.free || m.wishart != nil || m.isHalfT(b) {
			continue
		}
		for k, entries := range b.factor {
			row := scaledRow{latent: b.latents[k], columns: k + 1, degrees: m.degrees(b)}
			_, row.rate = m.mixingLaw(b, k)
			for class := range m.Mixture.Classes {
				for _, e := range entries {
					row.entries = append(row.entries, slices.Index(m.moving, m.Mixture.Position(class, e.parameter)))
				}
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// chooseStretched picks the rows that the data say little about.
func (c *chain) chooseStretched() {
	values := c.inMoving(c.x)
	c.stretch.rows = slices.DeleteFunc(slices.Clone(c.scaledRows), func(row scaledRow) bool {
		return c.massBetween(row, row, values) > weakSignal
	})
}

// massBetween returns the mass matrix's product with the entries of a vector in two rows.
func (c *chain) massBetween(a, b scaledRow, vector []float64) (sum float64) {
	for _, i := range a.entries {
		for _, j := range b.entries {
			sum += vector[i] * c.noncentred.mass.at(i, j) * vector[j]
		}
	}
	return sum
}

func (c *chain) moveStretched() {
	move := &c.stretch
	if len(move.rows) == 0 {
		return
	}
	path := path{position: make([]float64, len(move.rows)), root: newSquare(len(move.rows))}
	x, directions := slices.Clone(c.x), c.inMoving(c.x) // a row is alpha times its direction
	for r, row := range move.rows {
		path.position[r] = math.Sqrt(c.scales[row.latent] / (2 * spreadDF))
		for _, i := range row.entries {
			directions[i] /= path.position[r]
		}
		for s, other := range move.rows[:r+1] {
			path.root.row(r)[s] = c.massBetween(row, other, directions)
		}
		path.root.row(r)[r] += 2 * row.rate
	}
	path.root.mustFactor()
	posterior := func(likelihood density) density {
		return func(alpha []float64) (float64, []float64) { return c.inAlpha(likelihood, alpha, directions, x) }
	}
	fall := path.follow(move.step, c.random, posterior(c.presentLikelihood), posterior(c.logLikelihood))
	if accepts(fall, c.random) {
		c.x = x
		for r, row := range move.rows {
			c.scales[row.latent] = 2 * spreadDF * path.position[r] * path.position[r]
		}
		c.acceptTrial()
	}
	move.step = adapted(move.step, fall, c.gain)
}

// inAlpha sets the stretched rows of x, and returns the log-posterior of alpha with its gradient.
func (c *chain) inAlpha(likelihood density, alpha, directions, x []float64) (float64, []float64) {
	for r, row := range c.stretch.rows {
		for _, i := range row.entries {
			x[c.moving[i]] = alpha[r] * directions[i]
		}
	}
	value, scores := likelihood(x)
	gradient := make([]float64, len(alpha))
	for r, row := range c.stretch.rows {
		value, gradient[r] = value-row.rate*alpha[r]*alpha[r], -2*row.rate*alpha[r]
		for _, i := range row.entries {
			gradient[r] += scores[c.moving[i]] * directions[i]
		}
	}
	return value, gradient
}
