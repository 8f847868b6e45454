package likelihood

import (
	"context"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/parallel"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// table holds expressions of the data, computed once and stored in the order in
// which blocks read them. A slot has a row per expression.
type table struct {
	values []float64
	rows   int
	width  int // of a row: 1 across draws, else the lanes
}

// dataFrontier returns the largest parts of the roots that depend on data alone.
func dataFrontier(g *expr.Graph, roots []expr.Node) []expr.Node {
	return g.Frontier(roots, func(n expr.Node) bool { return g.DependsOn(n, expr.Data) && g.DependsOnlyOn(n, expr.Data) })
}

// taskTable has a slot for each slot of each unit. Lanes whose person has no
// task there hold padding, which has one value per node.
func (m *Model) taskTable(ctx context.Context, data *model.Data, nodes []expr.Node, padding []float64) (*table, error) {
	return m.fillTable(ctx, data, nodes, padding, func(unit int) int { return int(m.firstSlot[unit]) })
}

// personTable has one slot for each unit, read from the persons' first tasks.
func (m *Model) personTable(ctx context.Context, nodes []expr.Node) (*table, error) {
	return m.fillTable(ctx, m.Data, nodes, nil, func(unit int) int { return unit })
}

func (m *Model) fillTable(ctx context.Context, data *model.Data, nodes []expr.Node, padding []float64, firstSlot func(unit int) int) (*table, error) {
	t := &table{rows: len(nodes), width: m.lanes}
	if m.acrossDraws {
		t.width = 1
	}
	if t.rows == 0 {
		return t, nil
	}
	size := firstSlot(m.units()) * t.rows * t.width
	if err := m.limits.Allow(8*float64(size), "the packed data"); err != nil {
		return nil, err
	}
	t.values = simd.Aligned(size)
	return t, m.readBatches(ctx, data, nodes, func(reader *model.Reader, _, index int) {
		b, tasks := m.batches[index], make([]int32, 0, model.ReadLanes)
		for unit := b.from; unit < b.to; unit++ {
			for slot := firstSlot(unit); slot < firstSlot(unit+1); slot++ {
				tasks = m.appendTasks(tasks, unit, slot-firstSlot(unit))
				switch {
				case !m.acrossDraws:
					t.storeLanes(reader, slot, tasks, padding)
				case len(tasks) == cap(tasks) || slot+1 == firstSlot(b.to):
					t.storeSlots(reader, slot+1-len(tasks), tasks)
				default:
					continue
				}
				tasks = tasks[:0]
			}
		}
	})
}

// readBatches calls read once for each range of units, with a reader of the nodes.
func (m *Model) readBatches(ctx context.Context, data *model.Data, nodes []expr.Node, read func(reader *model.Reader, thread, batch int)) error {
	projection := data.Project(m.Spec.Graph, nodes, nil)
	readers := make([]*model.Reader, m.limits.Threads)
	return parallel.For(ctx, len(readers), len(m.batches), func(thread, index int) error {
		if readers[thread] == nil {
			readers[thread] = projection.NewReader(nil)
		}
		if m.batches[index].piece == 0 {
			read(readers[thread], thread, index)
		}
		return nil
	})
}

// appendTasks appends the position-th task of each of a unit's persons who has
// one. Persons are ordered by their number of tasks, so these are the first lanes.
func (a *arrangement) appendTasks(tasks []int32, unit, position int) []int32 {
	if a.acrossDraws {
		return append(tasks, a.firstSlot[unit]+int32(position))
	}
	for _, person := range a.membersOf(unit) {
		if from, to := a.sample.TasksOf(int(person)); from+position < to {
			tasks = append(tasks, int32(from+position))
		}
	}
	return tasks
}

func (t *table) storeLanes(reader *model.Reader, slot int, tasks []int32, padding []float64) {
	reader.Read(tasks)
	for i := range t.rows {
		row := t.slot(slot)[i*t.width:][:t.width]
		simd.Copy(row[:simd.Padded(len(tasks))], reader.Vector(i))
		for lane := len(tasks); lane < t.width; lane++ {
			if row[lane] = row[0]; padding != nil {
				row[lane] = padding[i]
			}
		}
	}
}

func (t *table) storeSlots(reader *model.Reader, first int, tasks []int32) {
	reader.Read(tasks)
	for lane := range tasks {
		for i := range t.rows {
			t.slot(first + lane)[i] = reader.At(i, lane)
		}
	}
}

func (t *table) slot(slot int) []float64 {
	return t.values[slot*t.rows*t.width:][:t.rows*t.width]
}

// bind makes a slot's rows the first inputs of a machine's level.
func (t *table) bind(machine *tape.Machine, level, slot int) {
	if t.width == 1 {
		machine.BindScalars(level, t.slot(slot))
	} else {
		machine.BindBlock(level, 0, t.slot(slot), t.width)
	}
}
