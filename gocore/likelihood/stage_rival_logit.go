package likelihood

import (
	"context"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
)

const (
	// A chunk of rivalLogit ends at this many rows of data, so that the way back finds
	// them in the cache. The other two are the limits of simd.Softmax.
	rivalChunkData  = 128
	rivalChunkTasks = 16
	rivalChunkRows  = 64
)

// rivalLogit is the logit with linear utilities where each lane has a person and
// coefficients of its own. A task's r-th row holds each person's r-th rival, less the
// alternative that they chose.
type rivalLogit struct {
	chunks   [][]*rivalChunk // by unit
	mostRows int
	lanes    int
	width    int // the number of coefficients
}

// rivalChunk is a run of a unit's slots.
type rivalChunk struct {
	rivals      []int32   // by slot: the most that any lane has
	rows        int       // their sum
	barred      []float64 // a row per rival: minus infinity where a lane lacks it, else 0; or nil
	differences []float64 // a row for each rival and coefficient, unless it is 0 in all lanes
	forward     simd.RowProducts
	backward    simd.RowProducts
	users       [][][2]int // while packing: by coefficient, its rows of differences and their rivals
}

func newRivalLogit(ctx context.Context, m *Model, part *model.Part) (stage, error) {
	s := &rivalLogit{chunks: make([][]*rivalChunk, m.units()), lanes: m.lanes, width: len(part.Coefficients)}
	slots := float64(m.firstSlot[m.units()])
	bytes := 8 * slots * float64(m.lanes) * float64(part.Data.Alternatives-1) * float64(s.width)
	if err := m.limits.Allow(bytes, "the packed data"); err != nil {
		return nil, err
	}
	factors := expr.Leaves(len(part.Entries), func(i int) expr.Node { return part.Entries[i].Factor })
	err := m.readBatches(ctx, part.Data, factors, func(reader *model.Reader, _, index int) {
		for unit := m.batches[index].from; unit < m.batches[index].to; unit++ {
			s.packUnit(m, part, reader, unit)
		}
	})
	for _, chunk := range slices.Concat(s.chunks...) {
		s.mostRows = max(s.mostRows, chunk.rows)
	}
	return s, err
}

func (s *rivalLogit) packUnit(m *Model, part *model.Part, reader *model.Reader, unit int) {
	var chunk *rivalChunk
	for slot := range m.slots(unit) {
		tasks := m.appendTasks(nil, unit, slot)
		reader.Read(tasks)
		differences, barred := s.readSlot(part, reader, tasks)
		rivals := len(barred) / s.lanes
		if rivals == 0 {
			continue
		}
		if chunk == nil || chunk.isFull(rivals, s.lanes) {
			chunk = &rivalChunk{users: make([][][2]int, s.width)}
			s.chunks[unit] = append(s.chunks[unit], chunk)
		}
		chunk.addSlot(differences, barred, s.lanes)
	}
	for _, chunk := range s.chunks[unit] {
		chunk.finish()
	}
}

// readSlot returns a row of differences for each rival and coefficient, and a row of barred for each rival.
func (s *rivalLogit) readSlot(part *model.Part, reader *model.Reader, tasks []int32) (differences, barred []float64) {
	data, first, most := part.Data, part.FirstEntries(), 0
	for _, task := range tasks {
		most = max(most, data.Rivals(int(task)))
	}
	differences, barred = make([]float64, most*s.width*s.lanes), slices.Repeat([]float64{minusInfinity}, most*s.lanes)
	for lane, task := range tasks {
		rival := 0
		add := func(alternative int, sign float64) {
			for i := first[alternative]; i < first[alternative+1]; i++ {
				differences[(rival*s.width+part.Entries[i].Coefficient)*s.lanes+lane] += sign * reader.At(i, lane)
			}
		}
		for j := range data.Alternatives {
			if data.IsRival(int(task), j) {
				add(j, 1)
				add(data.Choice(int(task)), -1)
				barred[rival*s.lanes+lane] = 0
				rival++
			}
		}
	}
	return differences, barred
}

func (c *rivalChunk) isFull(rivals, lanes int) bool {
	return len(c.differences) >= rivalChunkData*lanes || len(c.rivals) == rivalChunkTasks || c.rows+rivals > rivalChunkRows
}

func (c *rivalChunk) addSlot(differences, barred []float64, lanes int) {
	for i := range len(differences) / lanes {
		row, rival, k := differences[i*lanes:][:lanes], c.rows+i/len(c.users), i%len(c.users)
		if slices.ContainsFunc(row, isNotZero) {
			stored := len(c.differences) / lanes
			c.forward.Append(rival, stored, k)
			c.differences, c.users[k] = append(c.differences, row...), append(c.users[k], [2]int{stored, rival})
		}
	}
	c.rivals, c.barred = append(c.rivals, int32(len(barred)/lanes)), append(c.barred, barred...)
	c.rows += len(barred) / lanes
}

func (c *rivalChunk) finish() {
	for k, users := range c.users {
		for _, user := range users {
			c.backward.Append(k, user[0], user[1])
		}
	}
	aligned := simd.Aligned(len(c.differences))
	copy(aligned, c.differences)
	c.differences, c.users = aligned, nil
	if !slices.ContainsFunc(c.barred, isNotZero) {
		c.barred = nil
	}
}

func isNotZero(x float64) bool { return x != 0 }

func (s *rivalLogit) prepareCurvature(*expr.Graph) {}

type rivalLogitWorker struct {
	*rivalLogit
	coefficients, expected, utilities []float64
}

func (s *rivalLogit) newWorker() stageWorker {
	block := func(rows int) []float64 { return simd.Aligned(rows * s.lanes) }
	return &rivalLogitWorker{s, block(s.width), block(s.width), block(s.mostRows)}
}

// evaluate always gives the slopes, which are minus the sum of the rivals' probabilities
// times their differences.
func (w *rivalLogitWorker) evaluate(b *section, _ bool) {
	if w.width == 0 {
		return
	}
	for k := range w.width {
		simd.Copy(b.row(w.coefficients, k), b.coefficient(k))
	}
	clear(w.expected)
	for _, chunk := range w.chunks[b.unit] {
		utilities := w.utilities[:chunk.rows*w.lanes]
		if clear(utilities); chunk.barred != nil {
			copy(utilities, chunk.barred)
		}
		chunk.forward.Add(utilities, chunk.differences, w.coefficients, w.lanes)
		simd.Softmax(b.logL, utilities, chunk.rivals, w.lanes)
		chunk.backward.Add(w.expected, chunk.differences, utilities, w.lanes)
	}
	simd.Sub(b.slopes, b.slopes, w.expected)
}

func (w *rivalLogitWorker) curve(*section) { panic("a conditional likelihood has no curvature") }
