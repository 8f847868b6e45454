package custom

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
)

// Model states a model by its steps. Its data are wide: a task's alternatives share a row.
type Model struct {
	Steps            []Step
	Parameters       []string
	Draws, TaskDraws int
	// ProbitDraws are further draws for probits: new ones for each task in a Panel.
	ProbitDraws int
	Panel       bool
	Classes     []Class
	TasteNames  []string

	// Predicting makes the predictor of a normal outcome its expected value.
	Predicting bool
	// Pilot takes the randomness out. A draw that has a spread becomes 1, and others 0.
	Pilot bool
}

// Class is one latent class. All have the same outcomes, but perhaps in other families.
type Class struct {
	Outcomes   []Outcome
	Tastes     []int
	Membership int // its utility in a logit for the shares
}

// Outcome is one component. Its expressions are steps.
type Outcome struct {
	Family     string
	Predictors []int
	Shape      []int // see family.Shape
	Nests      []int
	FirstDraw  int // where its own start among the ProbitDraws
	Once       bool

	// These depend on data alone. Without Available, the outcome is the choice that the
	// model's data hold. A measurement has one entry there.
	Available         []int
	Response, Skipped int
}

type builder struct {
	*Model
	spec        *model.Spec
	data        *model.Data
	nodes       Nodes
	probitDraws []expr.Node
	choices     map[int]*model.Data // by outcome, so that classes share the packed data
}

// Build returns the model's specification, and what each parameter is used for.
func (m *Model) Build(data *model.Data) (*model.Spec, []Use, error) {
	if len(m.Classes) == 0 || len(m.Classes[0].Outcomes) == 0 {
		return nil, nil, fault.New(fault.Argument, "a model needs a class and an outcome")
	}
	g := expr.NewGraph()
	b := builder{Model: m, data: data, choices: map[int]*model.Data{}}
	b.spec = &model.Spec{Graph: g, Parameters: m.Parameters, RandomNames: m.TasteNames}
	b.nodes = Lower(g, m.Steps, Leaves{len(m.Parameters), m.Draws, m.TaskDraws, len(data.Columns)})
	usage := b.examine()
	b.spec.Roles = usage.roles()
	if m.Pilot {
		b.nodes = usage.withoutDraws(b.nodes)
	} else {
		b.spec.Dimensions, b.spec.TaskDimensions, b.spec.InnerDimensions = m.Draws, m.TaskDraws, m.TaskDraws
	}
	b.probitDraws = b.spec.AddDraws(m.ProbitDraws, m.Panel)
	for _, class := range m.Classes {
		if err := b.addClass(class); err != nil {
			return nil, nil, err
		}
	}
	b.addShares()
	return b.spec, usage.uses, nil
}

func (b *builder) addClass(class Class) error {
	built := model.Class{Random: b.nodes.Of(class.Tastes)}
	if len(class.Tastes) != len(b.TasteNames) || len(class.Outcomes) != len(b.Classes[0].Outcomes) {
		return fault.New(fault.Argument, "every class needs the same outcomes and tastes")
	}
	for i, outcome := range class.Outcomes {
		component, err := b.component(i, outcome)
		if err != nil {
			return err
		}
		built.Components = append(built.Components, component)
	}
	b.spec.Classes = append(b.spec.Classes, built)
	return nil
}

func (b *builder) addShares() {
	if len(b.Classes) == 1 {
		return
	}
	scores := expr.Leaves(len(b.Classes), func(k int) expr.Node { return b.nodes.At(b.Classes[k].Membership) })
	for k := range b.spec.Classes {
		b.spec.Classes[k].LogShare = b.spec.Graph.LogSoftmax(scores[k], scores)
	}
}

func (b *builder) component(position int, o Outcome) (c model.Component, err error) {
	g := b.spec.Graph
	c = model.Component{Predictors: b.nodes.Of(o.Predictors), Outcome: g.Choice(), Skipped: b.nodes.At(o.Skipped), Once: o.Once}
	outcomes := b.data.Alternatives
	if len(o.Available) > 0 {
		c.Available, c.Outcome, outcomes = b.nodes.Of(o.Available), b.nodes.At(o.Response), len(o.Available)
	}
	if c.Family, err = b.family(o, outcomes); err != nil {
		return c, err
	}
	switch made := c.Family.(type) {
	case family.Logit:
		for j, utility := range c.Predictors { // the tuned loops read even a certain choice's data
			c.Predictors[j] = g.Select(c.Skipped, expr.Zero, utility)
		}
		if c.Available != nil && !c.Once && !b.spec.HasInnerDraws(c.Predictors...) {
			err = b.giveOwnData(position, &c)
		}
	case family.Normal:
		if b.Predicting {
			c.Predictors[0] = made.Mean(g, c.Predictors[0])
		}
	}
	return c, err
}

var choiceFamilies = []string{"logit", "nested", "probit"}

func (b *builder) family(o Outcome, outcomes int) (family.Family, error) {
	predictors := 1
	if slices.Contains(choiceFamilies, o.Family) {
		predictors = outcomes
	}
	if len(o.Predictors) != predictors || o.FirstDraw < 0 || o.FirstDraw > len(b.probitDraws) {
		return nil, fault.New(fault.Argument, "a %s outcome needs %d predictors, and draws that the model has", o.Family, predictors)
	}
	draws := b.probitDraws[o.FirstDraw:]
	shape := family.Shape{Nodes: b.nodes.Of(o.Shape), Nests: o.Nests, Draws: draws[:min(len(draws), max(0, outcomes-2))]}
	return family.Given(o.Family, b.spec.Graph, family.Settings{Outcomes: outcomes, Panel: b.Panel}, shape)
}

// giveOwnData moves a logit's choices and availability into data of its own, where the
// tuned loops read them.
func (b *builder) giveOwnData(position int, c *model.Component) error {
	if b.choices[position] == nil {
		own := b.readChoices(c)
		if err := own.Check(); err != nil {
			return err
		}
		b.choices[position] = own
	}
	c.Data, c.Available, c.Outcome = b.choices[position], nil, b.spec.Graph.Choice()
	return nil
}

// readChoices leaves a skipped task only its first alternative, which is then certain.
func (b *builder) readChoices(c *model.Component) *model.Data {
	own, tasks, size := *b.data, b.data.Tasks(), len(c.Available)
	own.Alternatives, own.Rows, own.Chosen = size, make([]int32, tasks*size), make([]int32, tasks)
	values := Values(b.spec.Graph, b.data, append([]expr.Node{c.Skipped, c.Outcome}, c.Available...), nil)
	for task := range tasks {
		row := slices.Max(b.data.Rows[task*b.data.Alternatives:][:b.data.Alternatives])
		if values[task] != 0 {
			own.Rows[task*size], own.Chosen[task] = row, 1
			continue
		}
		own.Chosen[task] = int32(values[tasks+task]) + 1
		for j := range size {
			if values[(2+j)*tasks+task] != 0 {
				own.Rows[task*size+j] = row
			}
		}
	}
	return &own
}

// Values computes nodes of the data and the parameters x, with a column for each node
// and a row for each task.
func Values(g *expr.Graph, data *model.Data, nodes []expr.Node, x []float64) []float64 {
	tasks := data.Tasks()
	values := make([]float64, tasks*len(nodes))
	reader := data.Project(g, nodes, expr.Leaves(len(x), g.Parameter)).NewReader(x)
	for from := 0; from < tasks; from += model.ReadLanes {
		to := min(from+model.ReadLanes, tasks)
		reader.ReadRange(from, to)
		for i := range nodes {
			for task := from; task < to; task++ {
				values[i*tasks+task] = reader.At(i, task-from)
			}
		}
	}
	return values
}
