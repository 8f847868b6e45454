package bayes

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"gochoice/gocore/fault"
	"gochoice/gocore/likelihood"
	"gochoice/gocore/parallel"
)

// The chains have converged when every monitored quantity passes these.
const (
	MostRHat     = 1.01
	LeastSize    = 400
	leastDraws   = 12  // of a chain, for a diagnosis
	firstCheck   = 250 // iterations
	checkGrowth  = 1.25
	mostKept     = 1000      // snapshots of the persons, in all chains together
	mostKeptSize = 256 << 20 // their bytes
)

// A mixture that has converged as a whole runs on for its classes' own parameters: up to
// patience times as long, or to leastPatience iterations if that is more.
const patience, leastPatience = 4, 4000

// Plan says how to run the chains.
type Plan struct {
	Start          []float64 // the model's own parameters
	Chains, Warmup int
	// Iterations is the number that each chain keeps or, with UntilConverged, the most.
	Iterations     int
	UntilConverged bool
	Seed           uint64
	Limits         likelihood.Limits
	Progress       func(text string) // may be nil; several goroutines call it
}

type run struct {
	*Model
	Plan
	ctx         context.Context
	chains      []*chain
	width       int   // the quantities that an iteration records
	monitored   []int // those that must converge, with the last to fail first
	doubt       string
	convergedAt int          // the iterations after which the monitored quantities first passed
	diagnoses   []*Diagnosis // by quantity, of the draws so far
}

// Sample runs the chains.
func (m *Model) Sample(ctx context.Context, plan Plan) (*Result, error) {
	if err := m.spec.CheckParameters(plan.Start); err != nil {
		return nil, err
	}
	if plan.Chains < 1 || plan.Warmup < 0 || plan.Iterations < leastDraws {
		return nil, fault.New(fault.Argument, "Sampling needs a chain, and %d or more iterations.", leastDraws)
	}
	if err := m.pack(ctx, plan.Limits); err != nil {
		return nil, err
	}
	r := &run{Model: m, Plan: plan, ctx: ctx, width: m.Mixture.Len() + len(m.SummaryNames())}
	r.chooseMonitored()
	if err := r.makeChains(); err != nil {
		return nil, err
	}
	if err := r.warmUp(); err != nil {
		return nil, err
	}
	if err := r.sample(); err != nil {
		return nil, err
	}
	return r.result()
}

// chooseMonitored leaves out what depends on the order of a mixture's classes.
func (r *run) chooseMonitored() {
	for _, p := range r.moving {
		if p < r.Mixture.Parameters && !slices.Contains(r.Mixture.Specific, p) {
			r.monitored = append(r.monitored, p)
		}
	}
	for summary := r.Mixture.Len(); summary < r.width; summary++ {
		r.monitored = append(r.monitored, summary)
	}
}

// makeChains checks the memory that they will take, and thins the snapshots to fit.
func (r *run) makeChains() error {
	chains, persons := float64(r.Chains), float64(r.data.Persons())
	perIteration, perSnapshot := 8*chains*float64(r.width), 8*chains*persons*float64(r.spec.Dimensions)
	if r.UntilConverged {
		r.Iterations = max(leastDraws, int(min(float64(r.Iterations), r.Limits.Memory/perIteration)))
	}
	capacity := max(1, int(min(mostKept/chains, min(mostKeptSize, r.Limits.Memory/2)/perSnapshot)))
	rows := float64(len(r.latents)*(len(r.latents)+5) + r.spec.Dimensions + 2*r.conditional.Rows())
	for _, need := range []struct {
		bytes float64
		what  string
	}{
		{8 * chains * persons * rows, "the chains' persons"},
		{8 * chains * 4 * float64(len(r.moving)*len(r.moving)), "the chains' mass matrices"},
		{perIteration * float64(r.Iterations), "the parameters' draws"},
		{perSnapshot * float64(capacity), "the persons' draws"},
	} {
		if err := r.Limits.Allow(need.bytes, need.what); err != nil {
			return err
		}
	}
	for index := range r.Chains {
		c := r.newChain(r.ctx, r.Seed, index, r.Limits.Threads/r.Chains)
		if c.stride, c.capacity = 1, capacity; !r.UntilConverged {
			c.stride = (r.Iterations + capacity - 1) / capacity
		}
		r.chains = append(r.chains, c)
	}
	return nil
}

// eachChain shows how many iterations the chains have on average, going from one count to another.
func (r *run) eachChain(label string, from, to int, work func(c *chain, progress func()) error) error {
	var done atomic.Int64
	progress := func() {
		if count := int(done.Add(1)); r.Progress != nil && count%r.Chains == 0 {
			r.Progress(fmt.Sprintf("%s: %d of %d iterations%s", label, from+count/r.Chains, to, r.doubt))
		}
	}
	return parallel.For(r.ctx, r.Limits.Threads, r.Chains, func(_, i int) error { return work(r.chains[i], progress) })
}

func (r *run) warmUp() error {
	return r.eachChain("Warming up", 0, r.Warmup, func(c *chain, progress func()) error {
		if err := c.begin(r.Start); err != nil {
			return err
		}
		c.warmUp(r.Warmup, progress)
		return nil
	})
}

func (r *run) sample() error {
	from, to := 0, r.Iterations
	if r.UntilConverged {
		to = min(to, firstCheck)
	}
	for {
		err := r.eachChain("Sampling", from, to, func(c *chain, progress func()) error {
			c.sample(to, progress)
			return nil
		})
		if err != nil {
			return err
		}
		if r.diagnoses = make([]*Diagnosis, r.width); r.Mixture.Classes > 1 {
			r.relabel(r.chains)
		}
		if to == r.Iterations || r.hasConverged() && r.classesAreDone(to) {
			return nil
		}
		from, to = to, min(r.Iterations, int(checkGrowth*float64(to)))
	}
}

// hasConverged stops at the first quantity that fails, as that one is likely to fail next time too.
func (r *run) hasConverged() bool {
	for i, quantity := range r.monitored {
		if d := r.diagnose(quantity); !d.passes() || r.ctx.Err() != nil {
			copy(r.monitored[1:], r.monitored[:i])
			r.monitored[0] = quantity
			r.doubt = fmt.Sprintf("; R-hat %.3f, effective size %.0f", d.RHat, min(d.Bulk, d.Tail))
			return false
		}
	}
	return true
}

// classesAreDone waits a while for the classes' own parameters, which never converge if
// the data do not tell the classes apart.
func (r *run) classesAreDone(iterations int) bool {
	r.convergedAt = cmp.Or(r.convergedAt, iterations)
	for p := 0; p < r.Mixture.Len() && iterations < max(leastPatience, patience*r.convergedAt); p++ {
		if (p >= r.Mixture.Parameters || slices.Contains(r.Mixture.Specific, p)) && !r.diagnose(p).passes() {
			return false
		}
	}
	return true
}

func (d Diagnosis) passes() bool { return d.RHat < MostRHat && min(d.Bulk, d.Tail) > LeastSize }

func (r *run) diagnose(quantity int) Diagnosis {
	if r.diagnoses[quantity] == nil {
		d := Diagnose(r.drawsOf(quantity), r.Chains)
		r.diagnoses[quantity] = &d
	}
	return *r.diagnoses[quantity]
}

// drawsOf returns a quantity's draws, chain after chain.
func (r *run) drawsOf(quantity int) []float64 {
	draws := make([]float64, 0, r.Chains*len(r.chains[0].draws))
	for _, c := range r.chains {
		for _, x := range c.draws {
			draws = append(draws, x[quantity])
		}
	}
	return draws
}
