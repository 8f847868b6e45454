package macml

import (
	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
	"gochoice/gocore/tape"
)

// The levels of a model's program.
const (
	parameterLevel = iota
	taskLevel      // yields the linear form, with a lane for each task
	adjointLevel   // takes derivatives in the linear form, and yields scores
)

// lanes is the number of tasks that the program takes at a time.
const lanes = 64

// Model is a specification and its data, compiled for MACML. It does not change,
// so any number of objectives may share it.
type Model struct {
	linearForm
	settings   Settings
	whole      *model.Data
	data       *model.Data // with every task a person, if nothing ties tasks together
	parameters int
	program    *tape.Program
	leaves     []expr.Term // the inputs of taskLevel
	batches    []int       // batch i is the persons from batches[i] up to batches[i+1]
}

// Compile prepares a model whose utilities are linear in normal draws, and
// returns an Unsupported error for any other. It adds nodes to spec's graph.
func Compile(spec *model.Spec, data *model.Data, settings Settings) (*Model, error) {
	if err := settings.validate(); err != nil {
		return nil, err
	}
	form, err := newLinearForm(spec)
	if err != nil {
		return nil, err
	}
	if data.Chosen == nil {
		return nil, fault.New(fault.Data, "a composite likelihood needs the observed choices")
	}
	m := &Model{linearForm: form, settings: settings, whole: data, data: data, parameters: len(spec.Parameters)}
	if form.shared == 0 {
		m.data = data.ByTask()
	} else if person := data.VariesWithin(data.Weight); person >= 0 {
		return nil, fault.New(fault.Data, "person number %d has tasks of different weights, which MACML cannot pair", person+1)
	}
	m.compileProgram(spec)
	m.formBatches()
	return m, nil
}

// compileProgram has as outputs the linear form and then the scores, which are
// the gradient of the form's inner product with its adjoint.
func (m *Model) compileProgram(spec *model.Spec) {
	g := spec.Graph
	adjoints, product := make([]expr.Node, len(m.nodes)), expr.Zero
	for i, node := range m.nodes {
		adjoints[i] = g.Input(i)
		product = g.Add(product, g.Gate(adjoints[i], node))
	}
	parameters := spec.ParameterNodes()
	leaves, terms := model.DataLeaves(g, m.nodes)
	outputs := append(m.nodes[:len(m.nodes):len(m.nodes)], g.Gradient(product, parameters)...)
	m.program, m.leaves = tape.Compile(g, outputs, parameters, leaves, adjoints), terms
}

// formBatches groups persons whose tasks fit the lanes together. A person with
// more tasks than lanes is a batch alone.
func (m *Model) formBatches() {
	m.batches = []int{0}
	first := 0
	for person := range m.data.Persons() {
		if from, to := m.data.TasksOf(person); to-first > lanes && from > first {
			m.batches, first = append(m.batches, person), from
		}
	}
	m.batches = append(m.batches, m.data.Persons())
}

// Settings returns those that the model was compiled with.
func (m *Model) Settings() Settings { return m.settings }

// Bytes estimates the memory of an objective on the given number of threads.
func (m *Model) Bytes(threads int) float64 {
	const (
		perEvent = 4000 // mostly its series
		perLink  = 100
	)
	longest := 0
	for person := range m.data.Persons() {
		from, to := m.data.TasksOf(person)
		longest = max(longest, to-from)
	}
	tasks, rivals := float64(longest), float64(m.mostRivals())
	worker := tasks*rivals*(perEvent+16*float64(m.width)) + (tasks/2+3)*rivals*rivals*perLink + 32*lanes*float64(len(m.nodes))
	return float64(threads)*worker + 16*float64(m.data.Persons())*float64(1+m.parameters)
}

func (m *Model) mostRivals() (most int) {
	for task := range m.data.Tasks() {
		most = max(most, m.data.Rivals(task))
	}
	return most
}

func (m *Model) kernel() kernel {
	if m.probit {
		return probitKernel
	}
	return logitKernel(m.settings)
}
