package macml

import "math"

const (
	logisticVariance = math.Pi * math.Pi / 3
	// certainty keeps the ratio at 1 in a task whose rivals have no chance.
	certainty = 1e-4
)

// A damper corrects what Solow-Joe makes of the dependence between logit tasks.
//
// To first order, the formula has a task's log-probability respond to a common
// shift in its advantages by psi' G^-1 q, where q = 1 - p, psi = p q, and G is the
// covariance of the indicators. In a logit the true response is 1 - P, which is
// less: by a fifth for five equal alternatives. Left alone, that overstates the
// dependence between tasks and so understates the variances that cause it.
//
// A task's covariances with other tasks are therefore multiplied by a damping:
// the ratio of the two responses in the plain logit with the task's p, raised to
// the errors' share in the variance of the advantages. The fault is peculiar to
// Gumbel errors, and fades as normal terms take over. With one rival the ratio is 1.
type damper struct {
	regression orthant // of a further event, whose covariances are psi, on the task's
	events     []event
	logit      float64 // P
	response   float64 // psi' G^-1 q + certainty
	logRatio   float64
	share      float64
}

// damping returns the factor for a task's events.
func (d *damper) damping(events []event) float64 {
	n := len(events)
	o := &d.regression
	o.resize(n + 1)
	odds, variance := 0.0, 0.0
	for i := range events {
		p := events[i].probability
		odds += (1 - p) / p
		variance += events[i].variance / float64(n)
		o.probability[i], o.covariance[i*o.n+n] = p, p*(1-p)
		for j := i + 1; j < n; j++ {
			o.covariance[i*o.n+j], _, _ = logitCovariance(p, events[j].probability)
		}
	}
	o.probability[n] = 0
	d.events, d.logit, d.response = events, 1/(1+odds), o.lastRegression(leastSlack)+certainty
	d.logRatio = math.Log((1 - d.logit + certainty) / d.response)
	d.share = logisticVariance / (logisticVariance + variance)
	return math.Exp(d.share * d.logRatio)
}

// pull passes on to the events a derivative in the logarithm of the last damping.
func (d *damper) pull(pull float64) {
	o, n := &d.regression, len(d.events)
	o.differentiate(leastSlack)
	byResponse, byLogit := -pull*d.share/d.response, -pull*d.share/(1-d.logit+certainty)
	for i := range d.events {
		e := &d.events[i]
		p := e.probability
		e.pull.variance -= pull * d.logRatio * d.share * d.share / (logisticVariance * float64(n))
		e.probabilityPull += byLogit*(d.logit/p)*(d.logit/p) + byResponse*(o.probability[i]+o.covariance[i*o.n+n]*(1-2*p))
		for j := i + 1; j < n; j++ {
			_, byFirst, bySecond := logitCovariance(p, d.events[j].probability)
			e.probabilityPull += byResponse * o.covariance[i*o.n+j] * byFirst
			d.events[j].probabilityPull += byResponse * o.covariance[i*o.n+j] * bySecond
		}
	}
}

// logitCovariance is that of the indicators of two events in a plain logit, given
// their probabilities, with its derivatives in them.
func logitCovariance(a, b float64) (value, byA, byB float64) {
	either := a + b - a*b
	shareA, shareB := a/either, b/either
	return a * (shareB - b), shareB*shareB - b, shareA*shareA - a
}
