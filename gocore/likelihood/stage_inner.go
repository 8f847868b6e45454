package likelihood

import (
	"math"

	"gochoice/gocore/expr"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// innerStage is the general stage for tastes that vary between a person's tasks. In each
// lane a task's probability is a mean over its own draws u,
//
//	P = mean over k of P_k,  where P_k = P(outcomes | the lane's coefficients, u_k).
//
// The same draws serve all lanes, and are taken one at a time, so nothing is stored by
// draw. With w_k = P_k / sum of P_k, and s_k and H_k the slopes and curvature of log P_k,
// log P has the slopes s = sum of w_k s_k and the curvature
//
//	sum of w_k (H_k + s_k s_k') - s s'.
type innerStage struct{ *generalStage }

type innerWorker struct {
	*generalWorker
	draws           []float64 // a row for each inner dimension
	scalars         []float64 // one draw of each, repeated
	peak, sum, a, b []float64 // the sum of P_k is sum * exp(peak); a and b are scratch
	slopes          []float64 // a row per coefficient
}

func (s innerStage) newWorker() stageWorker {
	vector := func() []float64 { return simd.Aligned(s.lanes) }
	return &innerWorker{
		generalWorker: s.generalStage.newWorker().(*generalWorker),
		scalars:       simd.Aligned(s.Spec.InnerDimensions * simd.Width),
		peak:          vector(), sum: vector(), a: vector(), b: vector(),
		slopes: simd.Aligned(max(1, s.coefficients) * s.lanes),
	}
}

// eachDraw runs the machines for each of a task's own draws, and calls use after each.
func (w *innerWorker) eachDraw(b *section, task int, use func(), machines ...*tape.Machine) {
	inner := &b.evaluator.Nodes.inner
	if w.draws == nil || len(w.draws) != inner.source.Dimensions()*drawLanes {
		w.draws = simd.Aligned(inner.source.Dimensions() * drawLanes)
	}
	for _, machine := range machines {
		w.bindTask(b, machine, task)
		machine.BindBlock(taskLevel, w.tasks.rows, w.scalars, simd.Width)
	}
	for from := 0; from < inner.count && !b.cancelled(); from += drawLanes {
		count := min(drawLanes, inner.count-from)
		rows := inner.fill(w.draws, task, from, count)
		for k := range count {
			for d := range w.Spec.InnerDimensions {
				simd.Fill(w.scalars[d*simd.Width:][:simd.Width], rows[d*simd.Padded(count)+k])
			}
			for _, machine := range machines {
				machine.Run(taskLevel)
			}
			use()
		}
	}
}

// average fills in peak and sum for a task, and its slopes if asked.
func (w *innerWorker) average(b *section, p *programs, task int, slopes bool) {
	count, sum, inverse := 0, w.sum[:b.lanes], w.b[:b.lanes]
	quick := p.value
	if slopes {
		count, quick = w.coefficients, p.hasty.gradient
	}
	w.sumPlainly(b, w.machineFor(b, quick), task, count)
	simd.Div(inverse, ones, sum)
	if !(simd.Largest(sum) < plainRange && simd.Largest(inverse) < plainRange && isFinite(w.slopes[:count*b.lanes])) {
		w.sumInUnitsOfPeak(b, w.machineFor(b, p.first(slopes)), task, count)
		simd.Div(inverse, ones, sum)
	}
	for k := range count {
		simd.Gate(b.row(w.slopes, k), b.row(w.slopes, k), inverse)
	}
}

// A sum of P_k within this factor of 1 has lost nothing to underflow or overflow.
const plainRange = 1e200

// sumPlainly sums P_k, and P_k times the first count slopes, with a peak of 0.
func (w *innerWorker) sumPlainly(b *section, machine *tape.Machine, task, count int) {
	sum, weight := w.sum[:b.lanes], w.b[:b.lanes]
	clear(w.peak[:b.lanes])
	clear(sum)
	clear(w.slopes[:count*b.lanes])
	w.eachDraw(b, task, func() {
		simd.Exp(weight, machine.Output(0))
		simd.Add(sum, sum, weight)
		for k := range count {
			row := b.row(w.slopes, k)
			simd.MulAdd(row, weight, machine.Output(1+k), row)
		}
	}, machine)
}

// sumInUnitsOfPeak makes the same sums for probabilities of any size.
func (w *innerWorker) sumInUnitsOfPeak(b *section, machine *tape.Machine, task, count int) {
	peak, sum, kept, weight := w.peak[:b.lanes], w.sum[:b.lanes], w.a[:b.lanes], w.b[:b.lanes]
	simd.Fill(peak, -math.MaxFloat64)
	clear(sum)
	clear(w.slopes[:count*b.lanes])
	w.eachDraw(b, task, func() {
		simd.Max(weight, peak, machine.Output(0))
		simd.Sub(kept, peak, weight)
		simd.Exp(kept, kept)
		simd.Copy(peak, weight)
		simd.Sub(weight, machine.Output(0), peak)
		simd.Exp(weight, weight)
		simd.MulAdd(sum, kept, sum, weight)
		for k := range count {
			row := b.row(w.slopes, k)
			simd.Gate(row, kept, row)
			simd.GateAdd(row, weight, machine.Output(1+k), row)
		}
	}, machine)
}

func (w *innerWorker) evaluate(b *section, slopes bool) {
	count, logP := 0, w.a[:b.lanes]
	if slopes {
		count = w.coefficients
	}
	for task := int(w.firstSlot[b.unit]); task < int(w.firstSlot[b.unit+1]) && !b.cancelled(); task++ {
		w.average(b, w.programs[w.cases.of(task)], task, slopes)
		simd.Div(logP, w.sum[:b.lanes], b.repeat(float64(b.evaluator.Nodes.inner.count)))
		simd.Log(logP, logP)
		simd.Add(logP, logP, w.peak[:b.lanes])
		simd.Add(b.logL, b.logL, logP)
		for k := range count {
			simd.Add(b.row(b.slopes, k), b.row(b.slopes, k), b.row(w.slopes, k))
		}
	}
}

func (w *innerWorker) curve(b *section) {
	weight := w.b[:b.lanes]
	for task := int(w.firstSlot[b.unit]); task < int(w.firstSlot[b.unit+1]) && !b.cancelled(); task++ {
		p := w.programs[w.cases.of(task)]
		first, second := w.machineFor(b, p.gradient), w.machineFor(b, p.hessian)
		w.average(b, p, task, true)
		w.addProducts(b, b.repeat(-1), func(k int) []float64 { return b.row(w.slopes, k) })
		w.eachDraw(b, task, func() {
			simd.Sub(weight, first.Output(0), w.peak[:b.lanes])
			simd.Exp(weight, weight)
			simd.Div(weight, weight, w.sum[:b.lanes])
			w.addProducts(b, weight, func(k int) []float64 { return first.Output(1 + k) })
			p.eachCurvature(second, func(k, l int, entry []float64) {
				sum := b.row(b.curvature, expr.Packed(k, l))
				simd.GateAdd(sum, weight, entry, sum)
			})
		}, first, second)
	}
}

// addProducts adds weight * s s' to the curvature.
func (w *innerWorker) addProducts(b *section, weight []float64, s func(k int) []float64) {
	weighted := w.a[:b.lanes]
	for k := range w.coefficients {
		simd.Gate(weighted, weight, s(k))
		for l := range k + 1 {
			entry := b.row(b.curvature, expr.Packed(k, l))
			simd.GateAdd(entry, weighted, s(l), entry)
		}
	}
}
