package likelihood

import (
	"slices"

	"gochoice/gocore/simd"
)

// Where the random coefficients belong to constants or dummies, a person's rows
// repeat a few patterns in them. Each row's exponential is then its pattern's, times
// a factor from the fixed coefficients that is the same for all draws.
const (
	maxPatterns   = 48 // their exponentials stay in the cache
	leastRepeated = 8  // fewer exponentials saved do not pay for the call
)

// patterns are the distinct rows of one person's design.
type patterns struct {
	distinct simd.Sparse
	ofRow    []int32
}

// findPatterns returns nil unless at least a third of the rows repeat another.
func findPatterns(rows simd.Sparse) *patterns {
	count := len(rows.Start) - 1
	most := min(maxPatterns, 2*count/3, count-leastRepeated)
	if most < 1 {
		return nil
	}
	var storage [maxPatterns]int
	firsts := storage[:0] // the first row with each pattern
	patternOf := func(row int) int {
		return slices.IndexFunc(firsts, func(first int) bool { return sameRows(&rows, first, row) })
	}
	for row := range count {
		if patternOf(row) >= 0 {
			continue
		}
		if len(firsts) >= most {
			return nil
		}
		firsts = append(firsts, row)
	}
	p := &patterns{distinct: simd.Sparse{Start: []int32{0}}, ofRow: make([]int32, count)}
	for row := range p.ofRow {
		p.ofRow[row] = int32(patternOf(row))
	}
	for _, row := range firsts {
		index, value := rows.Row(row)
		p.distinct.Index, p.distinct.Value = append(p.distinct.Index, index...), append(p.distinct.Value, value...)
		p.distinct.Start = append(p.distinct.Start, int32(len(p.distinct.Index)))
	}
	return p
}

func sameRows(a *simd.Sparse, i, j int) bool {
	indexI, valueI := a.Row(i)
	indexJ, valueJ := a.Row(j)
	return slices.Equal(valueI, valueJ) && slices.Equal(indexI, indexJ)
}
