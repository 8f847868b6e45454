package main

import "fmt"

// code is the program being described. Like avo, the descriptions append to a
// global, so that they read as formulas.
var code *program

type program struct {
	target
	instructions []instruction
	labels       int
}

type instruction struct {
	op       opcode
	result   *register
	operands []*register
	value    int64     // an immediate, an offset from an address, or a constant's bits
	name     string    // a label, or a parameter of the function
	when     condition // of a jump or a selection
	table    []int64
}

// A register is virtual until allocate gives it a number.
type register struct {
	isVector bool
	number   int
}

type opcode int

const (
	// Control and integers. Where an instruction has one operand too few, value
	// stands in for the last.
	opLabel opcode = iota
	opJump
	opJumpIf
	opParameter // a whole number, or the address of a slice's elements
	opLength
	opSet
	opIncrease
	opDecrease
	opMultiply
	opShift // left, or right if negative
	opLoadInt32
	opLoadInt64
	opPrefetch

	// Vectors to and from memory.
	opConstant
	opSpreadParameter
	opSpread
	opLoad
	opStore
	opStoreFirst
	opReturnFirst

	// Vectors.
	opMove
	opAdd
	opSub
	opMul
	opDiv
	opMulAdd
	opAddScaled
	opSqrt
	opRound
	opAtLeast
	opAtMost
	opWhere
	opJumpUnlessAll
	opSwap

	// Vectors as 64-bit words.
	opAnd
	opOr
	opXor
	opAddWords
	opSubWords
	opMulLow
	opShiftLeft
	opShiftRight

	opLookUp // AVX-512 only
)

// A condition is false when a NaN is compared.
type condition int

const (
	less condition = iota
	lessEqual
	equal
	greaterEqual // of integers only
)

// unit is simd.Width.
const unit = 8

func vectorBytes() int   { return 8 * code.width }
func vectorsInUnit() int { return unit / code.width }

func emit(in instruction) *register {
	code.instructions = append(code.instructions, in)
	return in.result
}

// An integer is a variable that holds a count or an address.
type integer struct{ *register }

func newInteger(in instruction) integer {
	in.result = new(register)
	return integer{emit(in)}
}

func parameter(name string) integer { return newInteger(instruction{op: opParameter, name: name}) }
func length(name string) integer    { return newInteger(instruction{op: opLength, name: name}) }
func whole(value int) integer       { return newInteger(instruction{op: opSet, value: int64(value)}) }

func (i integer) clone() integer {
	return newInteger(instruction{op: opSet, operands: []*register{i.register}})
}

// int32At and int64At load from the address i + offset.
func (i integer) int32At(offset int) integer {
	return newInteger(instruction{op: opLoadInt32, operands: []*register{i.register}, value: int64(offset)})
}

func (i integer) int64At(offset int) integer {
	return newInteger(instruction{op: opLoadInt64, operands: []*register{i.register}, value: int64(offset)})
}

// These change i in place and return it. An amount is an integer or an int.
func (i integer) increase(amount any) integer { return i.change(opIncrease, amount) }
func (i integer) decrease(amount any) integer { return i.change(opDecrease, amount) }
func (i integer) multiply(by integer) integer { return i.change(opMultiply, by) }
func (i integer) shift(bits int) integer      { return i.change(opShift, bits) }

// inBytes turns a number of float64s into their size.
func (i integer) inBytes() integer { return i.shift(3) }

func (i integer) change(op opcode, amount any) integer {
	emit(withAmount(instruction{op: op, result: i.register}, i, amount))
	return i
}

func withAmount(in instruction, i integer, amount any) instruction {
	in.operands = []*register{i.register}
	if other, ok := amount.(integer); ok {
		in.operands = append(in.operands, other.register)
	} else {
		in.value = int64(amount.(int))
	}
	return in
}

func newLabel(purpose string) string {
	code.labels++
	return fmt.Sprint(purpose, code.labels)
}

func place(label string) { emit(instruction{op: opLabel, name: label}) }
func jump(label string)  { emit(instruction{op: opJump, name: label}) }

func jumpIf(i integer, when condition, amount any, label string) {
	emit(withAmount(instruction{op: opJumpIf, when: when, name: label}, i, amount))
}

// whileAtLeast repeats body as long as i >= least.
func whileAtLeast(i integer, least int, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	jumpIf(i, less, least, done)
	place(loop)
	body()
	jumpIf(i, greaterEqual, least, loop)
	place(done)
}

// countDown repeats body count times, and uses count up.
func countDown(count integer, body func()) {
	whileAtLeast(count, 1, func() {
		body()
		count.decrease(1)
	})
}

// alongRow covers the remaining bytes of a row with calls of body on n vectors,
// and moves the addresses along. It halves n from tile as the row runs out.
func alongRow(remaining integer, tile int, addresses []integer, body func(n int)) {
	for n := tile; n >= min(tile, vectorsInUnit()); n /= 2 {
		whileAtLeast(remaining, n*vectorBytes(), func() {
			body(n)
			for _, address := range addresses {
				address.increase(n * vectorBytes())
			}
			remaining.decrease(n * vectorBytes())
		})
	}
}
