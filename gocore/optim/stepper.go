package optim

import (
	"context"
	"runtime"

	"gochoice/gocore/fault"
)

// Request is an evaluation that a Stepper is waiting for.
type Request struct {
	X    []float64
	Size int
	Want Want
}

// Stepper is Maximise by reverse communication, for a caller that cannot be
// called back: it takes each Request from Next and gives its Evaluation to
// Answer. The run is the same as with an Objective. A Stepper that is dropped
// halfway frees itself.
type Stepper struct {
	relay   *relay
	cancel  context.CancelFunc
	pending *Request
}

// relay is the Objective that passes evaluations between the two goroutines.
type relay struct {
	most     int
	cost     float64
	requests chan Request // closed when the run has ended
	answers  chan Evaluation
	result   Result
	err      error
}

func (r *relay) MaxSize() int         { return r.most }
func (r *relay) HessianCost() float64 { return r.cost }

func (r *relay) Evaluate(ctx context.Context, x []float64, size int, want Want) (Evaluation, error) {
	select {
	case r.requests <- Request{x, size, want}:
	case <-ctx.Done():
	}
	select {
	case answer := <-r.answers:
		return answer, nil
	case <-ctx.Done():
		return Evaluation{}, ctx.Err()
	}
}

// NewStepper starts a run on an objective with the given MaxSize and HessianCost.
func NewStepper(maxSize int, hessianCost float64, start []float64, settings Settings) *Stepper {
	ctx, cancel := context.WithCancel(context.Background())
	r := &relay{most: maxSize, cost: hessianCost, requests: make(chan Request), answers: make(chan Evaluation, 1)}
	go func() {
		defer close(r.requests)
		defer fault.Recover(&r.err)
		r.result, r.err = Maximise(ctx, r, start, settings)
	}()
	s := &Stepper{relay: r, cancel: cancel}
	runtime.AddCleanup(s, func(cancel context.CancelFunc) { cancel() }, cancel)
	return s
}

// Next returns the request that awaits an answer, or false if the run has ended.
func (s *Stepper) Next() (Request, bool) {
	if s.pending == nil {
		request, open := <-s.relay.requests
		if !open {
			return Request{}, false
		}
		s.pending = &request
	}
	return *s.pending, true
}

// Answer gives the evaluation that Next asks for.
func (s *Stepper) Answer(e Evaluation) error {
	request, open := s.Next()
	if !open {
		return fault.New(fault.Argument, "the run has ended and needs no evaluation")
	}
	if finite(e.Value) && !e.covers(request) {
		return fault.New(fault.Argument, "the evaluation lacks derivatives that were asked for")
	}
	s.pending = nil
	s.relay.answers <- e
	return nil
}

func (e *Evaluation) covers(request Request) bool {
	n := len(request.X)
	return (request.Want < WantGradient || len(e.Gradient) == n) &&
		(request.Want < WantOuter || e.Outer != nil && e.Outer.SymmetricDim() == n) &&
		(request.Want < WantSketch || e.Hessian != nil && e.Hessian.SymmetricDim() == n)
}

// Finish returns what Maximise does. It cancels a run that has not ended.
func (s *Stepper) Finish() (Result, error) {
	s.Next() // lets the run take in the last answer
	s.cancel()
	s.pending = nil
	for range s.relay.requests {
	}
	return s.relay.result, s.relay.err
}
