package macml

type component struct{ weight, mean, variance float64 }

// A mixture of normals stands in for the distribution of an error.
type mixture struct {
	components []component // narrowest first
	worst      float64     // the largest error of its distribution function
}

// A kernel describes the errors that are not part of the normal advantage.
type kernel struct {
	difference []component // of two alternatives' errors
	single     []component // one alternative's error; nil for probit
	literal    bool
	slack      float64 // by how much the probabilities of one and two events may disagree
	tail       float64 // below this probability, the mixture's tail is too light
}

// leastSlack is well above the error of the series and the quadrature.
const leastSlack = 1e-7

// probitKernel adds nothing, as normal errors are loadings like any other.
var probitKernel = kernel{difference: []component{{weight: 1}}, slack: leastSlack}

func logitKernel(s Settings) kernel {
	logistic, gumbel := logisticMixtures[s.Components], gumbelMixtures[s.Components]
	k := kernel{difference: logistic.components, single: gumbel.components, literal: s.Literal, tail: 1e-10}
	k.slack = max(leastSlack, logistic.worst)
	if s.Literal {
		k.slack = gumbel.worst
	}
	return k
}
