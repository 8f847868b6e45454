package main

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"sync"
	"weak"

	"gochoice/gocore/draws"
	"gochoice/gocore/fault"
	"gochoice/gocore/likelihood"
	"gochoice/gocore/macml"
	"gochoice/gocore/model"
	"gochoice/gocore/optim"
)

const (
	maxThreads         = 1024
	defaultMemoryLimit = 8e9
)

// session is what a model's handle keeps. Draws and limits come with each call,
// so that a result never depends on the calls before it; only their costly
// products are remembered.
type session struct {
	sync.Mutex // held for the length of a call
	spec       *model.Spec
	data       *model.Data

	compiled  *likelihood.Model
	anchored  *likelihood.Model
	pinned    []int32 // of the anchored model
	composite *macml.Model
	sampling  *likelihood.Sampling // of the nodes
	nodes     likelihood.Nodes

	lent  *likelihood.Evaluator              // to the call under way
	spare weak.Pointer[likelihood.Evaluator] // of the last call, for its workspace
}

// bytesPerNode is what a node takes in a graph and in the tapes made from it.
const bytesPerNode = 250

// watchGraph lets the call be cancelled, or refused, while it differentiates a large model.
func (s *session) watchGraph(c *call) {
	ctx, limits, g := c.ctx, limitsOf(c), s.spec.Graph
	g.Watch(func() {
		if err := cmp.Or(ctx.Err(), limits.Allow(bytesPerNode*float64(g.Len()), "the model's derivatives so far")); err != nil {
			fault.Abort(err)
		}
	})
}

// leave ends a call's turn. A call that failed may have left its plans half made.
func (s *session) leave(err error) {
	if err != nil {
		s.compiled, s.anchored, s.composite, s.lent = nil, nil, nil, nil
	}
	s.spare, s.lent = weak.Make(s.lent), nil
	s.Unlock()
}

func sessionOf(c *call) *session {
	s, ok := c.object.(*session)
	if !ok {
		fault.Abort(fault.New(fault.Argument, "this operation needs the handle of a model"))
	}
	return s
}

func usableThreads(asked int) int { return max(1, min(maxThreads, asked)) }

func limitsOf(c *call) likelihood.Limits {
	return likelihood.Limits{
		Threads: usableThreads(c.integer("threads", 1)),
		Memory:  c.double("memory_limit", defaultMemoryLimit),
	}
}

func samplingOf(c *call) likelihood.Sampling {
	return likelihood.Sampling{
		Settings: draws.Settings{
			Kind: c.text("draws_kind", "sobol"), Count: c.integer("draws", 1000), Seed: uint64(c.integer("seed", 1)),
			Drop: c.integer("drop", 0), Scramble: c.flag("scramble", false), Matrix: c.doubles("draws_matrix"),
			Persons: sessionOf(c).data.Persons(), FirstPerson: c.integer("first_person", 0),
		},
		FirstTask: c.integer("first_task", 0),
		Tasks:     sessionOf(c).data.Tasks(),
		Centres:   c.doubles("centres"),
		Effort:    c.ints("effort"),
		Inner: draws.Settings{
			Kind: c.text("inner_kind", "sobol"), Count: c.integer("inner_count", 1), Seed: uint64(c.integer("inner_seed", 1)),
			Drop: c.integer("inner_drop", 0), Scramble: c.flag("inner_scramble", false), Matrix: c.doubles("inner_matrix"),
		},
	}
}

func nodesOf(c *call) (nodes likelihood.Nodes, err error) {
	s, sampling := sessionOf(c), samplingOf(c)
	if s.sampling != nil && reflect.DeepEqual(*s.sampling, sampling) {
		return s.nodes, nil
	}
	s.sampling = nil
	s.nodes.Discard()
	sampling.Centres, sampling.Effort = slices.Clone(sampling.Centres), slices.Clone(sampling.Effort)
	nodes, err = likelihood.NewNodes(s.spec, sampling, limitsOf(c))
	if err == nil && sampling.Matrix == nil && sampling.Inner.Matrix == nil { // a matrix is the caller's, for this call only
		s.sampling, s.nodes = &sampling, nodes
	}
	return nodes, err
}

func signsOf(c *call) []float64 {
	return sameLength(c.doubles("signs"), sessionOf(c).spec.Parameters, "signs")
}

// evaluatorOf returns the simulated or exact likelihood with the call's draws,
// anchored in the pinned ones.
func evaluatorOf(c *call, pinned []int32, threads int) (*likelihood.Evaluator, error) {
	nodes, err := nodesOf(c)
	if err != nil {
		return nil, err
	}
	return evaluatorWith(c, nodes, pinned, threads)
}

// compiledOf returns the call's model, anchored if any draws are pinned.
func compiledOf(c *call, pinned []int32) (compiled *likelihood.Model, err error) {
	s := sessionOf(c)
	if s.compiled == nil {
		if s.compiled, err = likelihood.Compile(c.ctx, s.spec, s.data, limitsOf(c)); err != nil {
			return nil, err
		}
	}
	if !slices.Contains(pinned, 1) {
		return s.compiled, nil
	}
	if err := s.spec.CheckParameters(c.doubles("anchor")); err != nil {
		return nil, err
	}
	if s.anchored == nil || !slices.Equal(pinned, s.pinned) {
		s.pinned = slices.Clone(pinned)
		s.anchored, err = s.compiled.Anchored(c.ctx, pinned)
	}
	return s.anchored, err
}

func evaluatorWith(c *call, nodes likelihood.Nodes, pinned []int32, threads int) (*likelihood.Evaluator, error) {
	compiled, err := compiledOf(c, pinned)
	if err != nil {
		return nil, err
	}
	s := sessionOf(c)
	e := compiled.Renew(s.spare.Value(), nodes, likelihood.Limits{Threads: usableThreads(threads), Memory: limitsOf(c).Memory})
	s.lent, s.spare = e, weak.Pointer[likelihood.Evaluator]{}
	e.Signs, e.ChoicesOnly = signsOf(c), c.flag("choices_only", false)
	e.Anchor = slices.Clone(sameLength(c.doubles("anchor"), s.spec.Parameters, "anchor"))
	return e, nil
}

// objective is what an estimator maximises.
type objective interface {
	optim.Objective
	// ByPerson returns each person's weighted share of the value and, if asked, of
	// the gradient, as a column per parameter.
	ByPerson(ctx context.Context, x []float64, withScores bool) (values, scores []float64, err error)
}

// objectiveOf returns a fresh objective, for one goroutine that runs threads of its own.
func objectiveOf(c *call, threads int) (objective, error) {
	if c.text("estimator", "msl") == "macml" {
		return compositeOf(c, threads)
	}
	return evaluatorOf(c, c.ints("pinned"), threads)
}
