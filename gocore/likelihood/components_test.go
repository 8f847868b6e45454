package likelihood

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/model"
	"gochoice/gocore/optim"
)

// secondChoice is a binary choice in the same tasks, which every third task leaves out.
func secondChoice(data *model.Data) *model.Data {
	second := *data
	second.Alternatives, second.Rows, second.Chosen = 2, nil, nil
	for task := range data.Tasks() {
		row := data.Rows[task*data.Alternatives+data.Choice(task)]
		rows := []int32{row, row}
		if task%3 == 0 {
			rows[1-task%2] = 0
		}
		second.Rows, second.Chosen = append(second.Rows, rows...), append(second.Chosen, int32(1+task%2))
	}
	return &second
}

// severalComponents adds to a formula's choice a second one with its own
// alternatives, a measurement in each task, and an indicator. All share the
// coefficients of the first choice.
func severalComponents(name string, data *model.Data) *model.Spec {
	spec := must(sampleFormulas[name].Build())
	g, second := spec.Graph, secondChoice(data)
	for i := range spec.Classes {
		class := &spec.Classes[i]
		taste := g.Sum(append(class.Random, g.Parameter(1))...)
		logDensity := func(x expr.Node) []expr.Node {
			gap := g.Sub(x, g.Mul(taste, g.Parameter(0)))
			return []expr.Node{g.Mul(g.Constant(-0.1), g.Mul(gap, gap))}
		}
		class.Components = append(class.Components,
			model.Component{
				Family: family.Logit{}, Data: second, Outcome: g.Choice(),
				Predictors: []expr.Node{g.Parameter(3), g.Mul(taste, g.Column(0, 1))},
			},
			model.Component{Family: family.Density{}, Predictors: logDensity(g.Column(1, expr.AnyAlternative))},
			model.Component{Family: family.Density{}, Predictors: logDensity(g.Column(2, expr.AnyAlternative)), Once: true},
		)
	}
	return spec
}

// scalarLogLikelihood multiplies the components' probabilities one number at a time.
func scalarLogLikelihood(f fixture) (total float64) {
	g, lanes := f.Spec.Graph, 8
	z := make([]float64, (f.Spec.Dimensions+1)*lanes)
	for person := range f.Data.Persons() {
		from, to := f.Data.TasksOf(person)
		f.Nodes.fill(z, lanes, person, 0, 0, f.MaxSize())
		likelihood := 0.0
		for draw := range f.MaxSize() {
			value := func(n expr.Node, data *model.Data, task int) float64 {
				return g.Value(n, func(leaf expr.Term) float64 {
					switch leaf.Op {
					case expr.OpParameter:
						return f.at[leaf.Index]
					case expr.OpDraw:
						return z[int(leaf.Index)*lanes+draw]
					}
					return data.Value(leaf, task)
				})
			}
			for _, class := range f.Spec.Classes {
				logL := value(class.LogShare, f.Data, from)
				for _, c := range class.Components {
					data := c.Data
					if data == nil {
						data = f.Data
					}
					for task := from; task < to && (task == from || !c.Once); task++ {
						logL += value(c.LogProbability(g, data), data, task)
					}
				}
				likelihood += math.Exp(logL) / float64(f.MaxSize())
			}
		}
		total += f.Data.PersonWeight(person) * math.Log(likelihood)
	}
	return total
}

func TestSeveralComponentsMultiply(t *testing.T) {
	for _, name := range []string{"logit", "normal", "classes", "mixed classes"} {
		data := sampleData(20, 5)
		f := fixtureOf(t, severalComponents(name, data), data, 8, 2)
		got := f.evaluate(f.at, optim.WantHessian)
		requireClose(t, name+" value", []float64{got.Value}, []float64{scalarLogLikelihood(f)}, 1e-12)

		central := &fd.Settings{Formula: fd.Central}
		value := func(x []float64) float64 { return f.evaluate(x, optim.WantValue).Value }
		requireClose(t, name+" gradient", got.Gradient, fd.Gradient(nil, value, f.at, central), 1e-6)
		for p := range f.at {
			slope := func(x []float64) float64 { return f.evaluate(x, optim.WantGradient).Gradient[p] }
			row := make([]float64, len(f.at))
			for q := range row {
				row[q] = got.Hessian.At(p, q)
			}
			requireClose(t, name+" Hessian", row, fd.Gradient(nil, slope, f.at, central), 1e-5)
		}

		byPerson, _, _ := f.ByPerson(context.Background(), f.at, false)
		requireClose(t, name+" by person", []float64{floats.Sum(byPerson)}, []float64{got.Value}, 1e-12)
	}
}
