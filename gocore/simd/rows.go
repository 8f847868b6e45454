package simd

// RowProducts is a list of sums of products of the rows of two blocks, lane by lane.
// With it each lane can have a matrix of its own, with a row for each entry.
type RowProducts struct {
	steps []int32 // for each sum: its row, its count of products, and their pairs of rows
	last  int     // where the last sum starts
	rows  [3]int  // that the three blocks need
}

// Append states that row i of the result gains row j of one block times row k of the other.
func (p *RowProducts) Append(i, j, k int) {
	need(min(i, j, k) >= 0)
	if len(p.steps) == 0 || int(p.steps[p.last]) != i {
		p.last, p.steps = len(p.steps), append(p.steps, int32(i), 0)
	}
	p.steps[p.last+1]++
	p.steps = append(p.steps, int32(j), int32(k))
	p.rows = [3]int{max(p.rows[0], i+1), max(p.rows[1], j+1), max(p.rows[2], k+1)}
}

// Add adds the products of the rows of a and b to dst, in the order stated. So dst may
// be a or b, as in solving a triangular system, as long as no sum reads its own row.
func (p *RowProducts) Add(dst, a, b []float64, lanes int) {
	need(holds(dst, p.rows[0], lanes) && holds(a, p.rows[1], lanes) && holds(b, p.rows[2], lanes))
	addRowProducts(dst, p.steps, a, b, lanes)
}

func addRowProductsPortable(dst []float64, steps []int32, a, b []float64, lanes int) {
	for len(steps) > 0 {
		sum, pairs := row(dst, int(steps[0]), lanes), steps[2:][:2*steps[1]]
		for i := 0; i < len(pairs); i += 2 {
			right := row(b, int(pairs[i+1]), lanes)
			for lane, left := range row(a, int(pairs[i]), lanes) {
				sum[lane] += left * right[lane]
			}
		}
		steps = steps[2+len(pairs):]
	}
}
