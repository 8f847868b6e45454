package main

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	points     = 240
	iterations = 4000
)

// A target is a distribution to approximate between from and to.
type target struct {
	name      string
	tails     func(x float64) (below, above float64)
	from, to  float64
	symmetric bool // about zero, so that every mean stays there
	start     mixture
}

func (t target) point(i, count int) float64 {
	return t.from + (t.to-t.from)*float64(i)/float64(count-1)
}

// smallerTail returns the side on which x's tail is smaller, that tail, and the
// weight 1 / sqrt(F (1 - F)). Squared errors so weighted are the information lost
// about a binary outcome, which keeps the tails right for a log-likelihood.
func (t target) smallerTail(x float64) (side, tail, weight float64) {
	below, above := t.tails(x)
	return math.Copysign(1, above-below), min(below, above), 1 / math.Sqrt(below*above)
}

func (t target) worstError(m mixture) float64 {
	const fine = 100 * points
	worst := 0.0
	for i := range fine {
		x := t.point(i, fine)
		side, tail, _ := t.smallerTail(x)
		worst = max(worst, math.Abs(m.tail(x, side)-tail))
	}
	return worst
}

func (t target) residuals(m mixture) []float64 {
	r := make([]float64, points)
	for i := range r {
		x := t.point(i, points)
		side, tail, weight := t.smallerTail(x)
		r[i] = weight * (tail - m.tail(x, side))
	}
	return r
}

// dampedJacobian stacks the derivatives of the weighted tails, in the
// coordinates of mixture.moved, on damping times the identity.
func (t target) dampedJacobian(m mixture, damping float64) *mat.Dense {
	jacobian := mat.NewDense(points+3*len(m), 3*len(m), nil)
	for i := range points {
		x := t.point(i, points)
		side, _, weight := t.smallerTail(x)
		total := m.tail(x, side)
		for k, c := range m {
			z := (x - c.mean) / c.sd
			slope := -side * weight * c.weight * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
			jacobian.Set(i, 3*k, weight*(m[k:k+1].tail(x, side)-c.weight*total))
			if !t.symmetric {
				jacobian.Set(i, 3*k+1, slope/c.sd)
			}
			jacobian.Set(i, 3*k+2, slope*z)
		}
	}
	for k := range 3 * len(m) {
		jacobian.Set(points+k, k, damping)
	}
	return jacobian
}

// fit minimises the squared residuals by Levenberg-Marquardt. The valley is
// narrow and curved, so each step is corrected twice with the same Jacobian.
func (t target) fit(m mixture) mixture {
	loss, damping := floats.Norm(t.residuals(m), 2), 0.1
	for i := 0; i < iterations && damping < 1e3; i++ {
		var qr mat.QR
		qr.Factorize(t.dampedJacobian(m, damping))
		trial := t.corrected(t.corrected(t.corrected(m, &qr), &qr), &qr)
		if trialLoss := floats.Norm(t.residuals(trial), 2); trialLoss < loss {
			m, loss, damping = trial, trialLoss, max(damping/2, 1e-13)
		} else {
			damping *= 3
		}
	}
	return m
}

// corrected takes one least-squares step from m, or none if that is singular.
func (t target) corrected(m mixture, qr *mat.QR) mixture {
	residuals := append(t.residuals(m), make([]float64, 3*len(m))...)
	var step mat.VecDense
	if qr.SolveVecTo(&step, false, mat.NewVecDense(len(residuals), residuals)) != nil {
		return m
	}
	for k := 1; t.symmetric && k < step.Len(); k += 3 {
		step.SetVec(k, 0)
	}
	return m.moved(step.RawVector().Data)
}
