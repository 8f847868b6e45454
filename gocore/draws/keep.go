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
	lanes := wholeVectors(count)
	return &kept{
		Source: source,
		count:  count,
		lanes:  lanes,
		values: simd.Aligned(persons * source.Dimensions() * lanes),
		made:   make([]sync.Once, persons),
	}
}

type kept struct {
	Source
	count, lanes int
	values       []float64 // a block per person
	made         []sync.Once
}

func (k *kept) Fill(dst []float64, lanes, person, from, count int) {
	if from+count > k.count {
		k.Source.Fill(dst, lanes, person, from, count)
		return
	}
	rows := k.Dimensions()
	block := k.values[person*rows*k.lanes:][:rows*k.lanes]
	k.made[person].Do(func() { k.Source.Fill(block, k.lanes, person, 0, k.count) })
	copyRows(dst, lanes, rows, block, from, k.lanes, count)
}
