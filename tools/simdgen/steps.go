package main

import (
	"bytes"
	"fmt"
	"go/format"
	"strings"
)

// The layouts of a simd.Step and of a slice, in bytes.
const (
	stepResult, stepArgs, stepSize = 4, 8, 20
	sliceLength, sliceSize         = 8, 24
)

// stepsKernel runs a list of element-wise operations without returning to Go between them.
func stepsKernel() kernel {
	return kernel{
		name: "runSteps", signature: "(steps []Step, vectors [][]float64)", widestTile: 1,
		body: func(int) {
			step := parameter("steps")
			countDown(length("steps"), func() {
				next := newLabel("next")
				branch(step.int32At(0), 0, operations(), func(o operation) {
					runStep(o, step)
					jump(next)
				})
				place(next)
				step.increase(stepSize)
			})
		},
	}
}

// branch finds the operation with a number by halving. The first has the number given.
func branch(number integer, first int, among []operation, body func(operation)) {
	if len(among) == 1 {
		body(among[0])
		return
	}
	half, upper := len(among)/2, newLabel("upper")
	jumpIf(number, greaterEqual, first+half, upper)
	branch(number, first, among[:half], body)
	place(upper)
	branch(number, first+half, among[half:], body)
}

func runStep(o operation, step integer) {
	var readers []func(n int) tile
	for i := range o.arity {
		readers = append(readers, reader(vectorOf(step, stepArgs+4*i)))
	}
	dst, lanes := vectorOf(step, stepResult)
	o.apply(dst, lanes, o.kernel().fittingTile(code.target, heavy), readers)
}

// vectorOf finds the vector that a field of the step names.
func vectorOf(step integer, field int) (address, length integer) {
	slice := step.int32At(field).multiply(whole(sliceSize)).increase(parameter("vectors"))
	return slice.int64At(0), slice.int64At(sliceLength)
}

// operationsFile returns the Go file that numbers the operations, and calls their portable twins.
func operationsFile() []byte {
	var names, cases strings.Builder
	for i, o := range operations() {
		name := "Op" + strings.ToUpper(o.name[:1]) + o.name[1:]
		fmt.Fprintf(&names, "%s Operation = %d\n", name, i)
		fmt.Fprintf(&cases, "case %s:\n%sPortable(dst, %s)\n", name, o.name, strings.Join(o.operands(), ", "))
	}
	file := bytes.NewBufferString(generated + "package simd\n")
	fmt.Fprintf(file, "\n// The operations of a Step.\nconst (\n%s)\n", &names)
	fmt.Fprintf(file, "\nfunc (o Operation) applyPortable(dst, a, b, c []float64) {\nswitch o {\n%s}\n}\n", &cases)
	text, err := format.Source(file.Bytes())
	must(err)
	return text
}
