package main

const sparseMatrix = "start, index []int32, value []float64"

func blockKernels() []kernel {
	return []kernel{
		{name: "product", signature: "(dst []float64, " + sparseMatrix + ", base, x []float64, lanes int)",
			widestTile: 8, body: func(size int) { sparseProduct(size, false) }},
		{name: "addProduct", signature: "(dst []float64, " + sparseMatrix + ", x []float64, lanes int)",
			widestTile: 8, body: func(size int) { sparseProduct(size, true) }},
		{name: "addOuter", signature: "(dst, x []float64, count, n, lanes int)", widestTile: 8, body: addOuter},
		{name: "gramSquare", signature: "(sums *[16]float64, a, b []float64, lanes int)", widestTile: 4, body: gramSquare},
	}
}

// sparseProduct takes a tile of lanes at a time through every row of the matrix.
func sparseProduct(size int, accumulate bool) {
	dst, x, rowBytes := parameter("dst"), parameter("x"), parameter("lanes").inBytes()
	alongRow(rowBytes.clone(), size, []integer{dst, x}, func(n int) {
		row, start := dst.clone(), parameter("start")
		countDown(length("start").decrease(1), func() {
			var sum tile
			next := newLabel("next")
			if accumulate {
				jumpIf(start.int32At(0), equal, start.int32At(4), next) // an empty row
				sum = load(row, n)
			} else {
				sum = copies(baseOfRow(start), n)
			}
			addEntries(sum, start, x, rowBytes)
			store(row, sum)
			place(next)
			row.increase(rowBytes)
			start.increase(4)
		})
	})
}

// baseOfRow is the base of the row whose start is at the address, or 0 without any.
func baseOfRow(start integer) tile {
	base, none := number(0), newLabel("none")
	jumpIf(length("base"), equal, 0, none)
	assign(base, spread(start.clone().decrease(parameter("start")).shift(1).increase(parameter("base"))))
	place(none)
	return base
}

// addEntries adds to sum the rows of x that one row of the matrix selects.
func addEntries(sum tile, start, x, rowBytes integer) {
	first := start.int32At(0)
	count := start.int32At(4).decrease(first)
	index := parameter("index").increase(first.shift(2))
	value := first.shift(1).increase(parameter("value"))
	countDown(count, func() {
		addScaled(sum, spread(value), index.int32At(0).multiply(rowBytes).increase(x), 0)
		index.increase(4)
		value.increase(8)
	})
}

func addOuter(size int) {
	dst, x, rowBytes := parameter("dst"), parameter("x"), parameter("lanes").inBytes()
	groupBytes := parameter("n").multiply(rowBytes)
	alongRow(rowBytes.clone(), size, []integer{dst, x}, func(n int) {
		row := dst.clone()
		eachPair(x, rowBytes, groupBytes, func(left, right integer) {
			sum := load(row, n)
			countDown(parameter("count"), func() {
				for i := range sum {
					addScaled(sum[i:i+1], loadAt(left, i, 1), right, i)
				}
				left.increase(groupBytes)
				right.increase(groupBytes)
			})
			store(row, sum)
			row.increase(rowBytes)
		})
	})
}

// eachPair gives body the addresses of rows k and l of a group, for all l <= k.
func eachPair(x, rowBytes, groupBytes integer, body func(left, right integer)) {
	nextK, nextL, done := newLabel("k"), newLabel("l"), newLabel("done")
	k := whole(0)
	jumpIf(k, equal, groupBytes, done)
	place(nextK)
	l := whole(0)
	place(nextL)
	body(k.clone().increase(x), l.clone().increase(x))
	jumpIf(l.increase(rowBytes), lessEqual, k, nextL)
	jumpIf(k.increase(rowBytes), less, groupBytes, nextK)
	place(done)
}

// gramSquare takes the dot products of four rows of a with four rows of b, with
// as many rows of a at once as the registers allow.
func gramSquare(rowsAtOnce int) {
	const side = 4
	for first := 0; first < side; first += rowsAtOnce {
		rowBytes := parameter("lanes").inBytes()
		a := whole(first).multiply(rowBytes).increase(parameter("a"))
		b := parameter("b")
		sums := copies(number(0), rowsAtOnce*side)
		alongRow(rowBytes.clone(), 1, []integer{a, b}, func(int) {
			left, right := loadColumn(a, rowBytes, rowsAtOnce), loadColumn(b, rowBytes, side)
			for k := range left {
				row := sums[k*side:][:side]
				assign(row, mulAdd(left[k:k+1], right, row))
			}
		})
		out := parameter("sums")
		for i := range sums {
			storeFirst(out, first*side+i, foldLanes(sums[i:i+1], add))
		}
	}
}

// loadColumn loads one vector from each of several rows.
func loadColumn(address, rowBytes integer, rows int) tile {
	column := load(address, 1)
	address = address.clone()
	for range rows - 1 {
		column = append(column, load(address.increase(rowBytes), 1)...)
	}
	return column
}
