package main

import (
	"fmt"
	"math"
	"strings"
)

func reductionKernels() []kernel {
	lowest := math.Inf(-1)
	larger := func(a, b tile) tile { return unlessNaN(b, atLeast(a, b)) }
	return []kernel{
		reduction("sum", []string{"a"}, 0, add, func(sum tile, x []tile) tile { return add(sum, x[0]) }),
		reduction("dot", []string{"a", "b"}, 0, add, func(sum tile, x []tile) tile { return mulAdd(x[0], x[1], sum) }),
		reduction("gateDot", []string{"a", "b"}, 0, add, func(sum tile, x []tile) tile { return add(sum, gate(x[0], x[1])) }),
		reduction("largest", []string{"a"}, lowest, larger, func(top tile, x []tile) tile { return larger(top, x[0]) }),
		reduction("peak", []string{"a"}, lowest, atLeast, func(top tile, x []tile) tile { return atLeast(top, x[0]) }),
		{name: "prefetch", signature: "(a []float64)", widestTile: 1, body: prefetch},
		{name: "spin", signature: "(count int) float64", widestTile: 1, body: spin},
	}
}

// reduction folds the operands into partial results with step, and those into
// one with combine.
func reduction(name string, operands []string, start float64,
	combine func(a, b tile) tile, step func(partial tile, x []tile) tile) kernel {
	return kernel{
		name:       name,
		signature:  fmt.Sprintf("(%s []float64) float64", strings.Join(operands, ", ")),
		check:      check("a", operands[1:]...),
		widestTile: heavy,
		body: func(size int) {
			a, others := parameter("a"), parameterReaders(operands[1:])
			partial := copies(number(start), size)
			inPieces(length("a").inBytes(), size, func(skip, n int, last bool) {
				assign(partial[:n], step(partial[:n], append([]tile{loadAt(a, skip, n)}, readAll(others, n)...)))
				if last {
					a.increase((skip + n) * vectorBytes())
				}
			})
			returnFirst(foldLanes(foldTile(partial, combine), combine))
		},
	}
}

// foldTile combines the vectors of a tile into one.
func foldTile(x tile, combine func(a, b tile) tile) tile {
	if len(x) == 1 {
		return x
	}
	return combine(foldTile(x[:len(x)/2], combine), foldTile(x[len(x)/2:], combine))
}

// foldLanes combines the lanes of a vector into its first.
func foldLanes(x tile, combine func(a, b tile) tile) tile {
	for distance := code.width / 2; distance > 0; distance /= 2 {
		x = combine(x, swap(x, distance))
	}
	return x
}

// spin counts to count, a multiple of 96, by multiply-adds of 1. Twelve chains
// keep two pipelines full on every processor with AVX2; NEON has up to four.
func spin(int) {
	chains := 12
	if code.target == neon {
		chains = 24
	}
	remaining, one := parameter("count"), number(1)
	sums := copies(number(0), chains)
	whileAtLeast(remaining, 1, func() {
		assign(sums, mulAdd(one, one, sums))
		remaining.decrease(chains * code.width)
	})
	returnFirst(foldLanes(foldTile(sums, add), add))
}

// prefetch touches each cache line once: a line is as long as a unit.
func prefetch(int) {
	a := parameter("a")
	countDown(length("a").shift(-3), func() {
		emit(instruction{op: opPrefetch, operands: []*register{a.register}})
		a.increase(8 * unit)
	})
}
