package family

import (
	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// Shape is what a front end gives a family in place of parameters of the family's own.
type Shape struct {
	// Nodes are the nests' lambdas, the thresholds, the errors' covariance by columns,
	// or a normal's deviation and limits.
	Nodes []expr.Node
	Nests []int       // for each alternative its nest, counted from 1, or 0 if it stands alone
	Draws []expr.Node // of a probit, two fewer than there are alternatives
}

// given has the families that can be made from a Shape.
var given = map[string]func(*expr.Graph, Settings, Shape) (Family, bool){
	"logit":   func(*expr.Graph, Settings, Shape) (Family, bool) { return Logit{}, true },
	"density": func(*expr.Graph, Settings, Shape) (Family, bool) { return Density{}, true },
	"nested":  givenNested,
	"probit":  givenProbit,
	"normal":  givenNormal,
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
	if !fits {
		return nil, fault.New(fault.Argument, "the shape does not suit the family %q with %d outcomes", name, settings.Outcomes)
	}
	return made, nil
}

func givenNormal(_ *expr.Graph, _ Settings, shape Shape) (Family, bool) {
	if len(shape.Nodes) != 3 {
		return nil, false
	}
	return Normal{Deviation: shape.Nodes[0], Lower: shape.Nodes[1], Upper: shape.Nodes[2]}, true
}

func givenNested(_ *expr.Graph, s Settings, shape Shape) (Family, bool) {
	nests := make([]Nest, len(shape.Nodes))
	for j, m := range shape.Nests {
		switch {
		case m < 0 || m > len(shape.Nodes):
			return nil, false
		case m == 0:
			nests = append(nests, Nest{Members: []int{j}, Lambda: expr.One})
		default:
			nests[m-1] = Nest{Members: append(nests[m-1].Members, j), Lambda: shape.Nodes[m-1]}
		}
	}
	for _, nest := range nests {
		if len(nest.Members) == 0 {
			return nil, false
		}
	}
	return Nested{nests}, len(shape.Nests) == s.Outcomes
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
