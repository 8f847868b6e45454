package main

import (
	"math"
	"slices"
)

// A tile is several vectors that go through the same operations side by side. A
// tile of one vector, such as a constant, combines with a tile of any size.
type tile []*register

func (t tile) at(i int) *register { return t[i%len(t)] }

func newVector(in instruction) *register {
	in.result = &register{isVector: true}
	return emit(in)
}

// across emits the instruction for each vector of its operands.
func across(in instruction, operands ...tile) (result tile) {
	size := 0
	for _, operand := range operands {
		size = max(size, len(operand))
	}
	for i := range size {
		in.operands = nil
		for _, operand := range operands {
			in.operands = append(in.operands, operand.at(i))
		}
		result = append(result, newVector(in))
	}
	return result
}

func apply(op opcode, operands ...tile) tile { return across(instruction{op: op}, operands...) }

func word(bits uint64) tile { return tile{newVector(instruction{op: opConstant, value: int64(bits)})} }
func number(x float64) tile { return word(math.Float64bits(x)) }

// spread repeats the float64 at an address, and spreadParameter a parameter.
func spread(address integer) tile {
	return tile{newVector(instruction{op: opSpread, operands: []*register{address.register}})}
}

func spreadParameter(name string) tile {
	return tile{newVector(instruction{op: opSpreadParameter, name: name})}
}

// copies returns n separate vectors, each equal to x.
func copies(x tile, n int) tile { return apply(opMove, slices.Repeat(x, n)) }

func load(address integer, n int) tile { return loadAt(address, 0, n) }

// loadAt loads n vectors, the first of them skip vectors past the address.
func loadAt(address integer, skip, n int) (x tile) {
	for i := range n {
		x = append(x, newVector(access(opLoad, address, skip+i)))
	}
	return x
}

func store(address integer, x tile) { storeAt(address, 0, x) }

func storeAt(address integer, skip int, x tile) {
	for i, vector := range x {
		emit(access(opStore, address, skip+i, vector))
	}
}

// addScaled adds scale times the vectors from skip past an address to sum.
func addScaled(sum, scale tile, address integer, skip int) {
	for i, vector := range sum {
		in := access(opAddScaled, address, skip+i, scale.at(i), vector)
		in.result = vector
		emit(in)
	}
}

func access(op opcode, address integer, skip int, vectors ...*register) instruction {
	operands := append([]*register{address.register}, vectors...)
	return instruction{op: op, operands: operands, value: int64(skip * vectorBytes())}
}

// storeFirst stores the first element of x as element i of an array.
func storeFirst(array integer, i int, x tile) {
	emit(instruction{op: opStoreFirst, operands: []*register{array.register, x[0]}, value: int64(8 * i)})
}

// returnFirst makes the first element of x the function's result.
func returnFirst(x tile) { emit(instruction{op: opReturnFirst, operands: x[:1]}) }

// assign gives a variable the value that was computed last, by redirecting the
// instructions that computed it.
func assign(variable, value tile) {
	last := code.instructions[len(code.instructions)-len(value):]
	for i := range value {
		if last[i].result != value[i] {
			panic("assign needs the value computed last")
		}
		last[i].result = variable[i]
	}
}

func add(a, b tile) tile       { return apply(opAdd, a, b) }
func sub(a, b tile) tile       { return apply(opSub, a, b) }
func mul(a, b tile) tile       { return apply(opMul, a, b) }
func div(a, b tile) tile       { return apply(opDiv, a, b) }
func mulAdd(a, b, c tile) tile { return apply(opMulAdd, a, b, c) } // a*b + c, rounded once
func sqrt(a tile) tile         { return apply(opSqrt, a) }
func round(a tile) tile        { return apply(opRound, a) }

// atLeast and atMost keep a NaN in x. A NaN bound gives either x or NaN.
func atLeast(x, bound tile) tile { return apply(opAtLeast, x, bound) }
func atMost(x, bound tile) tile  { return apply(opAtMost, x, bound) }

// where is yes in the lanes where a and b meet the condition, and no elsewhere.
func where(a tile, when condition, b, yes, no tile) tile {
	return across(instruction{op: opWhere, when: when}, a, b, yes, no)
}

// unlessAll runs body if a and b fail the condition in any lane.
func unlessAll(a tile, when condition, b tile, body func()) {
	rare, done := newLabel("rare"), newLabel("done")
	for i := range max(len(a), len(b)) {
		emit(instruction{op: opJumpUnlessAll, operands: []*register{a.at(i), b.at(i)}, when: when, name: rare})
	}
	jump(done)
	place(rare)
	body()
	place(done)
}

// swap exchanges each lane i with lane i xor distance.
func swap(a tile, distance int) tile {
	return across(instruction{op: opSwap, value: int64(distance)}, a)
}

func and(a, b tile) tile      { return apply(opAnd, a, b) }
func or(a, b tile) tile       { return apply(opOr, a, b) }
func xor(a, b tile) tile      { return apply(opXor, a, b) }
func addWords(a, b tile) tile { return apply(opAddWords, a, b) }
func subWords(a, b tile) tile { return apply(opSubWords, a, b) }

// mulLow has the low 32 bits of the product; the others are undefined.
func mulLow(a, b tile) tile { return apply(opMulLow, a, b) }

func shiftLeft(a tile, bits int) tile {
	return across(instruction{op: opShiftLeft, value: int64(bits)}, a)
}

func shiftRight(a tile, bits int) tile {
	return across(instruction{op: opShiftRight, value: int64(bits)}, a)
}

// lookUp picks from 16 words by the low bits of index, which must be used again later.
func lookUp(table []int64, index tile) tile {
	return across(instruction{op: opLookUp, table: table}, index)
}

const signBit = 1 << 63

func neg(a tile) tile    { return xor(a, word(signBit)) }
func abs(a tile) tile    { return and(a, word(signBit-1)) }
func signOf(a tile) tile { return and(a, word(signBit)) }

func nan() tile      { return number(math.NaN()) }
func infinity() tile { return number(math.Inf(1)) }
