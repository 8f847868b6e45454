package family

import (
	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// Shape is what a front end gives a family in place of parameters of the family's own.
type Shape struct {
	// Nodes are the nests' lambdas and allocations, the thresholds, the errors' covariance by
	// columns, a normal's deviation and limits, a ranking's scales, or the attributes of regret.
	Nodes []expr.Node
	Draws []expr.Node // of a probit, two fewer than there are alternatives

	// Nests and alternatives are counted from 1, and 0 is the root.
	Nests     []int // for each alternative, the nest that holds all of it
	Parents   []int // for each nest, the one that holds it; may be nil if there are none
	Allocated []int // for each allocation, its alternative and its nest

	// These have a node for each alternative, or none.
	Offsets []expr.Node
	Counts  []expr.Node // the response, if that is counts or shares
}

// given has the families that can be made from a Shape.
var given = map[string]func(*expr.Graph, Settings, Shape) (Family, bool){
	"logit":   func(*expr.Graph, Settings, Shape) (Family, bool) { return Logit{}, true },
	"density": func(*expr.Graph, Settings, Shape) (Family, bool) { return Density{}, true },
	"mdcev":   givenMDCEV,
	"nested":  givenNested,
	"regret":  givenRegret,
	"ranking": func(_ *expr.Graph, s Settings, shape Shape) (Family, bool) {
		return Ranking{s.Order, shape.Nodes}, true
	},
	"pairs": func(_ *expr.Graph, s Settings, shape Shape) (Family, bool) {
		return Pairs{Ranking{s.Order, shape.Nodes}}, true
	},
	"probit": givenProbit,
	"normal": givenNormal,
	"ordered logit": func(_ *expr.Graph, s Settings, shape Shape) (Family, bool) {
		return OrderedLogit{shape.Nodes}, s.Outcomes > 1 && len(shape.Nodes) == s.Outcomes-1
	},
	"ordered probit": func(_ *expr.Graph, s Settings, shape Shape) (Family, bool) {
		return OrderedProbit{shape.Nodes}, s.Outcomes > 1 && len(shape.Nodes) == s.Outcomes-1
	},
}

// Given returns the family of that name with the given shape.
func Given(name string, g *expr.Graph, settings Settings, shape Shape) (Family, error) {
	build, known := given[name]
	if !known {
		return nil, fault.New(fault.Argument, "there is no family %q", name)
	}
	made, fits := build(g, settings, shape)
	for _, nodes := range [][]expr.Node{shape.Offsets, shape.Counts, settings.Order.Picked} {
		fits = fits && (len(nodes) == 0 || len(nodes) == settings.Outcomes)
	}
	if !fits || settings.Order.Stages > len(settings.Order.Picked) {
		return nil, fault.New(fault.Argument, "the shape does not suit the family %q with %d outcomes", name, settings.Outcomes)
	}
	if len(shape.Offsets) > 0 {
		made = Offset{made, shape.Offsets}
	}
	if len(shape.Counts) > 0 {
		made = Counted{made, shape.Counts}
	}
	return made, nil
}

func givenNormal(_ *expr.Graph, _ Settings, shape Shape) (Family, bool) {
	if len(shape.Nodes) != 3 {
		return nil, false
	}
	return Normal{Deviation: shape.Nodes[0], Lower: shape.Nodes[1], Upper: shape.Nodes[2]}, true
}

// givenProbit has as loadings the lower Cholesky factor of the covariance of the errors'
// differences from the first one's.
func givenProbit(g *expr.Graph, s Settings, shape Shape) (Family, bool) {
	size := s.Outcomes
	if size < 2 || len(shape.Nodes) != size*size || len(shape.Draws) != size-2 {
		return nil, false
	}
	at := func(j, k int) expr.Node { return shape.Nodes[min(j, k)*size+max(j, k)] }
	loadings := [][]expr.Node{make([]expr.Node, size-1)}
	for j := 1; j < size; j++ {
		row := make([]expr.Node, size-1)
		loadings = append(loadings, row)
		for k := 1; k <= j; k++ {
			covariance := g.Sub(g.Add(at(j, k), at(0, 0)), g.Add(at(j, 0), at(k, 0)))
			rest := g.Sub(covariance, dot(g, row[:k-1], loadings[k]))
			if k < j {
				row[k-1] = g.Div(rest, loadings[k][k-1])
			} else {
				row[k-1] = g.Sqrt(rest)
			}
		}
	}
	return Probit{Loadings: loadings, Draws: shape.Draws, Antithetic: s.Panel}, true
}
