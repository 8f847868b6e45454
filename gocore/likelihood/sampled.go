package likelihood

import (
	"context"

	"gochoice/gocore/fault"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// parameterLanes gives each lane a draw of the parameters. The draws are dealt out in a
// cycle, so that all are used evenly even if a person has fewer nodes.
type parameterLanes struct {
	rows   [][]float64 // by parameter; each goes on into its next cycle for a block's length
	draws  int
	stride int // from one person's first draw to the next one's
}

// newParameterLanes returns nil if there are no shifts.
func newParameterLanes(x, shifts []float64, stride int) (*parameterLanes, error) {
	if len(shifts) == 0 {
		return nil, nil
	}
	if len(x) == 0 || len(shifts)%len(x) != 0 {
		return nil, fault.New(fault.Argument, "each posterior draw needs all %d parameters", len(x))
	}
	p := &parameterLanes{draws: len(shifts) / len(x), stride: stride}
	for i, centre := range x {
		row := make([]float64, p.draws+drawLanes)
		for s := range row {
			row[s] = centre + shifts[s%p.draws*len(x)+i]
		}
		p.rows = append(p.rows, row)
	}
	return p, nil
}

func (p *parameterLanes) bind(machine *tape.Machine, person, from, lanes int) {
	first := (person*p.stride + from) % p.draws
	for i, row := range p.rows {
		machine.Bind(0, i, row[first:][:lanes])
	}
	machine.Run(0)
}

// Sample holds draws from the joint posterior of the parameters and the persons.
type Sample struct {
	Persons int
	Shifts  []float64 // by draw and parameter: its distance from the posterior mean
	Draws   []float64 // by draw, person and dimension
	Classes []int32   // by draw and person, counted from 1; nil if there is one class
}

// OverSample averages over the draws of a posterior whose parameters have the mean x.
func (q *Expectation) OverSample(ctx context.Context, x []float64, sample Sample, limits Limits) ([]float64, error) {
	size, dimensions := len(sample.Shifts)/max(1, len(x)), q.Spec.Dimensions
	if size == 0 || len(sample.Draws) != size*sample.Persons*dimensions || q.Spec.TaskDimensions > 0 ||
		len(q.Spec.Classes) > 1 && len(sample.Classes) != size*sample.Persons {
		return nil, fault.New(fault.Argument, "the posterior draws do not suit the model")
	}
	run, err := q.prepare(x, Nodes{Count: size}, limits, unweighted)
	if err != nil {
		return nil, err
	}
	if run.varied, err = newParameterLanes(x, sample.Shifts, 0); err != nil {
		return nil, err
	}
	return run.acrossDraws(ctx, func(_ int, w *expectationWorker, person, class, from, count int) (z, weights []float64) {
		lanes := simd.Padded(count)
		clear(w.weights)
		for lane := range count {
			at := (from+lane)*sample.Persons + person
			for d, value := range sample.Draws[at*dimensions:][:dimensions] {
				w.draws[d*lanes+lane] = value
			}
			if len(q.Spec.Classes) == 1 || int(sample.Classes[at]) == class+1 {
				w.weights[lane] = 1 / float64(size)
			}
		}
		return w.draws, w.weights[:lanes]
	})
}
