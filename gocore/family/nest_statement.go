package family

import (
	"math"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// Group states a nest. Groups with the same Parameter share it, and one without
// is a group of independent alternatives.
type Group struct {
	Parameter string
	Members   []int
	Parent    int // the earlier group that holds this one, counted from 1, or 0

	// Allocations has one for each member, or is nil. An alternative's entries of NaN are
	// estimated: they share what its others leave of 1, by a logit against the last of them.
	Allocations []float64
	Names       []string // of those logits' parameters
}

func newNested(host Host, s Settings) (Family, error) {
	nests, err := newNests(host, s)
	return Nested{nests}, err
}

func newUnscaledNested(host Host, s Settings) (Family, error) {
	nests, err := newNests(host, s)
	return UnscaledNested{nests}, err
}

func newNests(host Host, s Settings) ([]Nest, error) {
	lambdas := map[string]expr.Node{"": expr.One}
	nests, parents := make([]Nest, len(s.Groups)), make([]int, len(s.Groups))
	for m, group := range s.Groups {
		if _, known := lambdas[group.Parameter]; !known {
			lambdas[group.Parameter] = host.AddShared(group.Parameter, "nest")
		}
		nests[m], parents[m] = Nest{Members: group.Members, Lambda: lambdas[group.Parameter]}, group.Parent
		if group.Allocations != nil {
			nests[m].Allocations = make([]expr.Node, len(group.Members))
		}
	}
	for j := range s.Outcomes {
		allocate(host, s.Groups, nests, j)
	}
	top, ok := linkNests(nests, parents, s)
	if !ok {
		return nil, fault.New(fault.Argument, "the members of nests must be alternatives")
	}
	return top, nil
}

// allocate gives the nests their parts of one alternative.
func allocate(host Host, groups []Group, nests []Nest, alternative int) {
	g, rest := host.Expressions(), 1.0
	var estimated []*expr.Node
	var names []string
	for m, group := range groups {
		switch k := slices.Index(group.Members, alternative); {
		case k < 0 || group.Allocations == nil:
		case math.IsNaN(group.Allocations[k]):
			estimated, names = append(estimated, &nests[m].Allocations[k]), append(names, group.Names[k])
		default:
			nests[m].Allocations[k], rest = g.Constant(group.Allocations[k]), rest-group.Allocations[k]
		}
	}
	if len(estimated) == 0 {
		return
	}
	scores := expr.Leaves(len(names)-1, func(k int) expr.Node { return host.AddShared(names[k], "allocation") })
	for k, share := range g.Softmax(append(scores, expr.Zero)) {
		*estimated[k] = g.Mul(g.Constant(rest), share)
	}
}

// linkNests puts each nest into its parent, and returns those that have none. An alternative
// that is in no nest gets one of its own. It fails if a nest is empty or precedes its parent.
func linkNests(nests []Nest, parents []int, s Settings) (top []Nest, ok bool) {
	placed := make([]bool, s.Outcomes)
	for m := len(nests) - 1; m >= 0; m-- {
		nest, parent := nests[m], parents[m]
		if len(nest.Members)+len(nest.Nests) == 0 || slices.ContainsFunc(nest.Members, s.isOutside) || parent < 0 || parent > m {
			return nil, false
		}
		for _, j := range nest.Members {
			placed[j] = true
		}
		if parent == 0 {
			top = slices.Insert(top, 0, nest)
		} else {
			nests[parent-1].Nests = slices.Insert(nests[parent-1].Nests, 0, nest)
		}
	}
	for j := range placed {
		if !placed[j] {
			top = append(top, Nest{Members: []int{j}, Lambda: expr.One})
		}
	}
	return top, true
}

// givenNested takes as its shape's nodes the nests' lambdas, and then the allocations.
func givenNested(_ *expr.Graph, s Settings, shape Shape) (Family, bool) {
	count, parents := len(shape.Nodes)-len(shape.Allocated)/2, shape.Parents
	if len(parents) == 0 {
		parents = make([]int, max(count, 0))
	}
	if len(shape.Nests) != s.Outcomes || len(parents) != count {
		return nil, false
	}
	nests, fits := make([]Nest, count), true
	place := func(alternative, nest int, allocation expr.Node) {
		if fits = fits && nest >= 1 && nest <= count; fits {
			n := &nests[nest-1]
			n.Members, n.Allocations = append(n.Members, alternative), append(n.Allocations, allocation)
		}
	}
	for m := range nests {
		nests[m].Lambda = shape.Nodes[m]
	}
	for j, nest := range shape.Nests {
		if nest != 0 {
			place(j, nest, expr.One)
		}
	}
	for k, allocation := range shape.Nodes[count:] {
		place(shape.Allocated[2*k]-1, shape.Allocated[2*k+1], allocation)
	}
	top, linked := linkNests(nests, parents, s)
	return Nested{top}, fits && linked
}
