package bayes

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
)

// block is a set of latents that are independent of the others, with as many draws and a
// lower triangular S whose entries are parameters or constants. Its draws then follow
// from its latents, so that its parameters can move while the latents stay.
type block struct {
	latents, draws []int
	factor         [][]entry // S, by rows up to the diagonal
	// free is true if every entry is a parameter of its own without bounds, so that the
	// covariance S S' can be any.
	free  bool
	means []int // by latent: the parameter that is its mean where covariates are 0, or None
}

// entry is a parameter, or with None a constant.
type entry struct {
	parameter int
	value     float64
}

// effect says that a latent of a block has the term parameter * covariate.
type effect struct {
	parameter, block, row int
	covariate             int
}

// regression is the part of a hierarchy that has conjugate updates.
type regression struct {
	blocks     []block
	effects    []effect
	covariates []expr.Node // of the person's data; the constant is One
}

func (h *hierarchy) findRegression(bounded func(parameter int) bool) (r regression) {
	for _, latents := range h.linkedLatents() {
		if b, ok := h.asBlock(latents); ok {
			b.free = h.isFree(b, bounded)
			r.blocks = append(r.blocks, b)
		}
	}
	for p, direct := range h.direct {
		if !direct && !bounded(p) {
			r.addEffects(h, p)
		}
	}
	return r
}

// linkedLatents sorts the latents into sets that share no draw.
func (h *hierarchy) linkedLatents() (sets [][]int) {
	placed := make([]bool, len(h.latents))
	for first := range h.latents {
		if placed[first] {
			continue
		}
		set := []int{first}
		placed[first] = true
		for i := 0; i < len(set); i++ {
			for k := range h.latents {
				shared := func(d int) bool { return h.slopes[k][d] != expr.Zero }
				if !placed[k] && slices.ContainsFunc(h.drawsOf(set[i]), shared) {
					set, placed[k] = append(set, k), true
				}
			}
		}
		sets = append(sets, set)
	}
	return sets
}

// asBlock puts latents in an order in which each has one draw that no earlier one has.
func (h *hierarchy) asBlock(latents []int) (b block, ok bool) {
	newDraws := func(k int) []int {
		return slices.DeleteFunc(h.drawsOf(k), func(d int) bool { return slices.Contains(b.draws, d) })
	}
	for range latents {
		next := slices.IndexFunc(latents, func(k int) bool { return len(newDraws(k)) == 1 })
		if next < 0 {
			return b, false
		}
		k := latents[next]
		b.latents, b.draws, b.means = append(b.latents, k), append(b.draws, newDraws(k)[0]), append(b.means, model.None)
		var row []entry
		for _, d := range b.draws {
			switch term := h.spec.Graph.Term(h.slopes[k][d]); term.Op {
			case expr.OpParameter:
				row = append(row, entry{parameter: int(term.Index)})
			case expr.OpConstant:
				row = append(row, entry{model.None, term.Value()})
			default:
				return b, false
			}
		}
		b.factor = append(b.factor, row)
	}
	return b, true
}

func (h *hierarchy) isFree(b block, bounded func(int) bool) bool {
	for i, row := range b.factor {
		for j, e := range row {
			p := e.parameter
			if p == model.None || h.direct[p] || bounded(p) || len(h.latentsOf(p)) != 1 ||
				h.scores[b.latents[i]][p] != h.spec.Graph.Draw(b.draws[j]) {
				return false
			}
		}
	}
	return true
}

// addEffects adds a parameter's effects if it has no other kind of use.
func (r *regression) addEffects(h *hierarchy, parameter int) {
	var effects []effect
	for _, k := range h.latentsOf(parameter) {
		index := slices.IndexFunc(r.blocks, func(b block) bool { return slices.Contains(b.latents, k) })
		covariate := h.scores[k][parameter]
		if index < 0 || !h.spec.Graph.DependsOnlyOn(covariate, expr.Data) {
			return
		}
		if !slices.Contains(r.covariates, covariate) {
			r.covariates = append(r.covariates, covariate)
		}
		effects = append(effects, effect{parameter, index, slices.Index(r.blocks[index].latents, k), slices.Index(r.covariates, covariate)})
	}
	if len(effects) == 1 && r.covariates[effects[0].covariate] == expr.One {
		if mean := &r.blocks[effects[0].block].means[effects[0].row]; *mean == model.None {
			*mean = parameter
		}
	}
	r.effects = append(r.effects, effects...)
}

// spreads returns the parameters of the free covariances.
func (r *regression) spreads() (parameters []int) {
	for _, b := range r.blocks {
		for _, e := range slices.Concat(b.factor...) {
			if b.free {
				parameters = append(parameters, e.parameter)
			}
		}
	}
	return parameters
}

// means returns the means of the latents that have a free covariance.
func (r *regression) means() (parameters []int) {
	for _, b := range r.blocks {
		for _, p := range b.means {
			if b.free && p != model.None {
				parameters = append(parameters, p)
			}
		}
	}
	return parameters
}
