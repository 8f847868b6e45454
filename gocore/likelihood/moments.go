package likelihood

import "gochoice/gocore/simd"

// moments are the matrices that take a chunk's probabilities to the two parts of
// its curvature. Their columns are the chunk's rows d.
type moments struct {
	first  simd.Sparse // a row per task and coefficient k: d_k within the task
	second simd.Sparse // a row per packed pair of coefficients k, l: -d_k d_l
}

// maxCachedEntries bounds a momentCache to about 12 MB.
const maxCachedEntries = 1 << 20

// momentCache keeps the moments of one person's chunks from one block of draws to
// the next. Those that do not fit are made again each time.
type momentCache struct {
	person        int
	chunks        []moments // the first kept are valid
	kept, entries int

	cursors []int32
	column  []float64
}

// of returns the moments of a person's chunk. Chunks must be asked for in order.
func (c *momentCache) of(ch *chunk, person, position int) *moments {
	if person != c.person {
		c.person, c.kept, c.entries = person, 0, 0
	}
	if position < c.kept {
		return &c.chunks[position]
	}
	if c.kept == len(c.chunks) {
		c.chunks = append(c.chunks, moments{})
	}
	m := &c.chunks[c.kept]
	c.setFirst(&m.first, ch)
	c.setSecond(&m.second, ch)
	if c.entries += len(m.second.Start) + cap(m.second.Index); c.entries < maxCachedEntries {
		c.kept++
	}
	return m
}

func (c *momentCache) setFirst(s *simd.Sparse, ch *chunk) {
	columns := &ch.byCoefficient
	starts, indexes, values := append(s.Start[:0], 0), s.Index[:0], s.Value[:0]
	c.cursors = append(c.cursors[:0], columns.Start[:len(columns.Start)-1]...)
	var end int32
	for _, rivals := range ch.rivals {
		end += rivals
		for k, i := range c.cursors {
			for ; i < columns.Start[k+1] && columns.Index[i] < end; i++ {
				indexes, values = append(indexes, columns.Index[i]), append(values, columns.Value[i])
			}
			c.cursors[k], starts = i, append(starts, int32(len(indexes)))
		}
	}
	*s = simd.Sparse{Start: starts, Index: indexes, Value: values}
}

func (c *momentCache) setSecond(s *simd.Sparse, ch *chunk) {
	columns := &ch.byCoefficient
	starts, indexes, values := append(s.Start[:0], 0), s.Index[:0], s.Value[:0]
	for k := range len(columns.Start) - 1 {
		c.column = zeros(c.column, ch.rows)
		for i := columns.Start[k]; i < columns.Start[k+1]; i++ {
			c.column[columns.Index[i]] = -columns.Value[i]
		}
		for l := range k + 1 {
			for i := columns.Start[l]; i < columns.Start[l+1]; i++ {
				if row := columns.Index[i]; c.column[row] != 0 {
					indexes, values = append(indexes, row), append(values, c.column[row]*columns.Value[i])
				}
			}
			starts = append(starts, int32(len(indexes)))
		}
	}
	*s = simd.Sparse{Start: starts, Index: indexes, Value: values}
}
