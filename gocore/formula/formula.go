// Package formula builds the model.Spec of a model that is stated as a list of
// terms: coefficients, fixed or random, that multiply columns of the data.
package formula

import (
	"cmp"
	"fmt"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
)

// None stands for an index that does not apply.
const None = model.None

// Term is one coefficient. A random one is its distribution's transform of
//
//	mean + the sum of its Covariates + sd * a person's draw + sd.within * a task's draw.
type Term struct {
	Name        string
	Column      int  // None for a constant
	Alternative int  // None for all of them
	Shared      bool // all latent classes have the same parameters for it
	Scaled      bool // by the formula's RandomScale

	Distribution string // empty for a fixed coefficient
	Correlated   bool
	Covariates   []Term     // their columns must not vary within a person
	Within       bool       // it has a draw for each task
	OnlyWithin   bool       // and none for each person
	Range        [2]float64 // of a bounded distribution
}

// Shift says that a term is another one times a covariate of the person, so that
// the other's coefficient differs with the covariate.
type Shift struct{ Term, Of, Column int }

// Formula states a model of one outcome.
type Formula struct {
	Alternatives int
	Terms        []Term
	Price        int // the term whose coefficient is the scale in WTP space, or None
	Classes      int
	Membership   []Term  // of the logit that gives class shares, against the first class
	Shifts       []Shift // change what is reported of the coefficients, and nothing else
	Scale        []Term  // all predictors are divided by 1 + the sum of these
	Offsets      []Term  // are then added, without a coefficient
	RandomScale  *RandomScale
	Sampling     *Sampling

	Family   string // a name in the registry of package family
	Settings family.Settings
	// StageColumn says at which stage of a ranking each alternative was picked, if there are stages.
	StageColumn int
}

// builder is a formula on its way to a specification.
type builder struct {
	*Formula
	spec       *model.Spec
	termDraws  []int                // the draw of each term, or None
	taskDraws  []int                // and its draw in each task, if it has one
	shared     map[string]expr.Node // the parameters of shared terms
	attributes [][][]expr.Node      // by class, for a family.Comparing
}

// Build returns the formula's model. Each class has the terms' means, their
// covariates, the standard deviations, the Cholesky factor by rows, and the standard
// deviations within a person. Those of shared terms stand in the first class. The
// membership follows, then the random scale, the family's parameters and the Scale's.
func (f *Formula) Build() (*model.Spec, error) {
	definition, err := family.Find(f.Family)
	if err = cmp.Or(f.check(), err); err != nil {
		return nil, err
	}
	b := builder{Formula: f, spec: &model.Spec{Graph: expr.NewGraph()}, shared: map[string]expr.Node{}}
	b.numberDraws()
	b.spec.Classes = make([]model.Class, f.Classes)
	tastes := make([][]taste, f.Classes)
	for class := range tastes {
		tastes[class] = b.tastes(class)
	}
	b.addShares()
	b.scaleTastes(tastes)
	for class := range tastes {
		b.fillClass(class, tastes[class], definition)
	}
	settings := f.Settings
	settings.Outcomes = f.Alternatives
	if settings.Order.Stages > 0 {
		settings.Order.Picked = expr.Leaves(f.Alternatives, func(j int) expr.Node { return b.spec.Graph.Column(f.StageColumn, j) })
	}
	shared, err := definition.New(b.spec, settings)
	if err != nil {
		return nil, err
	}
	b.scalePredictors()
	b.addOffsets(definition.OnePredictor)
	for k, class := range b.spec.Classes {
		class.Components[0].Family, class.Components[0].Outcome = shared, b.spec.Graph.Choice()
		if comparing, ok := shared.(family.Comparing); ok {
			class.Components[0].Family = comparing.WithAttributes(b.attributes[k])
		}
		if err := b.correct(&class.Components[0]); err != nil {
			return nil, err
		}
	}
	return b.spec, nil
}

func (b *builder) fillClass(class int, tastes []taste, definition family.Definition) {
	coefficients := expr.Leaves(len(tastes), func(k int) expr.Node { return tastes[k].value })
	built := &b.spec.Classes[class]
	summed := coefficients
	if definition.ComparesAttributes {
		summed = b.setAttributesApart(coefficients)
	}
	built.Components = []model.Component{{Predictors: b.predictors(summed, definition.OnePredictor)}}
	for k, term := range b.Terms {
		if !b.differsBetweenPersons(k) {
			continue
		}
		if built.Random = append(built.Random, b.shifted(coefficients, k)); class == 0 {
			b.spec.RandomNames = append(b.spec.RandomNames, term.Name)
		}
	}
}

func (f *Formula) differsBetweenPersons(k int) bool {
	term := f.Terms[k]
	shifted := slices.ContainsFunc(f.Shifts, func(shift Shift) bool { return shift.Of == k })
	return term.Distribution != "" || term.Scaled || f.Classes > 1 && (!term.Shared || shifted)
}

// shifted returns a person's whole coefficient of a term.
func (b *builder) shifted(coefficients []expr.Node, term int) expr.Node {
	g, whole := b.spec.Graph, coefficients[term]
	for _, shift := range b.Shifts {
		if shift.Of == term {
			whole = g.Add(whole, g.Mul(coefficients[shift.Term], g.Column(shift.Column, expr.AnyAlternative)))
		}
	}
	return whole
}

func (b *builder) addParameter(name, role string, term, dimension, class int) expr.Node {
	return b.spec.AddParameter(name, model.Role{Name: role, Term: term, Dimension: dimension, Class: class})
}

func (f *Formula) check() error {
	if f.Classes < 1 || len(f.Terms) == 0 || f.Price < None || f.Price >= len(f.Terms) {
		return fault.New(fault.Argument, "a formula needs a term and a class, and its price must be one of its terms")
	}
	for _, term := range f.Terms {
		d, known := distributions[term.Distribution]
		switch {
		case term.Alternative < None || term.Alternative >= f.Alternatives:
			return fault.New(fault.Argument, "the term %q refers to an alternative that does not exist", term.Name)
		case !known && term.Distribution != "":
			return fault.New(fault.Argument, "the term %q has the unknown distribution %q", term.Name, term.Distribution)
		case term.Correlated && (!known || d.shape != nil):
			return fault.New(fault.Argument, "The coefficient %q cannot be correlated: only normal, lognormal, censored and Johnson ones can.", term.Name)
		case term.Within && (!known || d.shape != nil), term.OnlyWithin && (!term.Within || term.Correlated):
			return fault.New(fault.Argument, "the term %q cannot vary within a person in this way", term.Name)
		case d.bounded && !(term.Range[0] < term.Range[1]):
			return fault.New(fault.Argument, "the term %q needs a range", term.Name)
		}
	}
	return nil
}

// predictors sums the terms, for each alternative or once for the task. In WTP
// space V = scale * (w'x - price).
func (b *builder) predictors(coefficients []expr.Node, onePredictor bool) []expr.Node {
	g, sums := b.spec.Graph, make([]expr.Node, b.Alternatives)
	if onePredictor {
		sums = sums[:1]
	}
	for k, term := range b.Terms {
		coefficient := coefficients[k]
		if k == b.Price {
			coefficient = g.Neg(coefficient)
		} else if b.Price != None {
			coefficient = g.Mul(coefficient, coefficients[b.Price])
		}
		switch j := term.Alternative; {
		case onePredictor:
			sums[0] = g.Add(sums[0], g.Mul(coefficient, term.Factor(g, expr.AnyAlternative)))
		case j != None:
			sums[j] = g.Add(sums[j], g.Mul(coefficient, term.Factor(g, j)))
		default:
			for j := range sums {
				sums[j] = g.Add(sums[j], g.Mul(coefficient, term.Factor(g, j)))
			}
		}
	}
	return sums
}

func (b *builder) scalePredictors() {
	g, scale := b.spec.Graph, expr.One
	for _, term := range b.Scale {
		parameter := b.spec.AddShared("sig."+term.Name, "scale_covariate")
		scale = g.Add(scale, g.Mul(parameter, term.Factor(g, expr.AnyAlternative)))
	}
	for _, class := range b.spec.Classes {
		predictors := class.Components[0].Predictors
		for j, predictor := range predictors {
			predictors[j] = g.Mul(predictor, g.Div(expr.One, scale))
		}
	}
}

func (b *builder) addOffsets(onePredictor bool) {
	g := b.spec.Graph
	for _, class := range b.spec.Classes {
		predictors := class.Components[0].Predictors
		for j := range predictors {
			alternative := j
			if onePredictor {
				alternative = expr.AnyAlternative
			}
			for _, offset := range b.Offsets {
				predictors[j] = g.Add(predictors[j], offset.Factor(g, alternative))
			}
		}
	}
}

// Factor returns what the term's coefficient multiplies in an alternative.
func (t Term) Factor(g *expr.Graph, alternative int) expr.Node {
	if t.Column == None {
		return expr.One
	}
	return g.Column(t.Column, alternative)
}

func (b *builder) addShares() {
	if b.Classes == 1 {
		return
	}
	g, scores := b.spec.Graph, make([]expr.Node, b.Classes)
	for class := 1; class < b.Classes; class++ {
		for k, term := range b.Membership {
			name := fmt.Sprintf("membership.class%d:%s", class+1, term.Name)
			parameter := b.addParameter(name, model.Membership, k, None, class)
			scores[class] = g.Add(scores[class], g.Mul(parameter, term.Factor(g, expr.AnyAlternative)))
		}
	}
	for class := range b.spec.Classes {
		b.spec.Classes[class].LogShare = g.LogSoftmax(scores[class], scores)
	}
}
