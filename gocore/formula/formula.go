// Package formula builds the model.Spec of a model that is stated as a list of
// terms: coefficients, fixed or random, that multiply columns of the data.
package formula

import (
	"fmt"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
)

// None stands for an index that does not apply.
const None = -1

// Term is one coefficient.
type Term struct {
	Name         string
	Column       int    // None for a constant
	Alternative  int    // None for all of them
	Distribution string // empty for a fixed coefficient
	Correlated   bool
}

// Formula states a logit.
type Formula struct {
	Alternatives int
	Terms        []Term
	Price        int // the term whose coefficient is the scale in WTP space, or None
	Classes      int
	Membership   []Term // of the logit that gives class shares, against the first class
}

// Role says what a parameter is.
type Role string

// The roles of a formula's own parameters. A family may add others.
const (
	Mean       Role = "mean"
	Spread     Role = "spread" // a standard deviation, or an entry of the Cholesky factor
	Membership Role = "membership"
)

// Parameter describes a parameter. Indexes that do not apply are None.
type Parameter struct {
	Role      Role
	Term      int // among the terms, or among those of the membership
	Dimension int // the draw that a spread multiplies
	Class     int
}

// Model is a specification with a description of each parameter.
type Model struct {
	model.Spec
	Roles     []Parameter
	TermDraws []int // the draw of each term, or None
}

// addParameter appends a parameter and returns its node.
func (m *Model) addParameter(name string, role Parameter) expr.Node {
	m.Parameters, m.Roles = append(m.Parameters, name), append(m.Roles, role)
	return m.Graph.Parameter(len(m.Parameters) - 1)
}

// Build returns the formula's model. Each class has the terms' means, then the
// standard deviations, then the Cholesky factor by rows; the membership comes last.
func (f *Formula) Build() (*Model, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	m := &Model{Spec: model.Spec{Graph: expr.NewGraph(), Family: family.Logit{}}}
	f.numberDraws(m)
	for class := range f.Classes {
		coefficients := f.coefficients(m, class)
		built := model.Class{Utilities: f.utilities(m.Graph, coefficients)}
		for k, term := range f.Terms {
			if term.Distribution == "" && f.Classes == 1 {
				continue
			}
			if built.Random = append(built.Random, coefficients[k]); class == 0 {
				m.RandomNames = append(m.RandomNames, term.Name)
			}
		}
		m.Classes = append(m.Classes, built)
	}
	f.addShares(m)
	return m, nil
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
			return fault.New(fault.Argument, "The coefficient %q cannot be correlated: only normal, lognormal and censored ones can.", term.Name)
		}
	}
	return nil
}

// numberDraws gives each random term a draw, the uncorrelated ones first.
func (f *Formula) numberDraws(m *Model) {
	m.TermDraws = make([]int, len(f.Terms))
	for _, correlated := range []bool{false, true} {
		for k, term := range f.Terms {
			if term.Distribution == "" {
				m.TermDraws[k] = None
			} else if term.Correlated == correlated {
				m.TermDraws[k] = m.Dimensions
				m.Dimensions++
			}
		}
	}
}

func (f *Formula) coefficients(m *Model, class int) []expr.Node {
	g, suffix := m.Graph, ""
	if f.Classes > 1 {
		suffix = fmt.Sprintf(".class%d", class+1)
	}
	coefficients := make([]expr.Node, len(f.Terms))
	for k, term := range f.Terms {
		coefficients[k] = m.addParameter(term.Name+suffix, Parameter{Mean, k, None, class})
	}
	for k, term := range f.Terms {
		if term.Distribution == "" || term.Correlated {
			continue
		}
		d, spread, z := distributions[term.Distribution], coefficients[k], g.Draw(m.TermDraws[k])
		if !d.tied {
			spread = m.addParameter("sd."+term.Name+suffix, Parameter{Spread, k, m.TermDraws[k], class})
		}
		if d.shape != nil {
			z = d.shape(g, z)
		}
		if d.truncated {
			z = truncate(g, z, coefficients[k], spread)
		}
		coefficients[k] = g.Add(coefficients[k], g.Mul(spread, z))
	}
	for k, row := range f.Terms {
		for l, column := range f.Terms[:k+1] {
			if row.Correlated && column.Correlated {
				entry := m.addParameter("chol."+column.Name+":"+row.Name+suffix, Parameter{Spread, k, m.TermDraws[l], class})
				coefficients[k] = g.Add(coefficients[k], g.Mul(entry, g.Draw(m.TermDraws[l])))
			}
		}
		if transform := distributions[row.Distribution].transform; transform != nil {
			coefficients[k] = transform(g, coefficients[k])
		}
	}
	return coefficients
}

// utilities sums the terms. In WTP space V = scale * (w'x - price).
func (f *Formula) utilities(g *expr.Graph, coefficients []expr.Node) []expr.Node {
	utilities := make([]expr.Node, f.Alternatives)
	for k, term := range f.Terms {
		coefficient := coefficients[k]
		if k == f.Price {
			coefficient = g.Neg(coefficient)
		} else if f.Price != None {
			coefficient = g.Mul(coefficient, coefficients[f.Price])
		}
		from, to := term.Alternative, term.Alternative+1
		if term.Alternative == None {
			from, to = 0, f.Alternatives
		}
		for j := from; j < to; j++ {
			utilities[j] = g.Add(utilities[j], g.Mul(coefficient, term.Factor(g, j)))
		}
	}
	return utilities
}

// Factor returns what the term's coefficient multiplies in an alternative.
func (t Term) Factor(g *expr.Graph, alternative int) expr.Node {
	if t.Column == None {
		return expr.One
	}
	return g.Column(t.Column, alternative)
}

func (f *Formula) addShares(m *Model) {
	if f.Classes == 1 {
		return
	}
	g, scores := m.Graph, make([]expr.Node, f.Classes)
	for class := 1; class < f.Classes; class++ {
		for k, term := range f.Membership {
			name := fmt.Sprintf("membership.class%d:%s", class+1, term.Name)
			parameter := m.addParameter(name, Parameter{Membership, k, None, class})
			scores[class] = g.Add(scores[class], g.Mul(parameter, term.Factor(g, expr.AnyAlternative)))
		}
	}
	for class := range m.Classes {
		m.Classes[class].LogShare = g.LogSoftmax(scores[class], scores)
	}
}
