package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// An operation is an element-wise kernel, seen as having three operands.
type operation struct {
	run  func(dst, a, b, c []float64)
	want func(a, b, c float64) float64
	ulps func(a, b, c float64) float64 // nil for an exact operation
}

func unary(kernel func(dst, a []float64), want func(float64) float64, ulps func(a, b, c float64) float64) operation {
	return operation{func(dst, a, _, _ []float64) { kernel(dst, a) }, func(a, _, _ float64) float64 { return want(a) }, ulps}
}

func binary(kernel func(dst, a, b []float64), want func(a, b float64) float64) operation {
	return operation{run: func(dst, a, b, _ []float64) { kernel(dst, a, b) }, want: func(a, b, _ float64) float64 { return want(a, b) }}
}

func within(ulps float64) func(a, b, c float64) float64 {
	return func(_, _, _ float64) float64 { return ulps }
}

func operations() map[string]operation {
	power := binary(Pow, scalarPow)
	// The error of math.Pow itself grows with the exponent and with log a.
	power.ulps = func(a, b, _ float64) float64 { return 4 + min(1e8, 2*math.Abs(b)+2*math.Abs(scalarLog(math.Abs(a)))) }
	return map[string]operation{
		"Copy": unary(Copy, func(a float64) float64 { return a }, nil),
		"Abs":  unary(Abs, math.Abs, nil),
		"Sqrt": unary(Sqrt, math.Sqrt, nil),
		"Exp":  unary(Exp, scalarExp, within(4)),
		"Log":  unary(Log, scalarLog, within(2)),
		// The twin rounds a / sqrt(2), which costs it a^2 units in the lower tail.
		"NormalCDF":      unary(NormalCDF, scalarNormalCDF, func(a, _, _ float64) float64 { return 8 + 2*min(a*a, 1600) }),
		"NormalQuantile": unary(NormalQuantile, scalarNormalQuantile, within(12)),
		"LogisticTail":   unary(LogisticTail, scalarLogisticTail, within(6)),
		"LogLogistic":    unary(LogLogistic, scalarLogLogistic, within(6)),
		"Add":            binary(Add, func(a, b float64) float64 { return a + b }),
		"Sub":            binary(Sub, func(a, b float64) float64 { return a - b }),
		"Mul":            binary(Mul, func(a, b float64) float64 { return a * b }),
		"Div":            binary(Div, func(a, b float64) float64 { return a / b }),
		"Min":            binary(Min, func(a, b float64) float64 { return min(a, b) }),
		"Max":            binary(Max, func(a, b float64) float64 { return max(a, b) }),
		"Pow":            power,
		"Less":           binary(Less, func(a, b float64) float64 { return indicator(a < b, a, b) }),
		"LessEqual":      binary(LessEqual, func(a, b float64) float64 { return indicator(a <= b, a, b) }),
		"Equal":          binary(Equal, func(a, b float64) float64 { return indicator(a == b, a, b) }),
		"Gate":           binary(Gate, gated),
		"MulAdd":         {run: MulAdd, want: math.FMA},
		"GateAdd":        {run: GateAdd, want: func(a, b, c float64) float64 { return float64(gated(a, b)) + c }},
		"Select": {run: Select, want: func(a, b, c float64) float64 {
			return map[bool]float64{true: c, false: b}[a == 0] * indicator(a == 0 || a < 0 || a > 0, a, a)
		}},
	}
}

// verify runs an operation, and compares each element with the scalar formula.
func (o operation) verify(t *testing.T, name string, dst, a, b, c []float64) {
	t.Helper()
	operands := [][]float64{slices.Clone(a), slices.Clone(b), slices.Clone(c)}
	o.run(dst, a, b, c)
	for i, got := range dst {
		at := func(k int) float64 { return operands[k][i%len(operands[k])] }
		a, b, c := at(0), at(1), at(2)
		want, ulps := o.want(a, b, c), 0.0
		if o.ulps != nil {
			ulps = o.ulps(a, b, c)
		}
		// The portable path may round a product before adding to it, or not.
		either := active == portable && (name == "MulAdd" || name == "GateAdd") &&
			(near(got, float64(a*b)+c, 0) || near(got, math.FMA(a, b, c), 0))
		if !near(got, want, ulps) && !near(got, want, 0) && !either {
			t.Fatalf("%s(%v, %v, %v) is %v at %d of %d, want %v", name, a, b, c, got, i, len(dst), want)
		}
		if want == 0 && got == 0 && math.Signbit(got) != math.Signbit(want) {
			t.Fatalf("%s(%v, %v, %v) is %v, want %v", name, a, b, c, got, want)
		}
	}
}

func TestOperationsAtAnyLengthAlignmentAndAliasing(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range someLanes {
			for name, o := range operations() {
				for repeated := range 8 { // a bit per operand
					var x [3][]float64
					for k := range x {
						x[k] = fenced(t, random, []int{n, Width}[repeated>>k&1])
					}
					o.verify(t, name, fenced(t, random, n), x[0], x[1], x[2])
					if dst := x[random.IntN(3)]; len(dst) == n {
						o.verify(t, name, dst, x[0], x[1], x[2])
					}
				}
			}
		}
	})
}

func TestOperationsOnSpecialValues(t *testing.T) {
	special := []float64{0, 5e-324, 1e-310, 0x1p-1022, 1e-200, 1e-17, 0.5, 1 - 0x1p-53, 1, 2, 2.5, 3, 38.4,
		709.7, 709.8, 745.1, 745.2, 1 << 53, 1<<53 - 1, 1e200, math.MaxFloat64, math.Inf(1), math.NaN(), 0.25}
	for _, x := range special {
		special = append(special, -x)
	}
	var a, b, c []float64
	for i := range len(special) * len(special) {
		a, b, c = append(a, special[i/len(special)]), append(b, special[i%len(special)]), append(c, special[i%47])
	}
	onEachPath(t, func(t *testing.T, _ *rand.Rand) {
		for name, o := range operations() {
			o.verify(t, name, make([]float64, len(a)), a, b, c)
			o.verify(t, name, make([]float64, len(a)), b, a, c)
		}
	})
}

func TestFunctionsOverTheirWholeRange(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		between := func(low, high float64) func() float64 {
			return func() float64 { return low + (high-low)*random.Float64() }
		}
		powers := func(low, high float64) func() float64 {
			return func() float64 { return math.Exp2(between(low, high)()) }
		}
		for name, ranges := range map[string][]func() float64{
			"Exp":            {between(-1, 1), between(-750, 712)},
			"Log":            {between(0.5, 2), between(1-1e-9, 1+1e-9), powers(-1074, 1024)},
			"NormalCDF":      {between(-4, 4), between(-40, 10)},
			"NormalQuantile": {between(0, 1), between(0.998, 1), powers(-20, -1), powers(-1022, -1)},
			"LogisticTail":   {between(-4, 4), between(-700, 700)},
			"LogLogistic":    {between(-4, 4), between(-750, 750)},
			"Pow":            {between(0, 3), powers(-300, 300)},
		} {
			for _, next := range ranges {
				a, b := make([]float64, 8000), make([]float64, 8000)
				for i := range a {
					a[i], b[i] = next(), between(-4, 4)()
				}
				operations()[name].verify(t, name, make([]float64, len(a)), a, b, b)
			}
		}
	})
}

// The figures are exact, or from arithmetic to 60 digits.
func TestKnownValues(t *testing.T) {
	onEachPath(t, func(t *testing.T, _ *rand.Rand) {
		for _, known := range []struct {
			name             string
			a, b, want, ulps float64
		}{
			{"Exp", 0, 0, 1, 0}, {"Exp", 1, 0, math.E, 1}, {"Log", 1, 0, 0, 0}, {"Log", 5e-324, 0, -1074 * math.Ln2, 1},
			{"Pow", 7, 2, 49, 0}, {"Pow", -0.3, 1, -0.3, 0}, {"Pow", -2, -3, -0.125, 1}, {"Pow", 0, 0.7, 0, 0},
			{"Pow", 1e-57, -0.497, 2.1330449131465756e+28, 64}, {"Pow", 123.4, 5.6, 514475732645.943, 8},
			{"Gate", 0, math.NaN(), 0, 0}, {"Gate", math.Inf(1), 0, 0, 0},
			{"NormalCDF", -10, 0, 7.619853024160525e-24, 100}, {"NormalCDF", -37, 0, 5.725571222524577e-300, 1400},
			{"NormalCDF", 0, 0, 0.5, 0}, {"NormalCDF", -1, 0, 0.15865525393145705, 4},
			{"LogisticTail", 0, 0, 0.5, 0}, {"LogisticTail", math.Log(3), 0, 0.25, 2}, {"LogisticTail", 1000, 0, 0, 0},
			{"LogLogistic", 0, 0, -math.Ln2, 1}, {"LogLogistic", -1000, 0, -1000, 0}, {"LogLogistic", 50, 0, -1.9287498479639178e-22, 4},
			{"NormalQuantile", 0.5, 0, 0, 0}, {"NormalQuantile", 0.975, 0, 1.9599639845400538, 4},
		} {
			var dst, a, b [Width]float64
			Fill(a[:], known.a)
			Fill(b[:], known.b)
			operations()[known.name].run(dst[:], a[:], b[:], b[:])
			if active != portable {
				known.ulps = min(known.ulps, 4) // the wider margins are for package math
			}
			if !near(dst[Width-1], known.want, known.ulps) {
				t.Errorf("%+v: got %v", known, dst[Width-1])
			}
		}
	})
}

func TestReductions(t *testing.T) {
	onEachPath(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range someLanes {
			a := fenced(t, random, n)
			for _, b := range [][]float64{fenced(t, random, n), fenced(t, random, Width)} {
				var sum, dot float64
				for i, x := range a {
					sum, dot = sum+x, dot+x*b[i%len(b)]
				}
				got := []float64{Sum(a), Dot(a, b), GateDot(a, b), Largest(a), peak(a)}
				expectClose(t, "reductions", got, []float64{sum, dot, dot, slices.Max(a), slices.Max(a)}, 1e-13)
			}
		}
	})
}

func TestReductionsSeeEveryPosition(t *testing.T) {
	onEachPath(t, func(t *testing.T, _ *rand.Rand) {
		const n = 72
		for i := range n {
			a, b := slices.Repeat([]float64{1}, n), slices.Repeat([]float64{math.Inf(-1)}, n)
			b[i] = -3
			got := []float64{Largest(b)}
			Fill(b, 2)
			a[i], b[i] = 0, math.NaN()
			got = append(got, Largest(b), Sum(b), Dot(a, b), GateDot(a, b))
			expectClose(t, "reductions", got, []float64{-3, b[i], b[i], b[i], 2 * (n - 1)}, 0)
		}
	})
}
