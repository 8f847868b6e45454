package likelihood

import (
	"cmp"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
)

const (
	drawLanes = 128 // draws in a block; a chunk's utilities then stay in the L1 cache
	tapeLanes = 512 // the same where tapes take the time, which pay for every step

	// A larger model's tapes and curvature would outgrow the L2 cache at tapeLanes.
	// Both count all classes.
	maxTapeNodes        = 5000
	maxTapeCoefficients = 20

	maxBatches     = 256
	minBatchSlots  = 32
	maxPartialSums = 1 << 22 // numbers that all batches' Hessians may take together
	minLongTasks   = 128     // a shorter person is never cut into pieces
	maxPieces      = 16
)

// arrangement says what the lanes hold and how work is divided. It depends on
// the data alone, so that sums are the same for any number of threads.
//
// A unit is what one block covers: one person across draws, or a group of
// persons with about as many tasks each. Its slots are its first tasks, its
// second tasks, and so on.
type arrangement struct {
	sample      *model.Data // the data, with every task a person if nothing ties them
	acrossDraws bool
	lanes       int
	members     []int32   // across persons: the person in each lane of each unit
	weights     []float64 // by member or by person; 0 in lanes that are padding
	firstSlot   []int32
	batches     []batch
}

// batch is a range of units, or one piece of the draws of one long person.
type batch struct{ from, to, piece, pieces int }

func arrange(spec *model.Spec, plans []model.Plan, data *model.Data) (*arrangement, error) {
	a := &arrangement{sample: data, acrossDraws: spec.Simulated()}
	if spec.TasksIndependent() {
		a.sample = data.ByTask()
	} else if person := data.VariesWithin(data.Weight); person >= 0 {
		return nil, fault.New(fault.Data, "the weight varies between the tasks of person number %d, "+
			"but this model needs one weight per person", person+1)
	}
	if a.acrossDraws {
		a.lanes, a.firstSlot = lanesForDraws(spec.Graph, plans, data), data.FirstTask
		for person := range data.Persons() {
			a.weights = append(a.weights, data.PersonWeight(person))
		}
	} else {
		a.groupPersons()
	}
	parameters := max(1, len(spec.Parameters))
	a.divide(max(8, min(maxBatches, maxPartialSums/(parameters*parameters))))
	return a, nil
}

func lanesForDraws(g *expr.Graph, plans []model.Plan, data *model.Data) int {
	// With a chunk of rows for each person, the linear logit outweighs the chain's tape.
	if plans[0].Linear() && data.Tasks()*(data.Alternatives-1) >= chunkRows*data.Persons() {
		return drawLanes
	}
	nodes, coefficients := 0, 0
	for _, plan := range plans { // not the graph's length, which earlier calls add to
		roots := append([]expr.Node{plan.LogShare, plan.LogOnce}, plan.Coefficients...)
		for _, part := range plan.Parts {
			roots = append(roots, part.LogProbability)
		}
		nodes, coefficients = nodes+len(g.Reachable(roots, nil)), coefficients+len(plan.Coefficients)
	}
	if nodes > maxTapeNodes || coefficients > maxTapeCoefficients {
		return drawLanes
	}
	return tapeLanes
}

func (a *arrangement) groupPersons() {
	data, persons := a.sample, a.sample.Persons()
	tasks := func(person int32) int32 { return data.FirstTask[person+1] - data.FirstTask[person] }
	a.lanes = min(model.ReadLanes, simd.Padded(persons))
	a.members = make([]int32, persons)
	for i := range a.members {
		a.members[i] = int32(i)
	}
	if persons < data.Tasks() {
		slices.SortStableFunc(a.members, func(i, j int32) int { return cmp.Compare(tasks(j), tasks(i)) })
	}
	a.firstSlot = []int32{0}
	for from := 0; from < persons; from += a.lanes {
		a.firstSlot = append(a.firstSlot, a.firstSlot[len(a.firstSlot)-1]+tasks(a.members[from]))
	}
	a.weights = make([]float64, a.units()*a.lanes)
	for i, person := range a.members {
		a.weights[i] = data.PersonWeight(int(person))
	}
}

func (a *arrangement) divide(batches int) {
	total := int(a.firstSlot[a.units()])
	target := max(minBatchSlots, total/batches)
	isLong := func(unit int) bool {
		return a.acrossDraws && a.slots(unit) >= max(minLongTasks, total/(4*maxPieces))
	}
	for from := 0; from < a.units(); {
		to, pieces := from+1, maxPieces
		if !isLong(from) {
			pieces = 1
			for to < a.units() && !isLong(to) && int(a.firstSlot[to]-a.firstSlot[from]) < target {
				to++
			}
		}
		for piece := range pieces {
			a.batches = append(a.batches, batch{from, to, piece, pieces})
		}
		from = to
	}
}

func (a *arrangement) units() int { return len(a.firstSlot) - 1 }

func (a *arrangement) slots(unit int) int { return int(a.firstSlot[unit+1] - a.firstSlot[unit]) }

// membersOf returns the persons in a unit's lanes, without the padding.
func (a *arrangement) membersOf(unit int) []int32 {
	return a.members[unit*a.lanes : min((unit+1)*a.lanes, len(a.members))]
}

func (a *arrangement) weightsOf(unit int) []float64 { return a.weights[unit*a.lanes:][:a.lanes] }

// draws returns the batch's share of a person's first size draws, in runs of drawLanes.
func (b batch) draws(size int) (from, to int) {
	blocks := (size + drawLanes - 1) / drawLanes
	return blocks * b.piece / b.pieces * drawLanes, min(size, blocks*(b.piece+1)/b.pieces*drawLanes)
}
