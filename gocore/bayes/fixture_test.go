package bayes

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gochoice/gocore/formula"
	"gochoice/gocore/likelihood"
	"gochoice/gocore/model"
)

var plenty = likelihood.Limits{Threads: 1, Memory: 1e9}

// newDesign has standard normal attributes, and a last column that is a covariate of the person.
func newDesign(random *rand.Rand, persons, tasks, alternatives, attributes int) *model.Data {
	rows := persons * tasks * alternatives
	data := &model.Data{Alternatives: alternatives, Chosen: make([]int32, persons*tasks), Columns: make([][]float64, attributes+1)}
	covariate := 0.0
	for row := range rows {
		if row%(tasks*alternatives) == 0 {
			covariate, data.FirstTask = random.NormFloat64(), append(data.FirstTask, int32(row/alternatives))
		}
		for k := range attributes {
			data.Columns[k] = append(data.Columns[k], random.NormFloat64())
		}
		data.Rows, data.Columns[attributes] = append(data.Rows, int32(row+1)), append(data.Columns[attributes], covariate)
	}
	data.FirstTask = append(data.FirstTask, int32(persons*tasks))
	return data
}

// choose gives a person logit choices.
func choose(random *rand.Rand, data *model.Data, person int, coefficients []float64) {
	for task, end := data.TasksOf(person); task < end; task++ {
		best := math.Inf(-1)
		for j := range data.Alternatives {
			utility := -math.Log(random.ExpFloat64())
			for k, coefficient := range coefficients {
				utility += coefficient * data.Columns[k][task*data.Alternatives+j]
			}
			if utility > best && data.Available(task, j) {
				best, data.Chosen[task] = utility, int32(j+1)
			}
		}
	}
}

// newSpec has a term for each distribution, and correlates the random ones.
func newSpec(t testing.TB, data *model.Data, distributions ...string) *model.Spec {
	f := formula.Formula{Alternatives: data.Alternatives, Price: model.None, Classes: 1, Family: "logit"}
	for k, distribution := range distributions {
		f.Terms = append(f.Terms, formula.Term{
			Name: string(rune('a' + k)), Column: k, Alternative: model.None, Distribution: distribution, Correlated: distribution != "",
		})
	}
	spec, err := f.Build()
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

// newSurvey has coefficients that are N(0.5, 1).
func newSurvey(persons, tasks, alternatives, attributes int) *model.Data {
	random := rand.New(rand.NewPCG(1, 2))
	data := newDesign(random, persons, tasks, alternatives, attributes)
	for person := range persons {
		coefficients := make([]float64, attributes)
		for k := range coefficients {
			coefficients[k] = 0.5 + random.NormFloat64()
		}
		choose(random, data, person, coefficients)
	}
	return data
}

func mustModel(t testing.TB, spec *model.Spec, data *model.Data, settings Settings) *Model {
	t.Helper()
	m, err := NewModel(spec, data, settings)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func mustSample(t testing.TB, m *Model, plan Plan) *Result {
	t.Helper()
	if plan.Start == nil {
		plan.Start = make([]float64, len(m.spec.Parameters))
	}
	if plan.Limits.Threads == 0 {
		plan.Limits = plenty
	}
	result, err := m.Sample(context.Background(), plan)
	if err != nil {
		t.Fatal(err)
	}
	return result
}
