package main

import (
	"bytes"
	"fmt"
)

// R0 to R15 and V0 to V30 are assigned. R19 points to the constants, and R20 and
// V31 are scratch.
var neon = target{name: "NEON", width: 2, vectors: 31, integers: 16}

const neonScratch = 31

// Go 1.24 cannot assemble most vector arithmetic, so it is written as words.
// An encoding leaves bits 0, 5 and 16 up for the result and two operands.
type encoding struct {
	name string
	bits uint32
}

var (
	neonBinary = map[opcode]encoding{
		opAdd: {"fadd", 0x4e60d400}, opSub: {"fsub", 0x4ee0d400},
		opMul: {"fmul", 0x6e60dc00}, opDiv: {"fdiv", 0x6e60fc00},
		opAtLeast: {"fmax", 0x4e60f400}, opAtMost: {"fmin", 0x4ee0f400},
		opAnd: {"and", 0x4e201c00}, opOr: {"orr", 0x4ea01c00}, opXor: {"eor", 0x6e201c00},
		opAddWords: {"add", 0x4ee08400}, opSubWords: {"sub", 0x6ee08400}, opMulLow: {"mul", 0x4ea09c00},
	}
	neonUnary = map[opcode]encoding{opSqrt: {"fsqrt", 0x6ee1f800}, opRound: {"frintn", 0x4e618800}}

	// These hold with the operands exchanged: a < b is b > a.
	neonCompare = map[condition]encoding{
		less: {"fcmgt", 0x6ee0e400}, lessEqual: {"fcmge", 0x6e60e400}, equal: {"fcmeq", 0x4e60e400},
	}
)

// arm writes instructions as text.
type arm struct {
	bytes.Buffer
	constants pool
	frame     frame
}

func assembleARM64(kernels []kernel) []byte {
	a := new(arm)
	a.WriteString(generated + "#include \"textflag.h\"\n")
	for _, k := range kernels {
		a.frame = frameOf(k)
		fmt.Fprintf(a, "\n// func %s%s%s\n", k.name, neon.name, k.signature)
		fmt.Fprintf(a, "TEXT ·%s%s(SB), NOSPLIT, $0-%d\n", k.name, neon.name, a.frame.size)
		a.line("MOVD $constants<>(SB), R19")
		for _, in := range k.compile(neon) {
			a.translate(in)
		}
		a.line("RET")
	}
	a.WriteString("\n")
	for i := range 2 * len(a.constants) {
		fmt.Fprintf(a, "DATA constants<>+%d(SB)/8, $%#016x\n", 8*i, uint64(a.constants[i/2]))
	}
	fmt.Fprintf(a, "GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", 16*len(a.constants))
	return a.Bytes()
}

func (a *arm) line(format string, args ...any) { fmt.Fprintf(a, "\t"+format+"\n", args...) }

func (a *arm) word(e encoding, result int, operands ...int) {
	bits, comment := e.bits|uint32(result), fmt.Sprintf("%s v%d", e.name, result)
	for i, operand := range operands {
		bits |= uint32(operand) << []int{5, 16}[i]
		comment += fmt.Sprintf(", v%d", operand)
	}
	a.line("WORD $%#08x // %s", bits, comment)
}

func (a *arm) translate(in instruction) {
	result := -1
	if in.result != nil {
		result = in.result.number
	}
	var operands []int
	for _, r := range in.operands {
		operands = append(operands, r.number)
	}
	switch {
	case in.op < opConstant:
		a.integer(in, result, operands)
	case in.op < opMove:
		a.transfer(in, result, operands)
	default:
		a.vector(in, result, operands)
	}
}

func (a *arm) integer(in instruction, result int, operands []int) {
	amount := func(i int) string {
		if i < len(operands) {
			return fmt.Sprint("R", operands[i])
		}
		return fmt.Sprint("$", in.value)
	}
	switch in.op {
	case opLabel:
		fmt.Fprintf(a, "\n%s:\n", in.name)
	case opJump:
		a.line("B %s", in.name)
	case opJumpIf:
		a.line("CMP %s, R%d", amount(1), operands[0])
		jumps := map[condition]string{less: "BLT", lessEqual: "BLE", equal: "BEQ", greaterEqual: "BGE"}
		a.line("%s %s", jumps[in.when], in.name)
	case opParameter:
		a.line("MOVD %s, R%d", a.frame.slots[in.name], result)
	case opLength:
		a.line("MOVD %s, R%d", a.frame.slots[in.name+"_len"], result)
	case opSet:
		a.line("MOVD %s, R%d", amount(0), result)
	case opIncrease:
		a.line("ADD %s, R%d", amount(1), result)
	case opDecrease:
		a.line("SUB %s, R%d", amount(1), result)
	case opMultiply:
		a.line("MUL %s, R%d", amount(1), result)
	case opShift:
		if in.value < 0 {
			a.line("LSR $%d, R%d", -in.value, result)
		} else {
			a.line("LSL $%d, R%d", in.value, result)
		}
	case opPrefetch:
		a.line("PRFM (R%d), PLDL2KEEP", operands[0])
	case opLoadInt64:
		a.line("MOVD %d(R%d), R%d", in.value, operands[0], result)
	case opLoadInt32:
		a.line("MOVW %d(R%d), R%d", in.value, operands[0], result)
	}
}

func (a *arm) transfer(in instruction, result int, operands []int) {
	switch in.op {
	case opConstant:
		a.line("FMOVQ %d(R19), F%d", 16*a.constants.index(in.value), result)
	case opSpreadParameter:
		a.line("MOVD %s, R20", a.frame.slots[in.name])
		a.line("VDUP R20, V%d.D2", result)
	case opSpread:
		a.line("VLD1R (R%d), [V%d.D2]", operands[0], result)
	case opLoad:
		a.line("FMOVQ %d(R%d), F%d", in.value, operands[0], result)
	case opStore:
		a.line("FMOVQ F%d, %d(R%d)", operands[1], in.value, operands[0])
	case opStoreFirst:
		a.line("FMOVD F%d, %d(R%d)", operands[1], in.value, operands[0])
	case opReturnFirst:
		a.line("FMOVD F%d, %s", operands[0], a.frame.slots["ret"])
	}
}

func (a *arm) vector(in instruction, result int, v []int) {
	switch in.op {
	case opMove:
		a.move(v[0], result)
	case opMulAdd:
		a.mulAdd(result, v[0], v[1], v[2])
	case opAddScaled:
		a.line("FMOVQ %d(R%d), F%d", in.value, v[0], neonScratch)
		a.mulAdd(result, v[1], neonScratch, result)
	case opSqrt, opRound:
		a.word(neonUnary[in.op], result, v[0])
	case opWhere:
		a.word(neonCompare[in.when], neonScratch, v[1], v[0])
		a.line("VBSL V%d.B16, V%d.B16, V%d.B16", v[3], v[2], neonScratch)
		a.move(neonScratch, result)
	case opJumpUnlessAll:
		a.word(neonCompare[in.when], neonScratch, v[1], v[0])
		a.word(encoding{"uminv", 0x6eb1a800}, neonScratch, neonScratch)
		a.line("FMOVS F%d, R20", neonScratch)
		a.line("CBZW R20, %s", in.name)
	case opSwap:
		a.line("VEXT $8, V%d.B16, V%[1]d.B16, V%d.B16", v[0], result)
	case opShiftLeft:
		a.line("VSHL $%d, V%d.D2, V%d.D2", in.value, v[0], result)
	case opShiftRight:
		a.line("VUSHR $%d, V%d.D2, V%d.D2", in.value, v[0], result)
	default:
		a.word(neonBinary[in.op], result, v[0], v[1])
	}
}

func (a *arm) move(from, to int) {
	if from != to {
		a.line("VMOV V%d.B16, V%d.B16", from, to)
	}
}

// mulAdd works in the scratch register if the result would overwrite a factor.
func (a *arm) mulAdd(result, x, y, addend int) {
	sum := result
	if result != addend && (result == x || result == y) {
		sum = neonScratch
	}
	a.move(addend, sum)
	a.line("VFMLA V%d.D2, V%d.D2, V%d.D2", y, x, sum)
	a.move(sum, result)
}
