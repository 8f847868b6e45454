package model

import (
	"cmp"
	"fmt"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
)

// Plan divides one class's likelihood in two. The Coefficients are computed
// once per person and draw, from the parameters. The tasks' probabilities
// depend on parameters and on the person's draws through them alone.
type Plan struct {
	Class
	Parts        []Part      // one for each component that enters in each task, or for each of its stages
	Coefficients []expr.Node // those of each part in turn
	LogOnce      expr.Node   // the log-probability of the components that enter once
}

// Part is the plan of one component.
type Part struct {
	Data         *Data
	Coefficients []expr.Node

	// A logit whose utilities are sums of coefficient times data has Entries,
	// ordered by alternative and coefficient. Its first Varying coefficients
	// are those that depend on draws.
	Linear  bool
	Varying int
	Entries []Entry

	// Any other component has LogProbability, in which Input(k) is coefficient k.
	// It has its Predictors in those terms, as far as it reads them through coefficients.
	LogProbability expr.Node
	Predictors     []expr.Node
	Logit          bool // whether it is a logit of the choice in its data
}

// Entry says that an alternative's utility has the term coefficient * Factor.
type Entry struct {
	Alternative, Coefficient int
	Factor                   expr.Node // depends on data alone
}

// Linear reports whether every part is a linear logit.
func (p *Plan) Linear() bool {
	return !slices.ContainsFunc(p.Parts, func(part Part) bool { return !part.Linear })
}

// FirstEntries returns where each alternative's entries start, and where the last end.
func (p *Part) FirstEntries() []int {
	first := make([]int, p.Data.Alternatives+1)
	for j := range first {
		first[j], _ = slices.BinarySearchFunc(p.Entries, j, func(entry Entry, j int) int { return entry.Alternative - j })
	}
	return first
}

// SameTasks reports whether two parts differ only in their coefficients.
func (p *Part) SameTasks(other *Part) bool {
	return p.Data == other.Data && p.Linear == other.Linear && len(p.Coefficients) == len(other.Coefficients) &&
		p.Varying == other.Varying && slices.Equal(p.Entries, other.Entries) &&
		p.LogProbability == other.LogProbability && slices.Equal(p.Predictors, other.Predictors)
}

type planner struct {
	*Spec
	data    *Data
	varies  map[expr.Node]bool // whether a node differs between a person's tasks
	splits  map[expr.Node][]product
	choices map[string]*Data // see choices.go
}

// Plans returns the plan of each class of a model on the data.
func Plans(spec *Spec, data *Data) ([]Plan, error) {
	p := planner{Spec: spec, data: data, varies: map[expr.Node]bool{}, splits: map[expr.Node][]product{}, choices: map[string]*Data{}}
	plans := make([]Plan, len(spec.Classes))
	for i, class := range spec.Classes {
		plan := &plans[i]
		plan.Class = class
		components, err := p.joinInner(class)
		if err != nil {
			return nil, err
		}
		for _, component := range components {
			if component.Once {
				plan.LogOnce = spec.Graph.Add(plan.LogOnce, component.LogProbability(spec.Graph, data))
				continue
			}
			factors, err := p.asLogits(component)
			if err != nil {
				return nil, err
			}
			for _, factor := range factors {
				part := p.planPart(factor)
				plan.Parts, plan.Coefficients = append(plan.Parts, part), append(plan.Coefficients, part.Coefficients...)
			}
		}
		if err := p.checkPersonLevel(class.LogShare, plan.LogOnce); err != nil {
			return nil, err
		}
	}
	return plans, nil
}

func (p *planner) planPart(component Component) Part {
	part := Part{Data: cmp.Or(component.Data, p.data)}
	_, logit := component.Family.(family.Logit)
	logit = logit && component.Outcome == p.Graph.Choice() // the tuned loops read the choice from the data
	if !logit || !p.planLinear(&part, component.Predictors) {
		p.planGeneral(&part, component, logit)
	}
	return part
}

func (p *planner) planGeneral(part *Part, component Component, logit bool) {
	g := p.Graph
	component.Predictors = g.Rewrite(component.Predictors, p.gatherData)
	roots := append([]expr.Node{component.LogProbability(g, part.Data)}, component.Predictors...)
	roots = g.Rewrite(roots, func(n expr.Node) expr.Node { return powerOfData(g, part.Data, n) })
	inputs, read := map[expr.Node]expr.Node{}, roots[:1]
	if logit {
		read = roots
	}
	for _, n := range g.Frontier(read, p.isCoefficient) {
		inputs[n] = g.Input(len(part.Coefficients))
		part.Coefficients = append(part.Coefficients, n)
	}
	roots = g.Substitute(roots, inputs)
	part.LogProbability, part.Predictors, part.Logit = roots[0], roots[1:], logit
}

// gatherData writes b * x * y as b * (x * y), and b * x / y as b * (x / y), where x
// and y are data, so that their part is computed once and for all.
func (p *planner) gatherData(n expr.Node) expr.Node {
	g := p.Graph
	inner, y, ok := p.scaledByData(n)
	if !ok || g.Term(inner).Op != expr.OpMul {
		return n
	}
	b, x, ok := p.scaledByData(inner)
	switch {
	case !ok:
		return n
	case g.Term(n).Op == expr.OpDiv:
		return g.Mul(b, g.Div(x, y))
	}
	return g.Mul(b, g.Mul(x, y))
}

// scaledByData takes apart a product or quotient of something else and data.
func (p *planner) scaledByData(n expr.Node) (rest, data expr.Node, ok bool) {
	g := p.Graph
	term := g.Term(n)
	if rest, data = term.Args[0], term.Args[1]; term.Op == expr.OpMul && g.DependsOnlyOn(rest, expr.Data) {
		rest, data = data, rest
	}
	isScaled := term.Op == expr.OpMul || term.Op == expr.OpDiv
	return rest, data, isScaled && g.DependsOnlyOn(data, expr.Data) && !g.DependsOnlyOn(rest, expr.Data)
}

// powerOfData writes x^y as exp(y log x) where x is positive data, so that the
// logarithm is taken once and for all.
func powerOfData(g *expr.Graph, data *Data, n expr.Node) expr.Node {
	term := g.Term(n)
	base, power := term.Args[0], term.Args[1]
	if term.Op != expr.OpPow || !g.DependsOnlyOn(base, expr.Data) || g.DependsOnlyOn(power, expr.Data) ||
		data.inSomeTask(g, base, func(x float64) bool { return x <= 0 }) {
		return n
	}
	return g.Exp(g.Mul(power, g.Log(base)))
}

// isCoefficient reports whether n can be computed once per person and draw, and
// changes with the parameters or the draws. Without draws the lanes hold
// different persons, and a coefficient must be the same for all of them.
func (p *planner) isCoefficient(n expr.Node) bool {
	g := p.Graph
	if !g.DependsOn(n, expr.Parameters|expr.Draws) || g.DependsOn(n, expr.TaskDraws) {
		return false
	}
	return !g.DependsOn(n, expr.Data) || g.DependsOn(n, expr.Draws) && !p.variesWithinPerson(n)
}

func (p *planner) variesWithinPerson(n expr.Node) bool {
	if !p.Graph.DependsOn(n, expr.Data) {
		return false
	}
	varies, known := p.varies[n]
	if !known {
		switch term := p.Graph.Term(n); {
		case term.Op.Arity() > 0:
			varies = slices.ContainsFunc(term.Operands(), p.variesWithinPerson)
		case term.Op == expr.OpColumn && term.Alternative == expr.AnyAlternative:
			varies = p.varyingPerson(term) >= 0
		default:
			varies = true
		}
		p.varies[n] = varies
	}
	return varies
}

func (p *planner) varyingPerson(leaf expr.Term) int {
	return p.data.VariesWithin(func(task int) float64 { return p.data.Value(leaf, task) })
}

func (p *planner) checkPersonLevel(roots ...expr.Node) error {
	_, columns := DataLeaves(p.Graph, roots)
	for _, column := range columns {
		if person := p.varyingPerson(column); person >= 0 {
			name := fmt.Sprint(column.Index + 1)
			if int(column.Index) < len(p.data.ColumnNames) {
				name = p.data.ColumnNames[column.Index]
			}
			return fault.New(fault.Data, "column %q varies between the tasks of person number %d, "+
				"but class shares and indicators need one value per person", name, person+1)
		}
	}
	return nil
}
