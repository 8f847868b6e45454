package formula

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
)

// Sampling corrects the likelihood for how the alternatives or their choosers were sampled.
type Sampling struct {
	Correction int // the column that is added to each alternative's log-probability
	// NestColumns are for nests of sampled alternatives, whose groups are then the second sample
	// of a family.SampledNested. They are pairs: the columns of a nest and of an allocation.
	NestColumns []int
}

// correct changes a component to that of the sample.
func (b *builder) correct(component *model.Component) error {
	if b.Sampling == nil {
		return nil
	}
	g := b.spec.Graph
	corrections := expr.Leaves(b.Alternatives, func(j int) expr.Node { return g.Column(b.Sampling.Correction, j) })
	if b.Sampling.NestColumns != nil {
		return b.sampleNests(component, corrections)
	}
	if _, isLogit := component.Family.(family.Logit); !isLogit {
		component.Family = family.Offset{Inner: component.Family, Offsets: corrections}
		return nil
	}
	for j, correction := range corrections {
		component.Predictors[j] = g.Add(component.Predictors[j], correction)
	}
	return nil
}

func (b *builder) sampleNests(component *model.Component, corrections []expr.Node) error {
	g, groups := b.spec.Graph, b.Settings.Groups
	nested, isNested := component.Family.(family.Nested)
	isInner := func(group family.Group) bool { return group.Parent != 0 }
	if !isNested || len(groups) == 0 || slices.ContainsFunc(groups, isInner) || groups[0].Members[0] == 0 {
		return fault.New(fault.Argument, "a second sample needs nests of one level, which follow the first sample")
	}
	memberships := make([][]family.Membership, b.Alternatives)
	for j := range memberships {
		for pair := range slices.Chunk(b.Sampling.NestColumns, 2) {
			memberships[j] = append(memberships[j], family.Membership{Nest: g.Column(pair[0], j), Allocation: g.Column(pair[1], j)})
		}
	}
	component.Family = family.SampledNested{Nests: nested.Nests[:len(groups)], Corrections: corrections, Memberships: memberships}
	return nil
}
