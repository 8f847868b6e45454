package bayes

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// The levels of the population's programs, from the outermost.
const (
	parameterLevel = iota
	personLevel
	drawLevel
	slopeLevel
)

// population holds the programs above the cut.
type population struct {
	// program gives the latents, the entries of S, and the scores that come through the latents.
	program *tape.Program
	centres *tape.Program // a: the latents where the draws are 0
	tastes  *tape.Program
	columns []expr.Node
	entries [][2]int // the latent and the draw of each entry of S that is not 0
	scored  []int    // the parameter of each score
}

func (h *hierarchy) compilePopulation() (p population) {
	g, outputs := h.spec.Graph, slices.Clone(h.latents)
	slopes, total := expr.Leaves(len(h.latents), g.Input), expr.Zero
	for k, latent := range h.latents {
		total = g.Add(total, g.Mul(slopes[k], latent))
		for _, d := range h.drawsOf(k) {
			p.entries, outputs = append(p.entries, [2]int{k, d}), append(outputs, h.slopes[k][d])
		}
	}
	parameters, draws := h.spec.ParameterNodes(), expr.Leaves(h.spec.Dimensions, g.Draw)
	for parameter, score := range g.Gradient(total, parameters) {
		if score != expr.Zero {
			p.scored, outputs = append(p.scored, parameter), append(outputs, score)
		}
	}
	p.columns, _ = model.DataLeaves(g, slices.Concat(outputs, h.tastes))
	p.program = tape.Compile(g, outputs, parameters, p.columns, draws, slopes)
	zeros := map[expr.Node]expr.Node{}
	for _, draw := range draws {
		zeros[draw] = expr.Zero
	}
	p.centres = tape.Compile(g, g.Substitute(h.latents, zeros), parameters, p.columns)
	p.tastes = tape.Compile(g, h.tastes, parameters, p.columns, draws)
	return p
}

// enter runs a machine's first levels for a group, with each person's own class's parameters.
func (w *worker) enter(machine *tape.Machine, g *group, x []float64) {
	machine.BindScalars(parameterLevel, x[:w.Mixture.Parameters])
	for i, p := range w.Mixture.Specific {
		own := w.row(w.specific, i)
		clear(own)
		for class := range w.Mixture.Classes {
			simd.MulAdd(own, w.row(g.members, class), repeated(x[w.positions[class][p]]), own)
		}
		machine.Bind(parameterLevel, p, own)
	}
	w.runPersons(machine, g)
}

func (w *worker) runPersons(machine *tape.Machine, g *group) {
	machine.Run(parameterLevel)
	machine.BindBlock(personLevel, 0, g.columns, w.lanes)
	machine.Run(personLevel)
}

func (w *worker) runDraws(machine *tape.Machine, z []float64) {
	machine.BindBlock(drawLevel, 0, z, w.lanes)
	machine.Run(drawLevel)
}

// copyOutputs fills a block with a machine's outputs, from the first-th on.
func (w *worker) copyOutputs(dst []float64, machine *tape.Machine, first int) {
	for i := range len(dst) / w.lanes {
		simd.Copy(w.row(dst, i), machine.Output(first+i))
	}
}

// evaluateAt sets a point to the group's latents and likelihood at the parameters x.
func (w *worker) evaluateAt(at point, g *group, x []float64) {
	w.enter(w.machine, g, x)
	w.runDraws(w.machine, g.z)
	w.copyOutputs(at.u, w.machine, 0)
	w.likelihood.Enter(g.index, x[:w.Mixture.Parameters])
	w.likelihood.Evaluate(at.likelihood, at.u)
}

// sumScores sets g.sums to the group's log-likelihood and then its gradient in the parameters
// at fixed z. The machine must have run on the point's draws.
func (w *worker) sumScores(g *group, at point) {
	clear(g.sums)
	g.sums[0] = simd.GateDot(g.present, w.row(at.likelihood, 0))
	gradient := g.sums[1:]
	for i, p := range w.conditional.Scored {
		gradient[p] += simd.GateDot(g.present, w.row(at.likelihood, 1+len(w.latents)+i))
	}
	w.machine.BindBlock(slopeLevel, 0, w.slopesAt(at), w.lanes)
	w.machine.Run(slopeLevel)
	for i, p := range w.population.scored {
		score := w.machine.Output(len(w.latents) + len(w.population.entries) + i)
		for class, positions := range w.positions {
			gradient[positions[p]] += simd.GateDot(w.row(g.members, class), score)
		}
	}
}

// slopesAt returns the log-likelihood's slopes in the latents.
func (m *Model) slopesAt(at point) []float64 { return at.likelihood[m.lanes:][:len(at.u)] }
