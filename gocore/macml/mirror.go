package macml

import "math"

// mirrored averages the Solow-Joe approximation over an order of the events and
// its reverse. Their errors tend to have opposite signs, as the approximation
// errs one way when unlikely events come first and the other when they come last.
type mirrored struct {
	orthant         // holds the inputs, and then the derivatives in them
	reverse orthant // the same events, last first
	share   float64 // of reverse in the average
}

func (m *mirrored) logProbability(slack float64) float64 {
	n := m.n
	if n <= 2 {
		return m.orthant.logProbability(slack)
	}
	m.reverse.resize(n)
	for k, p := range m.probability {
		m.reverse.probability[n-1-k] = p
		for j := k + 1; j < n; j++ {
			m.reverse.covariance[(n-1-j)*n+n-1-k] = m.covariance[k*n+j]
		}
	}
	a, b := m.orthant.logProbability(slack), m.reverse.logProbability(slack)
	ratio := math.Exp(-math.Abs(a - b))
	if m.share = ratio / (1 + ratio); b > a {
		m.share = 1 - m.share
	}
	return max(a, b) + math.Log((1+ratio)/2)
}

func (m *mirrored) differentiate(slack float64) {
	n := m.n
	m.orthant.differentiate(slack)
	if n <= 2 {
		return
	}
	m.reverse.differentiate(slack)
	for k := range n {
		m.probability[k] += m.share * (m.reverse.probability[n-1-k] - m.probability[k])
		for j := k + 1; j < n; j++ {
			m.covariance[k*n+j] += m.share * (m.reverse.covariance[(n-1-j)*n+n-1-k] - m.covariance[k*n+j])
		}
	}
}
