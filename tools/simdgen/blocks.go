package main

func blockKernels() []kernel {
	return []kernel{
		{name: "addOuter", signature: "(dst, x []float64, count, n, lanes int)", widestTile: 8, body: addOuter},
		{name: "addRowProducts", signature: "(dst []float64, steps []int32, a, b []float64, lanes int)", widestTile: 8, body: addRowProducts},
		{name: "gramSquare", signature: "(sums *[16]float64, a, b []float64, lanes int)", widestTile: 4, body: gramSquare},
	}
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

// addRowProducts reads its steps as simd.RowProducts writes them: a row of dst, a
// count, and that many pairs of rows.
func addRowProducts(size int) {
	dst, a, b, rowBytes := parameter("dst"), parameter("a"), parameter("b"), parameter("lanes").inBytes()
	alongRow(rowBytes.clone(), size, []integer{dst, a, b}, func(n int) {
		step, remaining := parameter("steps"), length("steps")
		rowAt := func(offset int, block integer) integer {
			return step.int32At(offset).multiply(rowBytes).increase(block)
		}
		whileAtLeast(remaining, 2, func() {
			row, count := rowAt(0, dst), step.int32At(4)
			remaining.decrease(count).decrease(count).decrease(2)
			step.increase(8)
			sum := load(row, n)
			countDown(count, func() {
				left, right := rowAt(0, a), rowAt(4, b)
				for i := range sum {
					addScaled(sum[i:i+1], loadAt(left, i, 1), right, i)
				}
				step.increase(8)
			})
			store(row, sum)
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
			one := func(address integer) tile { return load(address, 1) }
			left, right := column(a, rowBytes, rowsAtOnce, one), column(b, rowBytes, side, one)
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

// column reads one vector from each of several rows.
func column(address, rowBytes integer, rows int, read func(integer) tile) tile {
	vectors := read(address)
	address = address.clone()
	for range rows - 1 {
		vectors = append(vectors, read(address.increase(rowBytes))...)
	}
	return vectors
}
