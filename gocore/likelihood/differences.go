package likelihood

import (
	"context"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
)

// A chunk is as many of a person's tasks as one call of simd.Softmax takes,
// with utilities that fit the L1 cache.
const (
	chunkTasks = 16
	chunkRows  = 24
)

// differences is the packed design of a range of persons. A row is an available
// rival of a chosen alternative, and holds the chosen one's factors minus the
// rival's, without zeros.
type differences struct {
	rivals        []int32     // by task; tasks without a rival are left out
	byRow         simd.Sparse // negated, and only the coefficients that vary over draws
	byCoefficient simd.Sparse // for each chunk, a row per coefficient that indexes the chunk's rows
	chunks        []chunkStart
	firstChunk    []int32     // by person
	patterns      []*patterns // by person; nil if few rows repeat
	firstPerson   int
}

type chunkStart struct{ task, row int32 }

// chunk is a view of one chunk.
type chunk struct {
	rivals               []int32
	rows                 int
	byRow, byCoefficient simd.Sparse
}

func (d *differences) chunksOf(person int) (from, to int) {
	return int(d.firstChunk[person-d.firstPerson]), int(d.firstChunk[person-d.firstPerson+1])
}

// rowsOf returns the range of a person's rows.
func (d *differences) rowsOf(person int) (from, to int) {
	first, end := d.chunksOf(person)
	return int(d.chunks[first].row), int(d.chunks[end].row)
}

func (d *differences) view(c *chunk, index, coefficients int) {
	from, to := d.chunks[index], d.chunks[index+1]
	c.rivals, c.rows = d.rivals[from.task:to.task], int(to.row-from.row)
	c.byRow, c.byCoefficient = d.byRow, d.byCoefficient
	c.byRow.Start = d.byRow.Start[from.row : to.row+1]
	c.byCoefficient.Start = d.byCoefficient.Start[index*coefficients:][:coefficients+1]
}

// packDifferences returns the packed design of each person, shared within a batch.
func packDifferences(ctx context.Context, m *Model, part *model.Part) ([]*differences, error) {
	// A row has at most its own entries and the chosen one's, each stored twice in 12 bytes.
	perTask := min(2*len(part.Entries), (part.Data.Alternatives-1)*len(part.Coefficients))
	if err := m.limits.Allow(24*float64(perTask)*float64(part.Data.Tasks()), "the packed data"); err != nil {
		return nil, err
	}
	factors, firstEntry := make([]expr.Node, len(part.Entries)), part.FirstEntries()
	for i, entry := range part.Entries {
		factors[i] = entry.Factor
	}
	byPerson, packers := make([]*differences, m.units()), make([]*packer, m.limits.Threads)
	return byPerson, m.readBatches(ctx, part.Data, factors, func(reader *model.Reader, thread, index int) {
		if packers[thread] == nil {
			packers[thread] = &packer{
				Part: part, reader: reader, firstEntry: firstEntry, columns: make([][]cell, len(part.Coefficients)),
			}
		}
		packed := packers[thread].pack(m.batches[index])
		for person := m.batches[index].from; person < m.batches[index].to; person++ {
			byPerson[person] = packed
		}
	})
}

// packer reuses its storage from batch to batch, so that packing leaves no garbage.
type packer struct {
	*model.Part
	differences
	reader     *model.Reader
	firstEntry []int
	columns    [][]cell // of the open chunk, by coefficient
	openRows   int
}

type cell struct {
	row   int32
	value float64
}

func (p *packer) pack(work batch) *differences {
	p.rivals, p.chunks, p.firstChunk = p.rivals[:0], append(p.chunks[:0], chunkStart{}), append(p.firstChunk[:0], 0)
	p.byRow.Reset()
	p.byCoefficient.Reset()
	first, end := int(p.Data.FirstTask[work.from]), int(p.Data.FirstTask[work.to])
	for task, person := first, work.from; task < end; task++ {
		lane := (task - first) % model.ReadLanes
		if lane == 0 {
			p.reader.ReadRange(task, min(end, task+model.ReadLanes))
		}
		if p.addTask(task, lane); task+1 == int(p.Data.FirstTask[person+1]) {
			p.closeChunk()
			p.firstChunk = append(p.firstChunk, int32(len(p.chunks)-1))
			person++
		}
	}
	packed := &differences{
		rivals: slices.Clone(p.rivals), byRow: p.byRow.Clone(), byCoefficient: p.byCoefficient.Clone(),
		chunks: slices.Clone(p.chunks), firstChunk: slices.Clone(p.firstChunk), firstPerson: work.from,
	}
	packed.patterns = make([]*patterns, work.to-work.from)
	for i := range packed.patterns {
		from, to := packed.rowsOf(work.from + i)
		packed.patterns[i] = findPatterns(packed.byRow.Rows(from, to))
	}
	return packed
}

func (p *packer) addTask(task, lane int) {
	chosen, rivals := p.Data.Choice(task), p.Data.Rivals(task)
	if rivals == 0 {
		return
	}
	if p.openRows+rivals > chunkRows || len(p.rivals)-int(p.chunks[len(p.chunks)-1].task) == chunkTasks {
		p.closeChunk()
	}
	p.rivals = append(p.rivals, int32(rivals))
	for j := range p.Data.Alternatives {
		if j != chosen && p.Data.Available(task, j) {
			p.addRow(chosen, j, lane)
		}
	}
}

// addRow merges two alternatives' entries, which are ordered by coefficient.
func (p *packer) addRow(chosen, rival, lane int) {
	a, endA, b, endB := p.firstEntry[chosen], p.firstEntry[chosen+1], p.firstEntry[rival], p.firstEntry[rival+1]
	for a < endA || b < endB {
		k, value := len(p.Coefficients), 0.0
		if b < endB {
			k = p.Entries[b].Coefficient
		}
		if a < endA && p.Entries[a].Coefficient <= k {
			k, value = p.Entries[a].Coefficient, p.reader.At(a, lane)
			a++
		}
		if b < endB && p.Entries[b].Coefficient == k {
			value -= p.reader.At(b, lane)
			b++
		}
		if value == 0 {
			continue
		}
		p.columns[k] = append(p.columns[k], cell{int32(p.openRows), value})
		if k < p.Varying {
			p.byRow.Index, p.byRow.Value = append(p.byRow.Index, int32(k)), append(p.byRow.Value, -value)
		}
	}
	p.byRow.Start = append(p.byRow.Start, int32(len(p.byRow.Index)))
	p.openRows++
}

func (p *packer) closeChunk() {
	if p.openRows == 0 {
		return
	}
	transposed := &p.byCoefficient
	for k, column := range p.columns {
		for _, cell := range column {
			transposed.Index, transposed.Value = append(transposed.Index, cell.row), append(transposed.Value, cell.value)
		}
		transposed.Start = append(transposed.Start, int32(len(transposed.Index)))
		p.columns[k] = column[:0]
	}
	p.chunks = append(p.chunks, chunkStart{int32(len(p.rivals)), int32(len(p.byRow.Start) - 1)})
	p.openRows = 0
}
