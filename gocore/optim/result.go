package optim

// Status says why a run stopped.
type Status string

// Only Converged means that the result is a maximum.
const (
	Converged      Status = "converged"
	IterationLimit Status = "iteration_limit"
	Stalled        Status = "stalled"     // no step gains, yet the point is no maximum
	Runaway        Status = "runaway"     // the function levels off as some parameters grow
	Drifted        Status = "drifted"     // the spread passed its limit
	Interrupted    Status = "interrupted" // by the context or an error of the objective

	running Status = ""
)

// Result is where a run ended and how it got there.
type Result struct {
	X []float64
	// Evaluation is the last one at X, over all parameters, fixed ones too.
	// After a confirmed convergence it includes the Hessian.
	Evaluation
	Status     Status
	Message    string  // the status in words, with the test's value and tolerance
	Distance   float64 // estimated distance from the maximum, in standard errors
	Runaways   []int   // the parameters that a Runaway status refers to
	Iterations int
	// Evaluations counts calls of the objective, and Work adds up their shares
	// of the full sample size.
	Evaluations int
	Work        float64
	History     []Iteration // the start, then one entry per iteration
}

// Iteration is the state after one iteration.
type Iteration struct {
	X           []float64
	Value       float64
	Size        int     // the sample size of Value
	Accuracy    float64 // 90% radius of the sampling error of Value
	Step        float64 // the trust region's radius, or the line search's step length
	Gradient    float64 // the Euclidean norm over the free parameters
	Evaluations int     // so far
}
