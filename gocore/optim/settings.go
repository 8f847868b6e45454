package optim

import (
	"gochoice/gocore/fault"
)

// Method names an algorithm.
type Method string

// The trust-region methods, then the six line-search methods of Roh et al.
const (
	BTRDA    Method = "btrda" // trust region with a dynamic sample size
	BTR      Method = "btr"   // trust region at the full sample size
	Newton   Method = "newton"
	BHHH     Method = "bhhh"
	BHHH2    Method = "bhhh2"
	Steepest Method = "steepest"
	DFP      Method = "dfp"
	BFGS     Method = "bfgs"
)

// StopRule names the test that ends a run.
type StopRule string

const (
	// StopGradient stops when sqrt(g' (-H)^-1 g), which bounds every parameter's
	// distance from the maximum in standard errors, is below the tolerance
	// (default 1e-4).
	StopGradient StopRule = "gradient"
	// StopAccuracy is the rule of Bastin, Cirillo and Toint: the relative
	// gradient is below the tolerance (default 1e-6) or a tenth of the
	// simulation accuracy, or the step is below 1e-6.
	StopAccuracy StopRule = "accuracy"
	// StopStep is the rule of Roh et al.: the root mean square change of the
	// parameters is below the tolerance (default 1e-6).
	StopStep StopRule = "step"
)

// Settings steer a run. The zero value of each field asks for its default.
type Settings struct {
	Method        Method   // default BTRDA
	StopRule      StopRule // default StopGradient
	Tolerance     float64  // default by stop rule
	MaxIterations int      // default 500, or 20000 for Steepest; negative for none at all
	Step          float64  // holds the step length of a line search, which is then only halved
	Fixed         []int    // parameters that stay at their starting values
	// Lower and Upper are both nil, or have a bound for every parameter, which may be
	// infinite. A start outside them is moved onto them.
	Lower, Upper []float64

	// Nearby says that the start is close to the maximum at the full sample
	// size, so that smaller samples would only lead away from it.
	Nearby bool
	// PilotSize is a sample size whose Hessian is about that of the full sample.
	// A trust region then starts from that curvature, if it comes cheaply.
	PilotSize int
	// SpreadLimit ends a trust-region run once the spread has grown by this
	// factor. A sample that is fitted to the start has false maxima far from it.
	SpreadLimit float64
	// Unconfirmed accepts the method's own curvature in the stopping test and
	// so saves the final Hessian. Saddles and runaways then go unnoticed.
	Unconfirmed bool
	// Progress is called with each entry of the history as it is made.
	Progress func(Iteration)
}

func (s Settings) withDefaults() Settings {
	if s.Method == "" {
		s.Method = BTRDA
	}
	if s.StopRule == "" {
		s.StopRule = StopGradient
	}
	if s.Tolerance == 0 {
		s.Tolerance = 1e-6
		if s.StopRule == StopGradient {
			s.Tolerance = 1e-4
		}
	}
	if s.MaxIterations == 0 {
		s.MaxIterations = 500
		if s.Method == Steepest {
			s.MaxIterations = 20000
		}
	}
	return s
}

func (s Settings) check(parameters int) error {
	if _, known := algorithms[s.Method]; !known {
		return fault.New(fault.Argument, "unknown method %q", s.Method)
	}
	if s.StopRule != StopGradient && s.StopRule != StopAccuracy && s.StopRule != StopStep {
		return fault.New(fault.Argument, "unknown stop rule %q", s.StopRule)
	}
	if !finite(s.Tolerance, s.Step) || s.Tolerance < 0 || s.Step < 0 {
		return fault.New(fault.Argument, "the tolerance and the step must be positive numbers")
	}
	for _, k := range s.Fixed {
		if k < 0 || k >= parameters {
			return fault.New(fault.Argument, "cannot fix parameter %d of %d", k+1, parameters)
		}
	}
	return nil
}
