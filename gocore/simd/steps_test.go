package simd

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestStepsGiveTheDigitsOfTheSeparateKernels(t *testing.T) {
	codes := map[string]Operation{
		"Copy": OpDuplicate, "Abs": OpAbsolute, "Sqrt": OpSqrt, "Exp": OpExp, "Log": OpLog, "NormalCDF": OpNormalCDF,
		"NormalQuantile": OpNormalQuantile, "LogisticTail": OpLogisticTail, "LogLogistic": OpLogLogistic,
		"Add": OpAdd, "Sub": OpSub, "Mul": OpMul, "Div": OpDiv, "Min": OpMinimum, "Max": OpMaximum, "Pow": OpPow,
		"Less": OpLess, "LessEqual": OpLessEqual, "Equal": OpEqual,
		"Gate": OpGate, "MulAdd": OpMulAdd, "GateAdd": OpGateAdd, "Select": OpChoose,
	}
	all := operations()
	special := []float64{0, 1, 0.3, math.Inf(1), math.Inf(-1), math.NaN()}
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, lanes := range slices.Repeat(someLanes, 4) {
			var vectors, want [][]float64
			for _, n := range []int{lanes, lanes, Width} {
				vectors = append(vectors, fenced(t, random, n))
				vectors[len(vectors)-1][random.IntN(n)] = special[random.IntN(len(special))]
			}
			var steps []Step
			for _, name := range slices.Sorted(maps.Keys(all)) {
				step := Step{codes[name], int32(len(vectors)), [3]int32{random.Int32N(3), random.Int32N(3), random.Int32N(3)}}
				n := step.Lanes(vectors)
				steps, vectors, want = append(steps, step), append(vectors, fenced(t, random, n)), append(want, make([]float64, n))
				all[name].run(want[len(want)-1], vectors[step.Args[0]], vectors[step.Args[1]], vectors[step.Args[2]])
			}
			RunSteps(steps, vectors)
			for i, step := range steps {
				expectClose(t, fmt.Sprint("operation ", step.Operation), vectors[step.Result], want[i], 0)
			}
		}
	})
}
