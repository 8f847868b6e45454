package likelihood

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// residualLevel follows taskLevel in the programs of a tapeLogit.
const residualLevel = taskLevel + 1

// tapeLogit is the logit with utilities that do not split, with a draw in each
// lane. Only the utilities V run on a tape, and the softmax kernel does the rest.
// With r_j the probability of j less 1 if it was chosen, the slopes are those of
// -sum of r_j V_j at fixed r. Curvature is left to the general stage.
type tapeLogit struct {
	*generalStage
	utilities *tape.Program
	slopes    *tape.Program // the utilities, then the derivatives of the sum of r_j V_j
}

func newTapeLogit(s *generalStage, utilities []expr.Node) stage {
	g, taken := s.Spec.Graph, s.spare
	residuals := expr.Leaves(len(utilities), func(j int) expr.Node { return g.Input(taken + j) })
	surrogate := expr.Zero
	for j, utility := range utilities {
		surrogate = g.Add(surrogate, g.Gate(residuals[j], utility))
	}
	outputs := slices.Concat(utilities, g.Gradient(surrogate, s.inputs[coefficientLevel]))
	return &tapeLogit{
		generalStage: s,
		utilities:    tape.Compile(g, utilities, s.inputs...),
		slopes:       tape.Compile(g, outputs, s.inputs[coefficientLevel], s.inputs[taskLevel], residuals),
	}
}

type tapeLogitWorker struct {
	*generalWorker
	logit  *tapeLogit
	rows   []float64 // one for each rival, and one for the chosen alternative's residual
	rivals [1]int32
}

func (s *tapeLogit) newWorker() stageWorker {
	general := s.generalStage.newWorker().(*generalWorker)
	return &tapeLogitWorker{generalWorker: general, logit: s, rows: simd.Aligned(s.data.Alternatives * s.lanes)}
}

func (w *tapeLogitWorker) evaluate(b *section, slopes bool) {
	program := w.logit.utilities
	if slopes {
		program = w.logit.slopes
	}
	machine := w.machineFor(b, program)
	for task := int(w.firstSlot[b.unit]); task < int(w.firstSlot[b.unit+1]) && !b.cancelled(); task++ {
		w.bindTask(b, machine, task)
		machine.Run(taskLevel)
		if w.difference(b, machine, task); w.rivals[0] == 0 {
			continue
		}
		simd.Softmax(b.logL, w.rows, w.rivals[:], b.lanes)
		if slopes {
			w.addSlopes(b, machine, task)
		}
	}
}

// difference fills the rows with each rival's utility minus the chosen one's.
func (w *tapeLogitWorker) difference(b *section, machine *tape.Machine, task int) {
	chosen := machine.Output(w.data.Choice(task))
	w.rivals[0] = 0
	for j := range w.data.Alternatives {
		if w.data.IsRival(task, j) {
			simd.Sub(b.row(w.rows, int(w.rivals[0])), machine.Output(j), chosen)
			w.rivals[0]++
		}
	}
}

// addSlopes takes the rivals' probabilities from the rows.
func (w *tapeLogitWorker) addSlopes(b *section, machine *tape.Machine, task int) {
	chosen, sum, rival := b.row(w.rows, int(w.rivals[0])), noughts, 0
	for j := range w.data.Alternatives {
		residual := noughts
		if w.data.IsRival(task, j) {
			residual = b.row(w.rows, rival)
			simd.Sub(chosen, sum, residual)
			sum, rival = chosen, rival+1
		}
		machine.Bind(residualLevel, j, residual)
	}
	machine.Bind(residualLevel, w.data.Choice(task), chosen)
	machine.Run(residualLevel)
	for k := range w.coefficients {
		simd.Sub(b.row(b.slopes, k), b.row(b.slopes, k), machine.Output(w.data.Alternatives+k))
	}
}
