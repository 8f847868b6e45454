package main

import (
	"bytes"
	"regexp"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

// AVX2 has no mask registers, so comparisons go to its last vector register.
var (
	avx512 = target{name: "AVX512", width: 8, vectors: 32, integers: len(x86Integers), overwritesFactor: true}
	avx2   = target{name: "AVX2", width: 4, vectors: 15, integers: len(x86Integers), overwritesFactor: true}
)

// AX is kept for scratch, BP is the frame pointer and R15 may be the linker's.
var x86Integers = []reg.Register{
	reg.RBX, reg.RCX, reg.RDX, reg.RSI, reg.RDI, reg.R8, reg.R9, reg.R10, reg.R11, reg.R12, reg.R13, reg.R14,
}

// avo does not know the types of package simd, and all slices are passed alike.
var anySlice = regexp.MustCompile(`\[\][A-Z]\w*`)

// x86 translates instructions for avo.
type x86 struct {
	*build.Context
	wide      bool // AVX-512
	constants pool
}

func assembleAMD64(t target, kernels []kernel) []byte {
	x := &x86{Context: build.NewContext(), wide: t == avx512}
	if x.wide {
		x.constants.index(sixteenthRoots...) // first, so that it starts on a cache line
	}
	for _, k := range kernels {
		x.Function(k.name + t.name)
		x.Attributes(attr.NOSPLIT)
		x.SignatureExpr("func" + anySlice.ReplaceAllString(k.signature, "[]byte"))
		for _, in := range k.compile(t) {
			x.translate(in)
		}
		x.VZEROUPPER()
		x.RET()
	}
	x.StaticGlobal("constants")
	x.DataAttributes(attr.RODATA | attr.NOPTR)
	for _, constant := range x.constants {
		x.AppendDatum(operand.U64(constant))
	}
	file, err := x.Result()
	must(err)
	must(pass.Compile.Execute(file))
	text, err := printer.NewGoAsm(printer.NewDefaultConfig()).Print(file)
	must(err)
	_, text, _ = bytes.Cut(text, []byte("\n\n")) // avo's own heading
	return append([]byte(generated), text...)
}

func (x *x86) register(r *register) reg.Register {
	switch {
	case r == nil:
		return nil
	case !r.isVector:
		return x86Integers[r.number]
	case x.wide:
		return reg.Vector.Lookup(reg.Index(r.number), reg.S512)
	}
	return reg.Vector.Lookup(reg.Index(r.number), reg.S256)
}

func (x *x86) translate(in instruction) {
	var operands []reg.Register
	for _, r := range in.operands {
		operands = append(operands, x.register(r))
	}
	switch result := x.register(in.result); {
	case in.op < opConstant:
		x.integer(in, result, operands)
	case in.op < opMove:
		x.transfer(in, result, operands)
	default:
		x.vector(in, result, operands)
	}
}

func (x *x86) integer(in instruction, result reg.Register, operands []reg.Register) {
	amount := func(i int) operand.Op {
		if i < len(operands) {
			return operands[i]
		}
		return operand.I32(in.value)
	}
	switch in.op {
	case opLabel:
		x.Label(in.name)
	case opJump:
		x.JMP(operand.LabelRef(in.name))
	case opJumpIf:
		x.CMPQ(operands[0], amount(1))
		jumps := map[condition]func(operand.Op){less: x.JLT, lessEqual: x.JLE, equal: x.JEQ, greaterEqual: x.JGE}
		jumps[in.when](operand.LabelRef(in.name))
	case opParameter:
		x.MOVQ(x.parameter(in.name), result)
	case opLength:
		x.Load(x.Param(in.name).Len(), result)
	case opSet:
		x.MOVQ(amount(0), result)
	case opIncrease:
		x.ADDQ(amount(1), result)
	case opDecrease:
		x.SUBQ(amount(1), result)
	case opMultiply:
		x.IMULQ(operands[1], result)
	case opShift:
		if in.value < 0 {
			x.SHRQ(operand.U8(-in.value), result)
		} else {
			x.SHLQ(operand.U8(in.value), result)
		}
	case opLoadInt32:
		x.MOVLQSX(address(in, operands), result)
	case opLoadInt64:
		x.MOVQ(address(in, operands), result)
	case opPrefetch:
		x.PREFETCHT1(address(in, operands))
	}
}

func (x *x86) parameter(name string) operand.Mem {
	found, err := x.Param(name).Resolve()
	if err != nil {
		found, err = x.Param(name).Base().Resolve()
	}
	must(err)
	return found.Addr
}

func (x *x86) constant(run ...int64) operand.Mem {
	return operand.NewDataAddr(operand.NewStaticSymbol("constants"), 8*x.constants.index(run...))
}

func address(in instruction, operands []reg.Register) operand.Mem {
	return operand.Mem{Base: operands[0], Disp: int(in.value)}
}

func (x *x86) transfer(in instruction, result reg.Register, operands []reg.Register) {
	first := func(r reg.Register) reg.Register { return r.(reg.VecPhysical).AsX() }
	switch in.op {
	case opConstant:
		x.VBROADCASTSD(x.constant(in.value), result)
	case opSpreadParameter:
		x.VBROADCASTSD(x.parameter(in.name), result)
	case opSpread:
		x.VBROADCASTSD(address(in, operands), result)
	case opLoad:
		x.VMOVUPD(address(in, operands), result)
	case opStore:
		x.VMOVUPD(operands[1], address(in, operands))
	case opStoreFirst:
		x.VMOVSD(first(operands[1]), address(in, operands))
	case opReturnFirst:
		returned, err := x.ReturnIndex(0).Resolve()
		must(err)
		x.VMOVSD(first(operands[0]), returned.Addr)
	}
}

// Go's assembler takes the operands of an instruction in reverse order.
func (x *x86) vector(in instruction, result reg.Register, v []reg.Register) {
	binary := map[opcode]func(...operand.Op){
		opAdd: x.VADDPD, opSub: x.VSUBPD, opMul: x.VMULPD, opDiv: x.VDIVPD,
		opAnd: x.VANDPD, opOr: x.VORPD, opXor: x.VXORPD,
		opAddWords: x.VPADDQ, opSubWords: x.VPSUBQ, opMulLow: x.VPMULUDQ,
	}
	switch in.op {
	case opMove:
		x.move(v[0], result)
	case opMulAdd:
		x.mulAdd(result, v[0], v[1], v[2])
	case opAddScaled:
		x.VFMADD231PD(address(in, v), v[1], result)
	case opSqrt:
		x.VSQRTPD(v[0], result)
	case opRound:
		x.round(result, v[0])
	case opAtLeast: // these two give the operand written first if either is NaN
		x.VMAXPD(v[0], v[1], result)
	case opAtMost:
		x.VMINPD(v[0], v[1], result)
	case opWhere:
		x.blend(result, x.compare(v[0], in.when, v[1]), v[2], v[3])
	case opJumpUnlessAll:
		x.jumpUnlessAll(x.compare(v[0], in.when, v[1]), in.name)
	case opSwap:
		x.swap(result, v[0], int(in.value))
	case opShiftLeft:
		x.VPSLLQ(operand.U8(in.value), v[0], result)
	case opShiftRight:
		x.VPSRLQ(operand.U8(in.value), v[0], result)
	case opLookUp:
		x.VMOVUPD(x.constant(in.table...), result)
		x.VPERMT2PD(x.constant(in.table...).Offset(64), v[0], result)
	default:
		binary[in.op](v[1], v[0], result)
	}
}

func (x *x86) move(from, to reg.Register) {
	if from != to {
		x.VMOVAPD(from, to)
	}
}

func (x *x86) mulAdd(result, a, b, c reg.Register) {
	switch result {
	case a:
		x.VFMADD213PD(c, b, result)
	case b:
		x.VFMADD213PD(c, a, result)
	default:
		x.move(c, result)
		x.VFMADD231PD(b, a, result)
	}
}

func (x *x86) round(result, a reg.Register) {
	const toNearest = operand.U8(8)
	if x.wide {
		x.VRNDSCALEPD(toNearest, a, result)
	} else {
		x.VROUNDPD(toNearest, a, result)
	}
}

func (x *x86) compare(a reg.Register, when condition, b reg.Register) (mask reg.Register) {
	mask = reg.Y15
	if x.wide {
		mask = reg.K1
	}
	predicates := map[condition]operand.U8{equal: 0x00, less: 0x11, lessEqual: 0x12}
	x.VCMPPD(predicates[when], b, a, mask)
	return mask
}

func (x *x86) blend(result, mask, yes, no reg.Register) {
	if x.wide {
		x.VBLENDMPD(yes, no, mask, result)
	} else {
		x.VBLENDVPD(mask, yes, no, result)
	}
}

func (x *x86) jumpUnlessAll(mask reg.Register, label string) {
	if x.wide {
		x.KORTESTB(mask, mask) // sets the carry if every bit is set
		x.JCC(operand.LabelRef(label))
		return
	}
	x.VMOVMSKPD(mask, reg.EAX)
	x.CMPL(reg.EAX, operand.U8(0b1111))
	x.JNE(operand.LabelRef(label))
}

func (x *x86) swap(result, a reg.Register, distance int) {
	const neighbours, halves = operand.U8(0b01010101), operand.U8(0b01001110)
	switch distance {
	case 1:
		x.VPERMILPD(neighbours, a, result)
	case 2:
		x.VPERMPD(halves, a, result)
	case 4:
		x.VSHUFF64X2(halves, a, a, result)
	}
}
