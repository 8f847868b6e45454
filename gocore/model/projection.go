package model

import (
	"gochoice/gocore/expr"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// ReadLanes is the most tasks that a Reader takes at once.
const ReadLanes = 64

// Projection computes expressions of data and parameters for many tasks at
// once, with a task in each lane.
type Projection struct {
	data    *Data
	program *tape.Program
	leaves  []expr.Term
}

// DataLeaves returns the leaves under the roots that are read from the data.
func DataLeaves(g *expr.Graph, roots []expr.Node) (nodes []expr.Node, terms []expr.Term) {
	for _, n := range g.Reachable(roots, func(n expr.Node) bool { return !g.DependsOn(n, expr.Data) }) {
		if term := g.Term(n); term.Op.Arity() == 0 && g.DependsOn(n, expr.Data) {
			nodes, terms = append(nodes, n), append(terms, term)
		}
	}
	return nodes, terms
}

// Project compiles nodes that depend on the data and on the given parameters.
func (d *Data) Project(g *expr.Graph, nodes, parameters []expr.Node) *Projection {
	leaves, terms := DataLeaves(g, nodes)
	return &Projection{data: d, program: tape.Compile(g, nodes, parameters, leaves), leaves: terms}
}

// Reader runs a Projection for one goroutine.
type Reader struct {
	*Projection
	machine  *tape.Machine
	gathered []float64
	repeated [ReadLanes]float64
	anyRows  [ReadLanes]int32 // of the tasks last read: the row of their first available alternative
}

// NewReader returns a reader at the parameters x.
func (p *Projection) NewReader(x []float64) *Reader {
	r := &Reader{Projection: p, machine: p.program.NewMachine(ReadLanes), gathered: simd.Aligned(max(1, len(p.leaves)) * ReadLanes)}
	r.machine.BindScalars(0, x)
	r.machine.Run(0)
	return r
}

// Read computes the nodes for up to ReadLanes tasks.
func (r *Reader) Read(tasks []int32) {
	lanes := simd.Padded(len(tasks))
	for lane, task := range tasks {
		r.anyRows[lane] = r.data.row(int(task), expr.AnyAlternative)
	}
	for i, leaf := range r.leaves {
		vector := r.gathered[i*lanes:][:lanes]
		r.gather(vector[:len(tasks)], leaf, tasks)
		for lane := len(tasks); lane < lanes; lane++ {
			vector[lane] = vector[0]
		}
		r.machine.Bind(1, i, vector)
	}
	r.machine.Run(1)
}

// ReadRange reads the tasks from..to, at most ReadLanes of them.
func (r *Reader) ReadRange(from, to int) {
	var tasks [ReadLanes]int32
	for task := from; task < to; task++ {
		tasks[task-from] = int32(task)
	}
	r.Read(tasks[:to-from])
}

// Vector returns the i-th node for the tasks last read, as a simd operand.
func (r *Reader) Vector(i int) []float64 { return r.machine.Output(i) }

// Lanes returns the i-th node with a value for each task last read. It is valid until the next call.
func (r *Reader) Lanes(i int) []float64 {
	if vector := r.Vector(i); len(vector) > simd.Width {
		return vector
	}
	simd.Copy(r.repeated[:], r.Vector(i))
	return r.repeated[:]
}

// At returns the i-th node for one of the tasks last read.
func (r *Reader) At(i, lane int) float64 { return r.machine.At(i, lane) }

// gather is Data.Value for each of the tasks, with quicker loops for the columns.
func (r *Reader) gather(dst []float64, leaf expr.Term, tasks []int32) {
	d := r.data
	switch {
	case leaf.Op != expr.OpColumn:
		for lane, task := range tasks {
			dst[lane] = d.Value(leaf, int(task))
		}
	case leaf.Alternative == expr.AnyAlternative:
		column := d.Columns[leaf.Index]
		for lane, row := range r.anyRows[:len(dst)] {
			dst[lane] = cell(column, row)
		}
	default:
		column, rows := d.Columns[leaf.Index], d.Rows[leaf.Alternative:]
		for lane, task := range tasks {
			dst[lane] = cell(column, rows[int(task)*d.Alternatives])
		}
	}
}

// inSomeTask reports whether test ever holds for a node that depends on data alone.
func (d *Data) inSomeTask(g *expr.Graph, n expr.Node, test func(float64) bool) bool {
	reader := d.Project(g, []expr.Node{n}, nil).NewReader(nil)
	for from := 0; from < d.Tasks(); from += ReadLanes {
		to := min(from+ReadLanes, d.Tasks())
		reader.ReadRange(from, to)
		for lane := range to - from {
			if test(reader.At(0, lane)) {
				return true
			}
		}
	}
	return false
}

// Values computes nodes of the data and the parameters x, with a column for each node
// and a row for each task.
func (d *Data) Values(g *expr.Graph, nodes []expr.Node, x []float64) []float64 {
	tasks := d.Tasks()
	values := make([]float64, tasks*len(nodes))
	reader := d.Project(g, nodes, expr.Leaves(len(x), g.Parameter)).NewReader(x)
	for from := 0; from < tasks; from += ReadLanes {
		to := min(from+ReadLanes, tasks)
		reader.ReadRange(from, to)
		for i := range nodes {
			copy(values[i*tasks+from:i*tasks+to], reader.Lanes(i))
		}
	}
	return values
}
