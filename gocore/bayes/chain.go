package bayes

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
	"gochoice/gocore/likelihood"
	"gochoice/gocore/model"
	"gochoice/gocore/parallel"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// chain is one Markov chain. It and each of its groups have a random stream of their own,
// and groups' sums are added in order, so any number of threads gives the same draws.
type chain struct {
	*Model
	ctx     context.Context
	random  *rand.Rand
	x       []float64 // the mixture's parameters
	scales  []float64 // by latent: its entry in the scale matrix of its inverse Wishart
	groups  []*group
	workers []*worker // by thread

	// gain is how fast step sizes adapt, and 0 after the warm-up.
	gain       float64
	noncentred noncentredMove
	stretch    stretchMove
	centred    centredMove
	record
}

// group is the state of the persons in one vector of lanes. Its slices are blocks.
type group struct {
	groupData
	index      int
	random     *rand.Rand
	z          []float64
	now, trial point
	members    []float64 // by class: 1 in the lanes of its persons

	steps     []float64 // each person's step size
	curvature []float64 // minus the Hessian of the log-likelihood in the latents, packed
	measured  []float64 // its mean so far in the warm-up

	sums, moments []float64 // the group's share of a sum over persons
	tastes        []float64 // sums over iterations: of each taste, then of its square
}

// point is a value of a group's latents, with the rows of likelihood.Conditional there.
type point struct{ u, likelihood []float64 }

// worker is one thread's workspace.
type worker struct {
	*Model
	likelihood      *likelihood.ConditionalWorker
	machine, taster *tape.Machine
	positions       [][]int   // by class and parameter: its place among the mixture's
	specific        []float64 // each lane's values of the class-specific parameters
	personSpace
	centredSpace
}

func (m *Model) newChain(ctx context.Context, seed uint64, index, threads int) *chain {
	stream := func(group int) *rand.Rand {
		seeds := rand.NewChaCha8(chaChaKey(seed, uint64(index), uint64(group)))
		return rand.New(rand.NewPCG(seeds.Uint64(), seeds.Uint64()))
	}
	c := &chain{Model: m, ctx: ctx, random: stream(-1), noncentred: m.newNoncentredMove(), centred: m.newCentredMove()}
	c.stretch.step = firstStep
	latents := len(m.latents)
	c.scales = make([]float64, latents)
	for _, b := range m.blocks {
		for _, k := range b.latents {
			if m.wishart != nil {
				c.scales[k] = m.wishart.forSize(len(b.latents)).Scale
			}
		}
	}
	newPoint := func() point { return point{m.newBlock(latents), m.newBlock(m.conditional.Rows())} }
	for i, data := range m.groups {
		c.groups = append(c.groups, &group{
			groupData: data, index: i, random: stream(i), z: m.newBlock(m.spec.Dimensions), now: newPoint(), trial: newPoint(),
			members: m.newBlock(m.Mixture.Classes), steps: slices.Repeat([]float64{firstStep}, m.lanes),
			curvature: m.newBlock(expr.Packed(latents, 0)), measured: m.newBlock(expr.Packed(latents, 0)),
			sums: make([]float64, 1+m.Mixture.Len()), moments: make([]float64, len(c.centred.moments)), tastes: m.newBlock(2 * len(m.tastes)),
		})
	}
	for range max(1, min(threads, len(m.groups))) {
		c.workers = append(c.workers, m.newWorker(ctx))
	}
	return c
}

func chaChaKey(words ...uint64) (key [32]byte) {
	for i := range 8 * len(words) {
		key[i] = byte(words[i/8] >> (8 * (i % 8)))
	}
	return key
}

func (m *Model) newWorker(ctx context.Context) *worker {
	w := &worker{
		Model: m, likelihood: m.conditional.NewWorker(ctx), specific: m.newBlock(len(m.Mixture.Specific)),
		machine: m.population.program.NewMachine(m.lanes), taster: m.population.tastes.NewMachine(m.lanes),
		personSpace: m.newPersonSpace(), centredSpace: m.newCentredSpace(),
	}
	for class := range m.Mixture.Classes {
		positions := make([]int, m.Mixture.Parameters)
		for p := range positions {
			positions[p] = m.Mixture.Position(class, p)
		}
		w.positions = append(w.positions, positions)
	}
	return w
}

// eachGroup spreads work over the chain's threads. It unwinds if the run is cancelled.
func (c *chain) eachGroup(work func(w *worker, g *group)) {
	err := parallel.For(c.ctx, len(c.workers), len(c.groups), func(thread, i int) error {
		work(c.workers[thread], c.groups[i])
		return nil
	})
	if err != nil {
		fault.Abort(err)
	}
}

func (c *chain) iterate() {
	c.moveClasses()
	c.movePersons()
	c.moveNoncentred()
	c.moveStretched()
	c.moveCentred()
}

// begin scatters the chain about the start, so that chains which agree have forgotten it.
// Where the likelihood is not finite there, it tries nearer.
func (c *chain) begin(start []float64) error {
	for _, reach := range []float64{1, 0.1, 0} {
		c.x = c.scattered(start, reach)
		c.drawScales()
		c.eachGroup(func(w *worker, g *group) {
			clear(g.members)
			for lane := range g.persons {
				g.members[g.random.IntN(c.Mixture.Classes)*c.lanes+lane] = 1
			}
			for i := range g.z {
				g.z[i] = reach * g.random.NormFloat64()
			}
		})
		value, gradient := c.withPrior(c.logLikelihood)(c.x)
		if isFinite(value) && !slices.ContainsFunc(gradient, math.IsNaN) {
			c.acceptTrial()
			return nil
		}
	}
	return fault.New(fault.NotFinite, "The posterior is not finite at the start.\nOther values in `start` may help.")
}

func (c *chain) scattered(start []float64, reach float64) []float64 {
	x := make([]float64, c.Mixture.Len())
	for p, value := range start {
		if c.Laws[p] != "" && (value < c.lower[p] || value > c.upper[p]) {
			value = min(max(math.Abs(value), c.lower[p]), c.upper[p])
		}
		for class := range c.Mixture.Classes {
			x[c.Mixture.Position(class, p)] = value
		}
	}
	for class := range c.Mixture.Classes {
		for _, b := range c.blocks {
			for k, mean := range b.means {
				if mean != model.None {
					x[c.Mixture.Position(class, mean)] += reach * c.units[mean] * c.random.NormFloat64() / 2
				}
				if spread := b.factor[k][k].parameter; b.free {
					size := &x[c.Mixture.Position(class, spread)]
					*size = max(math.Abs(*size), c.units[spread]/10) * math.Exp(reach*c.random.NormFloat64()/2)
				}
			}
		}
	}
	return x
}

// acceptTrial makes each group's trial point its present one.
func (c *chain) acceptTrial() {
	for _, g := range c.groups {
		g.now, g.trial = g.trial, g.now
	}
}

// selectRows copies a block's lanes to dst where the mask is 1.
func (m *Model) selectRows(dst, mask, block []float64) {
	for i := range len(dst) / m.lanes {
		simd.Select(m.row(dst, i), mask, m.row(block, i), m.row(dst, i))
	}
}
