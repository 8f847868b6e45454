package draws

import (
	"sync"

	"gochoice/gocore/simd"
)

// Keep returns a Source that stores the first count draws of each person when
// they are first asked for. That takes 8 bytes per person, dimension and draw,
// with count rounded up to a multiple of simd.Width. A user's matrix is already
// stored, and is returned as it is.
func Keep(source Source, persons, count int) Source {
	if _, stored := source.(*matrix); stored {
		return source
	}
	lanes := simd.Padded(count)
	return &kept{
		Source: source,
		count:  count,
		rows:   source.Dimensions(),
		lanes:  lanes,
		values: simd.Aligned(persons * source.Dimensions() * lanes),
		made:   make([]sync.Once, persons),
	}
}

type kept struct {
	Source
	count, rows, lanes int
	values             []float64 // a block per person
	made               []sync.Once
}

func (k *kept) Fill(dst []float64, lanes, person, from, count int) {
	if from+count > k.count {
		k.Source.Fill(dst, lanes, person, from, count)
		return
	}
	block := k.values[person*k.rows*k.lanes:][:k.rows*k.lanes]
	k.made[person].Do(func() { k.Source.Fill(block, k.lanes, person, 0, k.count) })
	copyRows(dst, lanes, k.rows, block, from, k.lanes, count)
	k.prefetch(person, from+count, count)
}

// prefetch asks for the draws that are likely to be wanted next, so that they
// come from memory while the caller computes.
func (k *kept) prefetch(person, from, count int) {
	if from >= k.count {
		person, from = (person+1)%len(k.made), 0
	}
	for row := person * k.rows; row < (person+1)*k.rows; row++ {
		simd.Prefetch(k.values[row*k.lanes+from:][:min(count, k.lanes-from)])
	}
}
