package likelihood

import "gochoice/gocore/simd"

// laneVector is a sparse vector over the parameters, with a value in each lane.
type laneVector struct {
	parameters []int     // those that have a row, in the rows' order
	rowOf      []int     // by parameter, counted from 1
	rows       []float64 // with room for simd.GateDots
}

func newLaneVector(parameters, lanes int) *laneVector {
	return &laneVector{rowOf: make([]int, parameters), rows: simd.Aligned((parameters + simd.SpareRows) * lanes)}
}

func (v *laneVector) reset() {
	for _, p := range v.parameters {
		v.rowOf[p] = 0
	}
	v.parameters = v.parameters[:0]
}

// add adds factor times some outputs of the block's chain.
func (v *laneVector) add(b *block, factor []float64, outputs []derivative) {
	for _, d := range outputs {
		if index := v.rowOf[d.parameter]; index > 0 {
			row := b.row(v.rows, index-1)
			simd.GateAdd(row, factor, b.machine.Output(d.output), row)
			continue
		}
		simd.Gate(b.row(v.rows, len(v.parameters)), factor, b.machine.Output(d.output))
		v.parameters = append(v.parameters, d.parameter)
		v.rowOf[d.parameter] = len(v.parameters)
	}
}

// laneProducts sums outer products over lanes. That takes four rows of each vector at a time,
// and is several times quicker than a sum for each entry.
type laneProducts struct {
	left, right *laneVector
	sums        []float64
}

func newLaneProducts(parameters, lanes int) *laneProducts {
	return &laneProducts{left: newLaneVector(parameters, lanes), right: newLaneVector(parameters, lanes)}
}

// flush adds the sum over lanes of left right' + right left' to a lower triangle, and empties both.
func (o *laneProducts) flush(hessian []float64, lanes int) {
	left, right, n := o.left.parameters, o.right.parameters, len(o.left.rowOf)
	o.sums = zeros(o.sums, len(left)*len(right))
	simd.GateDots(o.sums, o.left.rows, o.right.rows, len(left), len(right), lanes)
	for i, p := range left {
		row, sums := hessian[p*n:][:n], o.sums[i*len(right):][:len(right)]
		for j, q := range right {
			if q <= p {
				row[q] += sums[j]
			}
			if q >= p {
				hessian[q*n+p] += sums[j]
			}
		}
	}
	o.left.reset()
	o.right.reset()
}
