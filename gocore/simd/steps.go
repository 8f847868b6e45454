package simd

// Operation names an element-wise kernel.
type Operation int32

// Step applies an operation to some vectors, which it names by their places in a table.
// Arguments that the operation does not take must be in range too.
// tools/simdgen/steps.go knows this layout.
type Step struct {
	Operation
	Result int32
	Args   [3]int32
}

// Lanes returns the length that the step's result must have, and panics unless its arguments fit together.
func (s *Step) Lanes(vectors [][]float64) int {
	a, b, c := vectors[s.Args[0]], vectors[s.Args[1]], vectors[s.Args[2]]
	lanes := max(len(a), len(b), len(c))
	fits := func(arg []float64) bool { return len(arg) == lanes || len(arg) == Width }
	need(lanes > 0 && lanes%Width == 0 && fits(a) && fits(b) && fits(c))
	return lanes
}

// RunSteps runs the steps in one call, which saves most of the cost of a short vector.
// It trusts each result to have the length that Lanes gives.
func RunSteps(steps []Step, vectors [][]float64) { runSteps(steps, vectors) }

func runStepsPortable(steps []Step, vectors [][]float64) {
	for _, s := range steps {
		s.applyPortable(vectors[s.Result], vectors[s.Args[0]], vectors[s.Args[1]], vectors[s.Args[2]])
	}
}
