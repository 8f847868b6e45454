package simd

import "math"

// ceiling is a utility difference so large that 1 + exp(ceiling) rounds to
// exp(ceiling), and so small that 16 such sums multiply without overflow.
const ceiling = 37

// Softmax turns utilities into logit probabilities. The block v holds, task after
// task, rivals[t] rows: each rival's utility minus the chosen alternative's. They
// become the rivals' probabilities, and the row logP gains the logarithm of the
// probability of all the choices.
//
// Utilities may be of any size. A row of -Inf gives 0, and NaN gives NaN. One
// logarithm serves the whole call, so it may cover at most 16 tasks, and at most
// 64 rows unless it is a single task.
func Softmax(logP, v []float64, rivals []int32, lanes int) {
	rows := 0
	for _, count := range rivals {
		rows += max(int(count), 0)
	}
	need(holds(logP, 1, lanes) && holds(v, rows, lanes))
	v = v[:rows*lanes]
	if !(peak(v) <= ceiling) {
		lowerTasks(logP, v, rivals, lanes)
	}
	expBounded(v, v)
	normalise(logP, v, rivals, lanes)
}

// peak is like largest, but is free to pass over a NaN.
func peakPortable(a []float64) float64 {
	peak := math.Inf(-1)
	for _, x := range a {
		if x > peak {
			peak = x
		}
	}
	return peak
}

// lowerTasks brings the best rival down to the ceiling where it is above, moves
// the others with it, and charges the drop to logP. The chosen alternative is
// lost in rounding both before and after, so nothing else changes.
func lowerTasksPortable(logP, v []float64, rivals []int32, lanes int) {
	for _, count := range rivals {
		task := v[:int(count)*lanes]
		for lane := range lanes {
			top := math.Inf(-1)
			for i := lane; i < len(task); i += lanes {
				top = max(top, task[i])
			}
			if top > ceiling {
				for i := lane; i < len(task); i += lanes {
					task[i] = task[i] - top + ceiling
				}
				logP[lane] -= top - ceiling
			}
		}
		v = v[len(task):]
	}
}

// expBounded is Exp up to the ceiling, but is free to give 0 for a subnormal result.
func expBoundedPortable(dst, a []float64) { map1(dst, a, math.Exp) }

// normalise divides each task's rows by 1 plus their sum, and takes the logarithm
// of the product of those totals from logP.
func normalisePortable(logP, v []float64, rivals []int32, lanes int) {
	for lane := range lanes {
		product, first := 1.0, lane
		for _, count := range rivals {
			end, total := first+int(count)*lanes, 1.0
			for i := first; i < end; i += lanes {
				total += v[i]
			}
			for i, share := first, 1/total; i < end; i += lanes {
				v[i] *= share
			}
			product, first = product*total, end
		}
		logP[lane] -= math.Log(product)
	}
}
