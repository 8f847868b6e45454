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
	// For these see family.Shape.
	Shape, Offsets            []int
	Nests, Parents, Allocated []int

	FirstDraw int // where its own start among the ProbitDraws
	Once      bool

	// These depend on data alone. Without Available, the outcome is the choice that the
	// model's data hold. A measurement has one entry there.
	Available         []int
	Response, Skipped int
	Counts, Picked    []int // of each alternative, if the response is counts or a ranking

	Stages int // see family.Order
	Worst  bool
}

type builder struct {
	*Model
	spec        *model.Spec
	data        *model.Data
	nodes       Nodes
	probitDraws []expr.Node
}

// Build returns the model's specification, and what each parameter is used for.
func (m *Model) Build(data *model.Data) (*model.Spec, []Use, error) {
	if len(m.Classes) == 0 || len(m.Classes[0].Outcomes) == 0 {
		return nil, nil, fault.New(fault.Argument, "a model needs a class and an outcome")
	}
	g := expr.NewGraph()
	b := builder{Model: m, data: data}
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
	for _, outcome := range class.Outcomes {
		component, err := b.component(outcome)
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

func (b *builder) component(o Outcome) (c model.Component, err error) {
	g := b.spec.Graph
	c = model.Component{Predictors: b.nodes.Of(o.Predictors), Outcome: g.Choice(), Skipped: b.nodes.At(o.Skipped), Once: o.Once}
	outcomes := b.data.Alternatives
	if len(o.Available) > 0 {
		c.Available, c.Outcome, outcomes = b.nodes.Of(o.Available), b.nodes.At(o.Response), len(o.Available)
	}
	if c.Family, err = b.family(o, outcomes); err != nil {
		return c, err
	}
	if normal, ok := c.Family.(family.Normal); ok && b.Predicting {
		c.Predictors[0] = normal.Mean(g, c.Predictors[0])
	}
	return c, nil
}

var choiceFamilies = []string{"logit", "nested", "probit", "regret", "ranking", "pairs"}

func (b *builder) family(o Outcome, outcomes int) (family.Family, error) {
	predictors := 1
	if slices.Contains(choiceFamilies, o.Family) {
		predictors = outcomes
	} else if o.Family == "mdcev" {
		predictors = family.CountGoods(len(o.Shape))
	}
	if len(o.Predictors) != predictors || o.FirstDraw < 0 || o.FirstDraw > len(b.probitDraws) {
		return nil, fault.New(fault.Argument, "a %s outcome needs %d predictors, and draws that the model has", o.Family, predictors)
	}
	draws := b.probitDraws[o.FirstDraw:]
	shape := family.Shape{
		Nodes: b.nodes.Of(o.Shape), Draws: draws[:min(len(draws), max(0, outcomes-2))],
		Nests: o.Nests, Parents: o.Parents, Allocated: o.Allocated, Offsets: b.nodes.Of(o.Offsets), Counts: b.nodes.Of(o.Counts),
	}
	order := family.Order{Picked: b.nodes.Of(o.Picked), Stages: o.Stages, Worst: o.Worst}
	return family.Given(o.Family, b.spec.Graph, family.Settings{Outcomes: outcomes, Panel: b.Panel, Order: order}, shape)
}
