package script

import (
	"context"
	"iter"
	"slices"

	"gochoice/gocore/draws"
	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// Sample is what a script is tried on.
type Sample struct {
	Data       *model.Data // wide, with the script's Inputs as its columns
	Parameters []string
	Values     []float64    // of the parameters
	Draws      draws.Source // nil to hold every draw at zero
	Count      int          // of each person's draws to try
}

func (s *Script) loweringFor(sample Sample) (*lowering, error) {
	if err := s.CheckData(sample.Data); err != nil {
		return nil, err
	}
	if len(sample.Values) != len(sample.Parameters) || sample.Draws != nil && sample.Draws.Dimensions() != len(s.Draws) {
		return nil, fault.New(fault.Argument, "the values or the draws do not match the script")
	}
	return s.newLowering(sample.Parameters)
}

// UtilitiesByDraw returns a column per alternative, with a row for each draw of each task.
func (s *Script) UtilitiesByDraw(ctx context.Context, sample Sample) ([]float64, error) {
	l, err := s.loweringFor(sample)
	if err != nil {
		return nil, err
	}
	p := l.newProbe(sample, nodesOf(l.values(s.reached(s.Utilities), false), s.Utilities))
	rows, drawn := sample.Data.Tasks()*sample.Count, make([]int, sample.Data.Tasks())
	utilities := make([]float64, rows*len(s.Utilities))
	for lane, task := range p.points(ctx) {
		for j := range s.Utilities {
			utilities[j*rows+task*sample.Count+drawn[task]] = p.at(j, lane)
		}
		drawn[task]++
	}
	return utilities, ctx.Err()
}

// A probe evaluates nodes at points: a task with one of its person's draws.
type probe struct {
	Sample
	machine *tape.Machine
	columns int
	leaves  []float64 // a block with a row for each column and then each draw
	tasks   []int     // of the points in the lanes
	rows    []int32
}

const (
	parameterLevel = iota
	pointLevel
)

const probeLanes = 64

func (l *lowering) newProbe(sample Sample, outputs []expr.Node) *probe {
	var parameters, leaves []expr.Node
	for i := range l.parameters {
		parameters = append(parameters, l.Parameter(i))
	}
	for i := range len(l.columns) {
		leaves = append(leaves, l.Column(i, expr.AnyAlternative))
	}
	for d := range l.script.Draws {
		leaves = append(leaves, l.Draw(d))
	}
	p := &probe{
		Sample: sample, columns: len(l.columns), leaves: make([]float64, len(leaves)*probeLanes),
		machine: tape.Compile(l.Graph, outputs, parameters, leaves).NewMachine(probeLanes),
	}
	p.machine.BindScalars(parameterLevel, sample.Values)
	p.machine.Run(parameterLevel)
	p.machine.BindBlock(pointLevel, 0, p.leaves, probeLanes)
	return p
}

// points evaluates the outputs everywhere, and yields each point's lane and task.
// A task's draws come in order. It stops early if ctx is cancelled.
func (p *probe) points(ctx context.Context) iter.Seq2[int, int] {
	return func(yield func(lane, task int) bool) {
		block := make([]float64, (len(p.leaves)/probeLanes-p.columns)*simd.Width)
		for person := range p.Data.Persons() {
			from, to := p.Data.TasksOf(person)
			for draw := range p.Count {
				if p.Draws != nil && draw%simd.Width == 0 {
					p.Draws.Fill(block, simd.Width, person, draw, min(simd.Width, p.Count-draw))
				}
				for task := from; task < to; task++ {
					if p.load(task, block, draw%simd.Width) == probeLanes && (!p.flush(yield) || ctx.Err() != nil) {
						return
					}
				}
			}
		}
		p.flush(yield)
	}
}

// load puts a point into the next lane, and returns how many lanes are in use.
func (p *probe) load(task int, block []float64, draw int) int {
	for d := range len(block) / simd.Width {
		p.leaves[(p.columns+d)*probeLanes+len(p.tasks)] = block[d*simd.Width+draw]
	}
	alternatives := p.Data.Alternatives
	p.rows = append(p.rows, slices.Max(p.Data.Rows[task*alternatives:][:alternatives])-1)
	p.tasks = append(p.tasks, task)
	return len(p.tasks)
}

func (p *probe) flush(yield func(lane, task int) bool) bool {
	for i, column := range p.Data.Columns[:p.columns] {
		lanes := p.leaves[i*probeLanes:]
		for lane, row := range p.rows {
			lanes[lane] = column[row]
		}
	}
	p.machine.Run(pointLevel)
	for lane, task := range p.tasks {
		if !yield(lane, task) {
			return false
		}
	}
	p.tasks, p.rows = p.tasks[:0], p.rows[:0]
	return true
}

// at returns an output in one lane.
func (p *probe) at(output, lane int) float64 { return p.machine.At(output, lane) }
