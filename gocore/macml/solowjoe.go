package macml

import "math"

// A factor is left alone from floorShare times its event's own probability up to
// ceiling - headroom. Factors a little above 1 are common and offset others that
// are too small: holding them to 1 biases the estimates towards zero.
const (
	floorShare        = 0.05
	ceiling, headroom = 1.5, 0.25
)

// orthant approximates the probability that n events all happen, by the formula
// of Solow and Joe: the product over k of the linear regression of event k's
// indicator on the earlier ones, evaluated where those are all 1.
//
// The regressions are the steps of a Cholesky elimination. The second is exact,
// and so is the whole for one or two events.
type orthant struct {
	n           int
	probability []float64 // input, and after differentiate the derivatives in it
	covariance  []float64 // likewise; of events j > k, at k*n+j
	mean        []float64 // of each indicator given the earlier ones
	slopes      []float64 // of event j on event k, at k*n+j; 1 / pivot at k*n+k
	pull        []float64 // derivatives in mean
	ownPull     []float64 // derivatives in probability through the guard
	eliminated  []float64
	guarded     int // factors that the guard has changed
}

func (o *orthant) resize(n int) {
	o.n = n
	for _, vector := range [...]*[]float64{&o.probability, &o.mean, &o.pull, &o.ownPull} {
		*vector = resized(*vector, n)
	}
	for _, matrix := range [...]*[]float64{&o.covariance, &o.slopes, &o.eliminated} {
		*matrix = resized(*matrix, n*n)
	}
}

// resized returns n elements, reusing those of s and what they point to.
func resized[T any](s []T, n int) []T {
	if n > cap(s) {
		return append(s[:cap(s)], make([]T, n-cap(s))...)
	}
	return s[:n]
}

// begin takes up the inputs. Each variance is widened by slack, so that an all but
// certain event cannot magnify the covariances' errors.
func (o *orthant) begin(slack float64) {
	o.covariance, o.eliminated = o.eliminated, o.covariance
	for k, p := range o.probability {
		o.mean[k], o.eliminated[k*o.n+k] = p, p*(1+slack-p)
	}
}

// lastRegression returns the last factor alone, unguarded.
func (o *orthant) lastRegression(slack float64) float64 {
	o.begin(slack)
	for k := range o.n {
		o.pull[k], o.ownPull[k] = 0, 0
		o.eliminate(k)
	}
	o.pull[o.n-1] = 1
	return o.mean[o.n-1]
}

// logProbability returns the logarithm of the product of the guarded factors.
func (o *orthant) logProbability(slack float64) float64 {
	o.begin(slack)
	logarithm, product := 0.0, 1.0
	for k := range o.n {
		factor, byMean, byOwn := o.guard(k)
		o.pull[k], o.ownPull[k] = byMean/factor, byOwn/factor
		if product < 1e-100 || factor < 1e-100 {
			logarithm, product = logarithm+math.Log(product), 1
		}
		product *= factor
		o.eliminate(k)
	}
	return logarithm + math.Log(product)
}

// eliminate conditions the later events on event k.
func (o *orthant) eliminate(k int) {
	n := o.n
	row, slopes := o.eliminated[k*n:][:n], o.slopes[k*n:][:n]
	inverse := 0.0 // an event that the earlier ones determine says nothing more
	if row[k] > 0 {
		inverse = 1 / row[k]
	}
	slopes[k] = inverse
	surprise := 1 - o.mean[k]
	for j := k + 1; j < n; j++ {
		slope := row[j] * inverse
		slopes[j] = slope
		o.mean[j] += slope * surprise
		later := o.eliminated[j*n:][:n]
		for m := j; m < n; m++ {
			later[m] -= slope * row[m]
		}
	}
}

// differentiate runs the elimination backwards, and replaces the inputs with the
// derivatives in them of the last result.
func (o *orthant) differentiate(slack float64) {
	n := o.n
	for k := n - 1; k >= 0; k-- {
		row, slopes, rowPull := o.eliminated[k*n:][:n], o.slopes[k*n:][:n], o.covariance[k*n:][:n]
		clear(rowPull)
		surprise := 1 - o.mean[k]
		var surprisePull, pivotPull float64
		for j := k + 1; j < n; j++ {
			slope, slopePull := slopes[j], o.pull[j]*surprise
			surprisePull += o.pull[j] * slope
			laterPull := o.covariance[j*n:][:n]
			for m := j; m < n; m++ {
				slopePull -= laterPull[m] * row[m]
				rowPull[m] -= laterPull[m] * slope
			}
			slopePull *= slopes[k]
			rowPull[j] += slopePull
			pivotPull -= slopePull * slope
		}
		o.pull[k] -= surprisePull
		rowPull[k] = pivotPull
		o.probability[k] = o.pull[k] + o.ownPull[k] + pivotPull*(1+slack-2*o.probability[k])
	}
}

// guard keeps factor k, a linear regression that can leave (0, 1), positive and
// bounded. It returns the factor and its derivatives in the regression and in
// the event's own probability.
func (o *orthant) guard(k int) (factor, byMean, byOwn float64) {
	mean, p, share := o.mean[k], o.probability[k], floorShare
	if k < 2 {
		share = 1e-9 // these are exact but for rounding
	}
	if floor := share * p; mean < floor {
		o.guarded++
		value, byValue, byFloor := softFloor(mean, floor)
		return value, byValue, share * byFloor
	}
	if mean > ceiling-headroom {
		o.guarded++
		value, byValue, _ := softFloor(ceiling-mean, headroom)
		return ceiling - value, byValue, 0
	}
	return mean, 1, 0
}

// softFloor continues x below floor as floor / (1 - u + u^2), u = x / floor - 1.
// That has two continuous derivatives, and falls slowly enough that one poor
// factor cannot dominate a fit.
func softFloor(x, floor float64) (value, byX, byFloor float64) {
	u := x/floor - 1
	ratio := 1 / (1 - u + u*u)
	byX = (1 - 2*u) * ratio * ratio
	return floor * ratio, byX, ratio - byX*(u+1)
}
