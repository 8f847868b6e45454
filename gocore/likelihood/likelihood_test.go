package likelihood

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/formula"
	"gochoice/gocore/model"
	"gochoice/gocore/optim"
	"gochoice/gocore/simd"
)

// plainLogLikelihood is the mixed logit of sampleFormula("normal", ""), in loops.
func plainLogLikelihood(f fixture) (total float64) {
	d, x, count := f.Data, f.at, f.MaxSize()
	z := make([]float64, 2*simd.Padded(count))
	for person := range d.Persons() {
		f.Nodes.fill(z, len(z)/2, person, 0, 0, count)
		from, to := d.TasksOf(person)
		logL := make([]float64, count)
		for r := range logL {
			for task := from; task < to; task++ {
				utilities := slices.Repeat([]float64{math.Inf(-1)}, 4)
				for j := range utilities {
					if row := d.Rows[task*4+j] - 1; row >= 0 {
						specific := [4]float64{1: x[0], 2: x[3] * d.Columns[2][row]}
						utilities[j] = specific[j] + (x[1]+x[4]*z[r])*d.Columns[0][row] + x[2]*d.Columns[1][row]
					}
				}
				logL[r] += utilities[d.Choice(task)] - floats.LogSumExp(utilities)
			}
		}
		total += d.Weight(from) * (floats.LogSumExp(logL) - math.Log(float64(count)))
	}
	return total
}

func requireExactDerivatives(f fixture, tolerance float64) {
	f.t.Helper()
	exact, n := f.evaluate(f.at, optim.WantHessian), len(f.at)
	value := func(x []float64) float64 { return f.evaluate(x, optim.WantValue).Value }
	requireClose(f.t, "gradient", exact.Gradient, fd.Gradient(nil, value, f.at, &fd.Settings{Formula: fd.Central, Step: 1e-6}), tolerance)
	numerical := mat.NewDense(n, n, nil)
	gradient := func(dst, x []float64) { copy(dst, f.evaluate(x, optim.WantGradient).Gradient) }
	fd.Jacobian(numerical, gradient, f.at, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-6})
	requireClose(f.t, "Hessian", mat.DenseCopyOf(exact.Hessian).RawMatrix().Data, numerical.RawMatrix().Data, tolerance)
}

func TestValueEqualsPlainLoops(t *testing.T) {
	for _, count := range []int{1, 7, 128, 301} {
		f := newFixture(t, sampleFormulas["normal"], family.Logit{}, sampleData(30, 40), count, 1)
		requireClose(t, "value", []float64{f.evaluate(f.at, optim.WantValue).Value}, []float64{plainLogLikelihood(f)}, 1e-12)
	}
}

func TestDerivativesEqualNumericalOnes(t *testing.T) {
	for name, stated := range sampleFormulas {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, stated, family.Logit{}, sampleData(70, 12), 21, 1)
			f.Signs = slices.Repeat([]float64{1, -1}, len(f.at))[:len(f.at)]
			requireExactDerivatives(f, 1e-6)
		})
	}
}

func TestTapeEqualsFastLoop(t *testing.T) {
	for name, stated := range sampleFormulas {
		fast := newFixture(t, stated, family.Logit{}, sampleData(70, 12), 140, 1)
		tape := newFixture(t, stated, onTape{}, sampleData(70, 12), 140, 1)
		if !fast.classes[0].Linear() || tape.classes[0].Linear() {
			t.Fatalf("%s: the two paths were not both taken", name)
		}
		requireClose(t, name, tape.all(), fast.all(), 1e-10)
	}
}

func TestCurvatureByDirectionEqualsTheUnrolled(t *testing.T) {
	defer func(most int) { maxUnrolledNodes = most }(maxUnrolledNodes)
	for _, name := range []string{"WTP logit", "correlated"} {
		var results [][]float64
		for _, maxUnrolledNodes = range []int{0, 1e6} {
			f := newFixture(t, sampleFormulas[name], onTape{}, sampleData(70, 12), 600, 1)
			if results = append(results, f.all()); programsOf(f)[0].unrolled != (maxUnrolledNodes > 0) {
				t.Fatalf("%s: the two paths were not both taken", name)
			}
		}
		requireClose(t, name, results[0], results[1], 1e-12)
	}
}

func programsOf(f fixture) []*programs {
	if sums, ok := f.classes[0].stages[0].(*sumStage); ok {
		return sums.programs
	}
	return f.classes[0].stages[0].(*generalStage).programs
}

func TestCasesAndSumsKeepTheLikelihood(t *testing.T) {
	data := sampleData(300, 12)
	fast := newFixture(t, sampleFormulas["correlated"], family.Logit{}, data, 24, 1)
	tape := newFixture(t, sampleFormulas["correlated"], onTape{}, data, 24, 1)
	if sums, ok := tape.classes[0].stages[0].(*sumStage); !ok || len(sums.programs) < 3 || sums.cases.constants[len(sums.programs)-1] != nil {
		t.Fatal("the tasks are not in common cases and a rest, with linear predictors")
	}
	requireClose(t, "the logit", tape.all(), fast.all(), 1e-10)

	for _, name := range []string{"nested", "probit", "heteroscedastic"} {
		stated := sampleFormula("normal", "", func(f *formula.Formula) {
			f.Family, f.Settings = name, family.Settings{
				Labels: []string{"a", "b", "c", "d"}, Points: 8, Panel: true, Groups: []family.Group{{Parameter: "iv", Members: []int{1, 2}}},
			}
		})
		f := fixtureOf(t, must(stated.Build()), data, 8, 2)
		for p, role := range f.Spec.Roles {
			if role.Term == model.None {
				f.at[p] = 0.6 + 0.1*float64(p%3)
			}
		}
		requireExactDerivatives(f, 1e-6)
	}
}

// With as many coefficients as alternatives, and all in each utility, the maps of the curvature have full rows.
func TestTapeEqualsFastLoopOnEveryKernel(t *testing.T) {
	defer func(active string) { must(0, simd.Use(active)) }(simd.Kernel())
	dense := sampleFormula("normal", "normal", func(f *formula.Formula) {
		f.Terms[0], f.Terms[3] = formula.Term{Name: "c", Column: 0, Alternative: formula.None}, formula.Term{Name: "d", Column: 1, Alternative: formula.None}
	})
	for _, kernel := range simd.Kernels() {
		must(0, simd.Use(kernel))
		for _, stated := range []*formula.Formula{dense, sampleFormulas["correlated"], sampleFormulas["mixed classes"]} {
			data := sampleData(60, 12)
			requireClose(t, kernel, newFixture(t, stated, onTape{}, data, 24, 1).all(), newFixture(t, stated, family.Logit{}, data, 24, 1).all(), 1e-10)
		}
	}
}

func TestKernelsAgree(t *testing.T) {
	defer func(active string) { must(0, simd.Use(active)) }(simd.Kernel())
	for name, stated := range sampleFormulas {
		var want []float64
		for _, kernel := range simd.Kernels() {
			must(0, simd.Use(kernel))
			got := newFixture(t, stated, family.Logit{}, sampleData(40, 20), 150, 1).all()
			if want == nil {
				want = got
			}
			requireClose(t, name+" on "+kernel, got, want, 1e-10)
		}
	}
}

func TestThreadsChangeNoDigit(t *testing.T) {
	for name, data := range map[string]*model.Data{
		"correlated": sampleData(100, 20), "normal": sampleData(3, 600), "classes": sampleData(12000, 12),
	} {
		want := newFixture(t, sampleFormulas[name], family.Logit{}, data, 300, 1).all()
		for _, threads := range []int{2, 7} {
			if got := newFixture(t, sampleFormulas[name], family.Logit{}, data, 300, threads).all(); !slices.Equal(got, want) {
				t.Errorf("%s differs with %d threads", name, threads)
			}
		}
	}
}

func TestLongPanelsAndLargeUtilities(t *testing.T) {
	data := sampleData(5000, 1)
	data.FirstTask, data.Weights = []int32{0, 5000}, nil
	for _, kind := range []family.Family{family.Logit{}, onTape{}} {
		for _, size := range []float64{1, 1000} {
			f := newFixture(t, sampleFormulas["normal"], kind, data, 260, 2)
			f.at = []float64{size, size, -size, 0.5, 0.01}
			requireClose(t, "value", []float64{f.evaluate(f.at, optim.WantValue).Value}, []float64{plainLogLikelihood(f)}, 1e-12)

			exact := f.evaluate(f.at, optim.WantGradient).Gradient[:1]
			ahead, behind := f, f
			ahead.at, behind.at = slices.Clone(f.at), slices.Clone(f.at)
			ahead.at[0], behind.at[0] = size+1e-3, size-1e-3
			requireClose(t, "slope", exact, []float64{(plainLogLikelihood(ahead) - plainLogLikelihood(behind)) / 2e-3}, 1e-6)
		}
	}
}

func TestSmallerSizeUsesTheFirstDraws(t *testing.T) {
	all := newFixture(t, sampleFormulas["correlated"], family.Logit{}, sampleData(20, 8), 300, 1)
	few := newFixture(t, sampleFormulas["correlated"], family.Logit{}, sampleData(20, 8), 37, 1)
	got := must(all.Evaluate(context.Background(), all.at, 37, optim.WantGradient))
	requireClose(t, "gradient", got.Gradient, few.evaluate(few.at, optim.WantGradient).Gradient, 1e-14)
}

func TestPersonsAddUpToTheTotals(t *testing.T) {
	for name, stated := range sampleFormulas {
		f := newFixture(t, stated, family.Logit{}, sampleData(70, 5), 16, 1)
		values, scores, err := f.ByPerson(context.Background(), f.at, true)
		sums := []float64{floats.Sum(must(values, err))}
		for column := range slices.Chunk(scores, len(values)) {
			sums = append(sums, floats.Sum(column))
		}
		total := f.evaluate(f.at, optim.WantGradient)
		requireClose(t, name, sums, append([]float64{total.Value}, total.Gradient...), 1e-12)
	}
}

func TestTaskScoresAddUpToTheGradient(t *testing.T) {
	for _, name := range []string{"logit", "WTP correlated"} {
		f := newFixture(t, sampleFormulas[name], family.Logit{}, sampleData(30, 9), 150, 2)
		q := Expectation{Spec: f.Spec, Data: f.Data, Outputs: TaskScores(f.Spec, f.Data)}
		var sums []float64
		for column := range slices.Chunk(must(q.OverPosterior(context.Background(), f.at, f.Evaluator)), f.Data.Tasks()) {
			sums = append(sums, floats.Dot(column, f.Data.Weights))
		}
		requireClose(t, name, sums, f.evaluate(f.at, optim.WantGradient).Gradient, 1e-11)
	}
}

func TestPredictionsGiveTheLikelihoodOfACrossSection(t *testing.T) {
	for name, stated := range sampleFormulas {
		f := newFixture(t, stated, family.Logit{}, sampleData(90, 1), 140, 2)
		q := Expectation{Spec: f.Spec, Data: f.Data, Outputs: Probabilities(f.Spec, f.Data)}
		p, total := must(q.OverPopulation(context.Background(), f.at, f.Nodes, roomy)), 0.0
		for task := range f.Data.Tasks() {
			total += f.Data.Weight(task) * math.Log(p[f.Data.Choice(task)*f.Data.Tasks()+task])
		}
		requireClose(t, name, []float64{total, floats.Sum(p)}, []float64{f.evaluate(f.at, optim.WantValue).Value, 90}, 1e-12)
	}
}

func TestCentredDrawsMatchManyPlainOnes(t *testing.T) {
	for _, name := range []string{"correlated", "mixed classes"} {
		data := sampleData(10, 60)
		f := newFixture(t, sampleFormulas[name], family.Logit{}, data, 1<<15, 2)
		exact := f.evaluate(f.at, optim.WantValue).Value

		sampling := sobol(data, 254) // rounded up to whole groups
		sampling.Kind, sampling.Centres = Centred, must(f.Centre(context.Background(), f.at, sampling))
		f.Evaluator = f.NewEvaluator(must(NewNodes(f.Spec, sampling, roomy)), roomy)
		for _, size := range []int{100, f.MaxSize()} {
			if got := must(f.Evaluate(context.Background(), f.at, size, optim.WantValue)).Value; math.Abs(got-exact) > 0.2 {
				t.Errorf("%s with %d centred draws gives %g, want %g", name, size, got, exact)
			}
		}
		requireExactDerivatives(f, 1e-5)
	}
}

func TestRefusals(t *testing.T) {
	data := sampleData(50, 5)
	spec := must(sampleFormulas["normal"].Build())
	if _, err := NewNodes(spec, sobol(data, 1e9), roomy); fault.KindOf(err) != fault.Memory {
		t.Errorf("1e9 draws gave %v", err)
	}
	if _, err := Compile(context.Background(), spec, data, Limits{Threads: 1, Memory: 1000}); fault.KindOf(err) != fault.Memory {
		t.Errorf("a small memory limit gave %v", err)
	}
	varying := sampleFormula("", "", func(f *formula.Formula) { f.Classes, f.Membership[1].Column = 2, 0 })
	if _, err := Compile(context.Background(), must(varying.Build()), data, roomy); fault.KindOf(err) != fault.Data {
		t.Errorf("a membership variable that varies gave %v", err)
	}

	f := newFixture(t, sampleFormulas["normal"], family.Logit{}, data, 16, 1)
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := f.Evaluate(ctx, f.at, 16, optim.WantValue); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled evaluation gave %v", err)
	}
	requireClose(t, "value after cancelling", []float64{f.evaluate(f.at, optim.WantValue).Value}, []float64{plainLogLikelihood(f)}, 1e-12)
}

func TestBlocksAreLongOnlyForSmallTapesWhateverTheGraphHasGained(t *testing.T) {
	data := sampleData(20, 3)
	lanes := func(classes, extraNodes int) int {
		built := must(sampleFormula("normal", "", func(f *formula.Formula) { f.Classes = classes }).Build())
		withFamily(built, onTape{})
		for i := range extraNodes {
			built.Graph.Constant(float64(i))
		}
		return must(Compile(context.Background(), built, data, roomy)).lanes
	}
	if got := []int{lanes(1, 0), lanes(1, 2*maxTapeNodes), lanes(30, 0)}; !slices.Equal(got, []int{tapeLanes, tapeLanes, drawLanes}) {
		t.Errorf("got %v lanes", got)
	}
}
