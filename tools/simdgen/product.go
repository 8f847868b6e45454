package main

// A sparse takes one tile of lanes through the rows of a matrix.
type sparse struct {
	accumulate  bool
	n           int     // vectors in the tile
	x, rowBytes integer // x is at the tile
	dst, start  integer // at the current row
}

func sparseProduct(size int, accumulate bool) {
	dst, x, rowBytes := parameter("dst"), parameter("x"), parameter("lanes").inBytes()
	alongRow(rowBytes.clone(), size, []integer{dst, x}, func(n int) {
		s := sparse{accumulate, n, x, rowBytes, dst.clone(), parameter("start")}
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
	if s.accumulate {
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
	if s.accumulate {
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
	store(s.dst, sum)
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
		storeAt(s.dstAt(row), skip, sum)
	}
}
