package main

import (
	"fmt"
	"slices"
	"strings"
)

// A kernel that only moves data gains nothing from a wide tile.
const (
	light = 1
	heavy = 4
)

// An operation is a formula that is applied lane by lane.
type operation struct {
	name              string
	arity, widestTile int
	formula           func(operands []tile) tile
}

func elementwiseKernels() (kernels []kernel) {
	for _, o := range operations() {
		kernels = append(kernels, o.kernel())
	}
	return append(kernels, kernel{name: "fill", signature: "(dst []float64, value float64)", check: check("dst"), widestTile: light, body: fill})
}

func operations() []operation {
	return []operation{
		unary("duplicate", light, func(a tile) tile { return a }),
		unary("absolute", light, abs),
		unary("sqrt", light, sqrt),
		unary("exp", heavy, exp),
		unary("log", heavy, logarithm),
		unary("normalCDF", heavy, normalCDF),
		unary("normalQuantile", heavy, normalQuantile),
		unary("logisticTail", heavy, logisticTail),
		unary("logLogistic", heavy, logLogistic),
		binary("add", light, add),
		binary("sub", light, sub),
		binary("mul", light, mul),
		binary("div", light, div),
		binary("minimum", light, minimum),
		binary("maximum", light, func(a, b tile) tile { return neg(minimum(neg(a), neg(b))) }),
		binary("pow", heavy, pow),
		binary("less", light, func(a, b tile) tile {
			return where(a, less, b, number(1), where(b, lessEqual, a, number(0), nan()))
		}),
		binary("lessEqual", light, func(a, b tile) tile {
			return where(a, lessEqual, b, number(1), where(b, less, a, number(0), nan()))
		}),
		binary("equal", light, func(a, b tile) tile {
			return where(a, equal, b, number(1), unlessNaN(a, unlessNaN(b, number(0))))
		}),
		binary("gate", light, gate),
		ternary("mulAdd", mulAdd),
		ternary("gateAdd", func(a, b, c tile) tile { return add(gate(a, b), c) }),
		ternary("choose", func(a, b, c tile) tile { return where(a, equal, number(0), c, unlessNaN(a, b)) }),
	}
}

// minimum tries both orders, so that a NaN or a negative zero in either operand
// leaves its bits in the result.
func minimum(a, b tile) tile { return or(atMost(a, b), atMost(b, a)) }

// unlessNaN is x, but NaN where a is.
func unlessNaN(a, x tile) tile { return where(a, equal, a, x, a) }

func gate(a, b tile) tile {
	zero := number(0)
	return where(a, equal, zero, zero, where(b, equal, zero, zero, mul(a, b)))
}

func fill(size int) {
	value := spreadParameter("value")
	writeAll(parameter("dst"), length("dst"), size, func(n int) tile { return slices.Repeat(value, n) })
}

func unary(name string, widest int, f func(a tile) tile) operation {
	return operation{name, 1, widest, func(x []tile) tile { return f(x[0]) }}
}

func binary(name string, widest int, f func(a, b tile) tile) operation {
	return operation{name, 2, widest, func(x []tile) tile { return f(x[0], x[1]) }}
}

func ternary(name string, f func(a, b, c tile) tile) operation {
	return operation{name, 3, light, func(x []tile) tile { return f(x[0], x[1], x[2]) }}
}

func (o operation) operands() []string { return []string{"a", "b", "c"}[:o.arity] }

func (o operation) kernel() kernel {
	return kernel{
		name:       o.name,
		signature:  fmt.Sprintf("(dst, %s []float64)", strings.Join(o.operands(), ", ")),
		check:      check("dst", o.operands()...),
		widestTile: o.widestTile,
		body: func(size int) {
			readers := parameterReaders(o.operands())
			o.apply(parameter("dst"), length("dst"), size, readers)
		},
	}
}

func (o operation) apply(dst, lanes integer, size int, readers []func(n int) tile) {
	writeAll(dst, lanes, size, func(n int) tile { return o.formula(readAll(readers, n)) })
}

// check is the Go code that refuses vectors of the wrong lengths.
func check(whole string, operands ...string) string {
	conditions := fmt.Sprintf("len(%s)%%Width != 0", whole)
	for _, operand := range operands {
		conditions += fmt.Sprintf(" || short(%s, %s)", operand, whole)
	}
	return fmt.Sprintf("if %s {\npanic(errLength)\n}\n", conditions)
}

// writeAll fills dst with the tiles that next gives.
func writeAll(dst, lanes integer, size int, next func(n int) tile) {
	inPieces(lanes.inBytes(), size, func(skip, n int, last bool) {
		storeAt(dst, skip, next(n))
		if last {
			dst.increase((skip + n) * vectorBytes())
		}
	})
}

// inPieces covers the remaining bytes with tiles of the given size, and then
// with units. Each turn of a loop covers whole units, in several pieces if a tile
// is smaller than that; skip is the place of a piece in its turn.
func inPieces(remaining integer, size int, piece func(skip, n int, last bool)) {
	turn := func(vectors int) {
		whileAtLeast(remaining, vectors*vectorBytes(), func() {
			n := min(size, vectors)
			for skip := 0; skip < vectors; skip += n {
				piece(skip, n, skip+n == vectors)
			}
			remaining.decrease(vectors * vectorBytes())
		})
	}
	if size > vectorsInUnit() {
		turn(size)
	}
	turn(vectorsInUnit())
}

// readAll loads the next n vectors of each operand.
func readAll(readers []func(n int) tile, n int) (tiles []tile) {
	for _, next := range readers {
		tiles = append(tiles, next(n))
	}
	return tiles
}

func parameterReaders(names []string) (readers []func(n int) tile) {
	for _, name := range names {
		readers = append(readers, reader(parameter(name), length(name)))
	}
	return readers
}

// reader steps through an operand by units. The step is 0 for an operand of one
// unit, which is thereby repeated.
func reader(address, length integer) func(n int) tile {
	step := whole(unit).decrease(length).shift(-63).shift(6) // the sign bit, times the bytes of a unit
	within := 0
	return func(n int) (x tile) {
		for range n {
			x = append(x, loadAt(address, within, 1)...)
			if within++; within == vectorsInUnit() {
				address.increase(step)
				within = 0
			}
		}
		return x
	}
}
