package likelihood

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"gochoice/gocore/centred"
	"gochoice/gocore/draws"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
	"gochoice/gocore/parallel"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// Centred is the kind of draws that this package adds to those of package draws.
const Centred = "centred"

// maxKeptBytes bounds the draws that are stored; more are made again when needed.
const maxKeptBytes = 256 << 20

var (
	noughts = make([]float64, simd.Width)
	ones    = slices.Repeat([]float64{1}, simd.Width)
)

// Nodes are the draws of a model. The zero value suits a model that has none.
type Nodes struct {
	Count   int
	perTask draws.Source
	inner   innerDraws
	source  draws.Source
	classes int // if the source is centred, and so differs between classes
	effort  []int32
	bytes   float64 // of the persons' stored draws
}

// Discard empties the nodes. Many stored draws are collected at once, if nothing else holds
// them, so that the next ones get their memory. Fresh memory can cost three evaluations.
func (n *Nodes) Discard() {
	isLarge := n.bytes >= largeBytes
	if *n = (Nodes{}); isLarge {
		runtime.GC()
	}
}

// effortOf returns how many times Count draws a person has.
func (n *Nodes) effortOf(person int) int {
	if n.effort == nil {
		return 1
	}
	return int(n.effort[person])
}

// Sampling says which draws to use.
type Sampling struct {
	draws.Settings           // but for Dimensions, which come from the model
	FirstTask      int       // as FirstPerson, for the draws per task
	Tasks          int       // how many there are, if their draws may be stored
	Centres        []float64 // for the kind Centred: by person and class
	Effort         []int32   // for that kind, if not nil: each person's multiple of Count
	// Inner has the kind, count and randomisation of the inner draws. A matrix has rows
	// for each task of the whole sample.
	Inner draws.Settings
}

// NewNodes returns the draws for a model. They are stored if they fit the budget.
func NewNodes(spec *model.Spec, sampling Sampling, limits Limits) (nodes Nodes, err error) {
	if !spec.Simulated() {
		return nodes, nil
	}
	// Draws past the budget cost time instead of memory, but there is a limit to that too.
	perPerson := 8 * float64(sampling.Count) * float64(spec.Dimensions+spec.TaskDimensions)
	if perPerson > limits.Memory/64 {
		return nodes, limits.refuse(fmt.Sprintf("%d draws would take %s for each person, and %s in all",
			sampling.Count, formatBytes(perPerson), formatBytes(perPerson*float64(sampling.Persons))),
			"one person's may take 1/64 of it. Use fewer draws")
	}
	if nodes, err = freshNodes(spec, sampling); err != nil {
		return nodes, err
	}
	budget := min(maxKeptBytes, limits.Memory/4)
	taskBytes := 8 * float64(sampling.Tasks) * float64(spec.TaskDimensions*simd.Padded(nodes.Count))
	if spec.TaskDimensions > spec.InnerDimensions && sampling.Tasks > 0 && taskBytes <= budget/2 {
		nodes.perTask, budget = draws.Keep(nodes.perTask, slices.Repeat([]int{nodes.Count}, sampling.Tasks)), budget-taskBytes
	}
	if nodes.source == nil {
		return nodes, nil
	}
	if nodes.effort = sampling.Effort; nodes.effort != nil &&
		(len(nodes.effort) != sampling.Persons || slices.Min(nodes.effort) < 1 || nodes.classes == 0 || nodes.perTask != nil) {
		return Nodes{}, fault.New(fault.Argument, "effort must be positive for each person, and needs centred draws and none per task")
	}
	var counts []int
	bytes := 0.0
	for block := range sampling.Persons * max(1, nodes.classes) {
		counts = append(counts, nodes.Count*nodes.effortOf(block/max(1, nodes.classes)))
		bytes += 8 * float64(nodes.source.Dimensions()*simd.Padded(counts[block]))
	}
	if bytes <= budget {
		nodes.source, nodes.bytes = draws.Keep(nodes.source, counts), bytes
	}
	return nodes, nil
}

func freshNodes(spec *model.Spec, sampling Sampling) (nodes Nodes, err error) {
	settings := sampling.Settings
	settings.Dimensions, nodes.Count = spec.Dimensions, settings.Count
	switch {
	case spec.Dimensions == 0:
	case settings.Kind == Centred:
		nodes.classes, nodes.Count = len(spec.Classes), wholeGroups(settings.Count)
		settings.Persons, settings.FirstPerson = settings.Persons*nodes.classes, settings.FirstPerson*nodes.classes
		nodes.source, err = centred.NewSource(sampling.Centres, settings)
	default:
		nodes.source, err = draws.New(settings)
	}
	if err == nil && spec.TaskDimensions > 0 { // shuffled, so that tasks are independent
		nodes.perTask, err = draws.New(draws.Settings{
			Kind: "mlhs", Count: nodes.Count, Dimensions: spec.TaskDimensions,
			FirstPerson: sampling.FirstTask, Seed: settings.Seed ^ 1<<61,
		})
	}
	if err == nil && spec.InnerDimensions > 0 {
		nodes.inner, err = newInnerDraws(spec, sampling)
	}
	return nodes, err
}

func wholeGroups(count int) int { return (count + centred.Group - 1) / centred.Group * centred.Group }

// usable returns the valid sample size nearest above the one asked for.
func (n *Nodes) usable(size int) int {
	if n.classes > 0 {
		size = wholeGroups(size)
	}
	return max(1, min(size, n.Count))
}

// fill writes a block of draws to dst, which has room for one more row, and
// returns their log-weights.
func (n *Nodes) fill(dst []float64, lanes, person, class, from, count int) (logWeights []float64) {
	if n.source == nil {
		return noughts
	}
	dst = dst[:n.source.Dimensions()*lanes]
	if n.classes == 0 {
		n.source.Fill(dst, lanes, person, from, count)
		return noughts
	}
	n.source.Fill(dst, lanes, person*n.classes+class, from, count)
	return dst[len(dst)-lanes:]
}

// bindTaskDraws makes a task's own draws the inputs of a machine's level, from the first-th on.
func (n *Nodes) bindTaskDraws(machine *tape.Machine, level, first int, storage []float64, task, from, count int) {
	if n.perTask != nil {
		lanes := simd.Padded(count)
		storage = storage[:n.perTask.Dimensions()*lanes]
		n.perTask.Fill(storage, lanes, task, from, count)
		machine.BindBlock(level, first, storage, lanes)
	}
}

// Centre returns centres on each person's posterior at the parameters x, by
// person and class. It starts from sampling.Centres, or from the population if
// there are none, and uses the evaluator's settings but not its nodes. Its pilot
// draws are independent of those that will be placed around the centres.
func (e *Evaluator) Centre(ctx context.Context, x []float64, sampling Sampling) ([]float64, error) {
	dimensions, count := e.Spec.Dimensions, e.Data.Persons()*len(e.classes)
	if err := e.Spec.CheckParameters(x); err != nil || dimensions == 0 {
		return nil, err
	}
	if err := e.limits.Allow(8*float64(count)*float64(centred.Size(dimensions)), "the centres of the draws"); err != nil {
		return nil, err
	}
	if sampling.Centres = slices.Clone(sampling.Centres); sampling.Centres == nil {
		sampling.Centres = centred.Standard(dimensions, count)
	}
	fitters := []*centred.Fitter{centred.NewFitter(dimensions, drawLanes)}
	for len(fitters) < e.limits.Threads {
		fitters = append(fitters, centred.NewFitter(dimensions, drawLanes))
	}
	sampling.Kind, sampling.Count, sampling.Seed = Centred, fitters[0].PilotSize(), sampling.Seed^1<<60
	nodes, err := freshNodes(e.Spec, sampling)
	if err != nil {
		return nil, err
	}
	pilot := e.NewEvaluator(nodes, e.limits)
	pilot.x, pilot.ChoicesOnly = Signed(x, e.Signs), e.ChoicesOnly
	return sampling.Centres, parallel.For(ctx, e.limits.Threads, count, func(thread, i int) error {
		b := pilot.worker(ctx, thread).first[i%len(e.classes)]
		fitters[thread].Fit(nodes.source.(*centred.Source).Centre(i), func(z, logWeights []float64, from int) {
			b.eachBlock(i/len(e.classes), from, from+len(logWeights), false, func() {
				copy(logWeights[b.from-from:], b.logL)
				for d := range dimensions {
					copy(z[d*len(logWeights)+b.from-from:], b.row(b.draws, d))
				}
			})
		})
		return ctx.Err()
	})
}
