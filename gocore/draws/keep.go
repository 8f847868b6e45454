package draws

import (
	"sync"

	"gochoice/gocore/simd"
)

// Keep returns a Source that stores each person's first draws, as many as counts
// says, when they are first asked for. That takes 8 bytes per dimension and draw,
// with counts rounded up to a multiple of simd.Width. A user's matrix is already
// stored, and is returned as it is.
func Keep(source Source, counts []int) Source {
	if _, stored := source.(*matrix); stored {
		return source
	}
	k := &kept{Source: source, counts: counts, rows: source.Dimensions(), made: make([]sync.Once, len(counts))}
	k.starts = make([]int, len(counts)+1)
	for person, count := range counts {
		k.starts[person+1] = k.starts[person] + k.rows*simd.Padded(count)
	}
	k.values = simd.Aligned(k.starts[len(counts)])
	return k
}

type kept struct {
	Source
	rows           int
	counts, starts []int
	values         []float64 // a block per person
	made           []sync.Once
}

func (k *kept) block(person int) (values []float64, lanes int) {
	return k.values[k.starts[person]:k.starts[person+1]], simd.Padded(k.counts[person])
}

func (k *kept) Fill(dst []float64, lanes, person, from, count int) {
	if person >= len(k.counts) || from+count > k.counts[person] { // new data may have more tasks
		k.Source.Fill(dst, lanes, person, from, count)
		return
	}
	block, ownLanes := k.block(person)
	k.made[person].Do(func() { k.Source.Fill(block, ownLanes, person, 0, k.counts[person]) })
	copyRows(dst, lanes, k.rows, block, from, ownLanes, count)
	k.prefetch(person, from+count, count)
}

// prefetch asks for the draws that are likely to be wanted next, so that they
// come from memory while the caller computes.
func (k *kept) prefetch(person, from, count int) {
	if from >= k.counts[person] {
		person, from = (person+1)%len(k.made), 0
	}
	block, lanes := k.block(person)
	for row := range k.rows {
		simd.Prefetch(block[row*lanes+from:][:min(count, lanes-from)])
	}
}
