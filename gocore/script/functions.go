package script

import "gochoice/gocore/expr"

// A function is an operator or a named function of the language.
type function struct {
	arguments string    // as shown to the user
	required  int       // how many arguments must be given
	defaults  []float64 // of the arguments after those
	variadic  bool
	domain    string // what to say when it is not finite
	lower     func(b builder, x []value) value
}

func (f *function) accepts(count int) bool {
	return count >= f.required && (f.variadic || count <= f.required+len(f.defaults))
}

var (
	conditional = &function{arguments: "test, yes, no", required: 3, lower: func(b builder, x []value) value {
		return b.choose(x[0].node, x[1], x[2])
	}}
	power = &function{arguments: "x, power", required: 2, lower: func(b builder, x []value) value {
		return b.power(x[0], x[1].node)
	}}
	negation    = unary(builder.Neg)
	logicalNot  = unary(builder.not)
	logicalAnd  = binary(builder.and)
	logicalOr   = binary(builder.or)
	missingTest = &function{arguments: "$column", required: 1} // becomes a leaf
)

var operators = map[string]*function{
	"+":  binary(builder.Add),
	"-":  binary(builder.Sub),
	"*":  {lower: func(b builder, x []value) value { return b.combine(x[0], x[1], b.Mul, b.Add) }},
	"/":  {lower: func(b builder, x []value) value { return b.combine(x[0], x[1], b.Div, b.Sub) }},
	"^":  power,
	"<":  binary(builder.Less),
	"<=": binary(builder.LessEqual),
	">":  binary(func(b builder, x, y expr.Node) expr.Node { return b.Less(y, x) }),
	">=": binary(func(b builder, x, y expr.Node) expr.Node { return b.LessEqual(y, x) }),
	"==": binary(builder.Equal),
	"!=": binary(func(b builder, x, y expr.Node) expr.Node { return b.not(b.Equal(x, y)) }),
	"&&": logicalAnd,
	"&":  logicalAnd,
	"||": logicalOr,
	"|":  logicalOr,
}

var functions = map[string]*function{
	"exp":    {arguments: "x", required: 1, lower: func(b builder, x []value) value { return b.exponential(x[0].node) }},
	"log":    {arguments: "x", required: 1, lower: func(b builder, x []value) value { return plain(b.logarithm(x[0])) }},
	"sqrt":   unary(builder.Sqrt),
	"abs":    unary(builder.Abs),
	"fabs":   unary(builder.Abs),
	"min":    binary(builder.Min).repeated(),
	"fmin":   binary(builder.Min),
	"max":    binary(builder.Max).repeated(),
	"fmax":   binary(builder.Max),
	"pow":    power,
	"ifelse": conditional,
	"is_na":  missingTest,
	"boxcox": binary(builder.boxCox).about("x, lambda", "Box-Cox needs a positive `x`, or zero with a positive `lambda`."),

	"dnorm":          dnorm,
	"pnorm":          distribution("x, mean, sd, lower, log", builder.normal),
	"plogis":         distribution("x, location, scale, lower, log", builder.logistic),
	"ordered_logit":  ordered(builder.logLogisticBetween),
	"ordered_probit": ordered(builder.logNormalBetween),
}

func unary(apply func(b builder, x expr.Node) expr.Node) *function {
	return &function{arguments: "x", required: 1, lower: func(b builder, x []value) value {
		return plain(apply(b, x[0].node))
	}}
}

// binary folds its arguments from the left; it takes two unless it is repeated.
func binary(apply func(b builder, x, y expr.Node) expr.Node) *function {
	return &function{arguments: "x, y", required: 2, lower: func(b builder, x []value) value {
		result := x[0].node
		for _, next := range x[1:] {
			result = apply(b, result, next.node)
		}
		return plain(result)
	}}
}

func (f *function) about(arguments, domain string) *function {
	f.arguments, f.domain = arguments, domain
	return f
}

func (f *function) repeated() *function {
	f.arguments, f.variadic = f.arguments+", ...", true
	return f
}

// boxCoxSeries holds 1/(k+1)!, the coefficients of (exp(u) - 1) / u.
var boxCoxSeries = []float64{1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320}

// boxCox is (x^lambda - 1) / lambda. That cancels where u = lambda log x is
// small, so there it is log x times a series in u, whose first omitted term is
// below 1e-16. The value and both derivatives pass smoothly through lambda = 0.
func (b builder) boxCox(x, lambda expr.Node) expr.Node {
	const seriesRange = 0.05
	logX := b.Log(x)
	u := b.Mul(lambda, logX)
	series := b.Mul(logX, b.polynomial(u, boxCoxSeries))
	direct := b.Div(b.Sub(b.Pow(x, lambda), expr.One), lambda)
	return b.Select(b.Less(b.Abs(u), b.Constant(seriesRange)), series, direct)
}
