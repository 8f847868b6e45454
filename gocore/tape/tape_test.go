package tape

import (
	"math"
	"math/rand/v2"
	"testing"

	"gochoice/gocore/expr"
)

// TestMachineEqualsScalars runs random graphs with shared nodes, at two levels,
// so that fused steps, reused buffers and gathered outputs are exercised.
func TestMachineEqualsScalars(t *testing.T) {
	const lanes = 24
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		g := expr.NewGraph()
		parameters, draws := expr.Leaves(2, g.Parameter), expr.Leaves(2, g.Draw)
		nodes := append([]expr.Node{g.Constant(0.5), parameters[0], parameters[1]}, draws...)
		operations := []func(a, b expr.Node) expr.Node{
			g.Add, g.Add, g.Sub, g.Mul, g.Gate, g.Min, g.Max,
			func(a, _ expr.Node) expr.Node { return g.NormalCDF(a) },
			func(a, b expr.Node) expr.Node { return g.Mul(a, g.Div(expr.One, g.Add(expr.One, g.Abs(b)))) },
			func(a, b expr.Node) expr.Node { return g.Select(g.Less(draws[0], parameters[0]), a, b) },
		}
		for range 30 {
			nodes = append(nodes, operations[random.IntN(len(operations))](nodes[random.IntN(len(nodes))], nodes[random.IntN(len(nodes))]))
		}
		outputs := append(g.Gradient(nodes[len(nodes)-1], parameters), nodes[len(nodes)-3:]...)
		machine := Compile(g, outputs, parameters, draws).NewMachine(lanes)
		x, z := []float64{random.NormFloat64(), random.NormFloat64()}, make([]float64, 2*lanes)
		block := make([]float64, (len(outputs)-1)*lanes)
		machine.BindScalars(0, x)
		machine.Run(0)
		for _, lanes := range []int{16, 16, lanes, 8, 16} { // the inner level runs again without the outer
			z = z[:2*lanes]
			for i := range z {
				z[i] = random.NormFloat64()
			}
			machine.BindBlock(1, 0, z, lanes)
			machine.Run(1)
			machine.Gather(block, 1, lanes)
			for i, output := range outputs {
				lane := random.IntN(lanes)
				want := g.Value(output, func(leaf expr.Term) float64 {
					if leaf.Op == expr.OpParameter {
						return x[leaf.Index]
					}
					return z[int(leaf.Index)*lanes+lane]
				})
				got := machine.At(i, lane)
				if i > 0 && block[(i-1)*lanes+lane] != got {
					t.Fatalf("output %d is %g, and %g in the block", i, got, block[(i-1)*lanes+lane])
				}
				if !(math.Abs(got-want) <= 1e-11*(1+math.Abs(want))) {
					t.Fatalf("output %d is %g, want %g", i, got, want)
				}
			}
		}
	}
}
