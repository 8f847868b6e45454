package main

// An outcome is what becomes of a product.
type outcome int

const (
	stored outcome = iota
	accumulated
	exponentiated
)

func productKernels() []kernel {
	const matrix = "(dst []float64, start, index []int32, value, "
	describe := func(name, rest string, o outcome) kernel {
		return kernel{name: name, signature: matrix + rest, widestTile: 8, body: func(size int) { sparseProduct(size, o) }}
	}
	return []kernel{
		describe("product", "base, x []float64, lanes int)", stored),
		describe("addProduct", "x []float64, lanes int)", accumulated),
		describe("expProduct", "base, x []float64, lanes int)", exponentiated),
	}
}

// A sparse takes one tile of lanes through the rows of a matrix.
type sparse struct {
	outcome     outcome
	n           int     // vectors in the tile
	x, rowBytes integer // x is at the tile
	dst, start  integer // at the current row
}

func sparseProduct(size int, o outcome) {
	dst, x, rowBytes := parameter("dst"), parameter("x"), parameter("lanes").inBytes()
	alongRow(rowBytes.clone(), size, []integer{dst, x}, func(n int) {
		s := sparse{o, n, x, rowBytes, dst.clone(), parameter("start")}
		rows := length("start").decrease(1)
		whileAtLeast(rows, 1, func() {
			single, done := newLabel("single"), newLabel("done")
			together, piece := fullShape()
			jumpIf(rows, less, together, single)
			s.jumpUnlessFull(together, single)
			for skip := 0; skip < n; skip += piece {
				s.fullRows(together, skip, min(piece, n))
			}
			s.advance(together, rows)
			jump(done)
			place(single)
			s.oneRow()
			s.advance(1, rows)
			place(done)
		})
	})
}

// fullShape is how many full rows go together, and how many vectors of each. They
// share each load of x, which is what limits a single row.
func fullShape() (rows, vectors int) {
	if code.target == avx2 {
		return 2, 4
	}
	return 3, 8
}

func (s sparse) advance(by int, rows integer) {
	for range by {
		s.dst.increase(s.rowBytes)
	}
	s.start.increase(4 * by)
	rows.decrease(by)
}

// jumpUnlessFull jumps unless the next rows each have an entry for every row of x.
func (s sparse) jumpUnlessFull(rows int, label string) {
	numbers := s.start.int32At(4 * rows).decrease(s.start.int32At(0)).multiply(parameter("lanes"))
	jumpIf(numbers, less, length("x").multiply(whole(rows)), label)
}

// initial is what the sum for a row starts from: n vectors, from skip on.
func (s sparse) initial(row, skip, n int) tile {
	if s.outcome == accumulated {
		return loadAt(s.dstAt(row), skip, n)
	}
	base, none := number(0), newLabel("none")
	jumpIf(length("base"), equal, 0, none)
	address := s.start.clone().decrease(parameter("start")).shift(1).increase(parameter("base"))
	assign(base, spread(address.increase(8*row)))
	place(none)
	return copies(base, n)
}

func (s sparse) dstAt(row int) integer {
	address := s.dst.clone()
	for range row {
		address.increase(s.rowBytes)
	}
	return address
}

func (s sparse) oneRow() {
	first, empty := s.start.int32At(0), newLabel("empty")
	count := s.start.int32At(4).decrease(first)
	if s.outcome == accumulated {
		jumpIf(count, equal, 0, empty)
	}
	sum := s.initial(0, 0, s.n)
	index := parameter("index").increase(first.shift(2))
	value := first.shift(1).increase(parameter("value"))
	countDown(count, func() {
		addScaled(sum, spread(value), index.int32At(0).multiply(s.rowBytes).increase(s.x), 0)
		index.increase(4)
		value.increase(8)
	})
	s.finish(s.dst, 0, sum, s.n)
	place(empty)
}

// fullRows needs no index, because the entries of a full row are in order.
func (s sparse) fullRows(rows, skip, n int) {
	sums := make([]tile, rows)
	for row := range sums {
		sums[row] = s.initial(row, skip, n)
	}
	value := s.start.int32At(0)
	count := s.start.int32At(4).decrease(value)
	value.inBytes().increase(parameter("value"))
	stride, x := count.clone().inBytes(), s.x.clone()
	countDown(count, func() {
		scales := column(value, stride, rows, spread)
		for i := range n {
			vector := loadAt(x, skip+i, 1)
			for row, sum := range sums {
				assign(sum[i:i+1], mulAdd(scales[row:row+1], vector, sum[i:i+1]))
			}
		}
		value.increase(8)
		x.increase(s.rowBytes)
	})
	for row, sum := range sums {
		s.finish(s.dstAt(row), skip, sum, (rows-row)*n)
	}
}

// finish stores a sum, which is among the vectors still waiting in registers.
func (s sparse) finish(address integer, skip int, sum tile, waiting int) {
	if s.outcome != exponentiated {
		storeAt(address, skip, sum)
		return
	}
	for len(sum) > 0 {
		// An exponential needs two more registers, and all share three constants.
		n := min(len(sum), max(1, (code.vectors-waiting-3)/2))
		storeAt(address, skip, expBounded(atMost(sum[:n], number(709))))
		sum, skip, waiting = sum[n:], skip+n, waiting-n
	}
}
