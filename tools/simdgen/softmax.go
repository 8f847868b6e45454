package main

import "math"

// ceiling is simd's: a utility difference beyond which the chosen alternative no
// longer shows in the sum of exponentials.
const ceiling = 37

func softmaxKernels() []kernel {
	const (
		signature = "(logP, v []float64, rivals []int32, lanes int)"
		shared    = "(logP, v, shared []float64, pattern []int32, factor []float64, rivals []int32, lanes int)"
	)
	return []kernel{
		{name: "lowerTasks", signature: signature, widestTile: 4, body: lowerTasks},
		unary("expBounded", 8, expBounded).kernel(),
		{name: "normalise", signature: signature + " float64", widestTile: 8, body: normalise},
		{name: "normaliseShared", signature: shared + " float64", widestTile: 8, body: normaliseShared},
	}
}

// tasks walks down one tile of lanes.
type tasks struct {
	logP, row, rowBytes integer
	n                   int
}

// eachTile calls body for each tile of lanes, with the tasks at their start.
func eachTile(size int, body func(t tasks)) {
	logP, v, rowBytes := parameter("logP"), parameter("v"), parameter("lanes").inBytes()
	alongRow(rowBytes.clone(), size, []integer{logP, v}, func(n int) {
		body(tasks{logP, v.clone(), rowBytes, n})
	})
}

// each calls body for every task. Its argument visits the rows of that task, and
// may be called several times.
func (t tasks) each(body func(eachRow func(visit func(row integer)))) {
	rivals := parameter("rivals")
	countDown(length("rivals"), func() {
		body(func(visit func(row integer)) {
			row := t.row.clone()
			countDown(rivals.int32At(0), func() {
				visit(row)
				row.increase(t.rowBytes)
			})
		})
		t.row.increase(rivals.int32At(0).multiply(t.rowBytes))
		rivals.increase(4)
	})
}

func lowerTasks(size int) {
	eachTile(size, func(t tasks) {
		t.each(func(eachRow func(func(integer))) {
			top := copies(number(math.Inf(-1)), t.n)
			eachRow(func(row integer) { assign(top, atLeast(top, load(row, t.n))) })
			limit, zero := number(ceiling), number(0)
			unlessAll(top, lessEqual, limit, func() {
				from, to := where(limit, less, top, top, zero), where(limit, less, top, limit, zero)
				eachRow(func(row integer) { store(row, add(sub(load(row, t.n), from), to)) })
				store(t.logP, sub(load(t.logP, t.n), sub(from, to)))
			})
		})
	})
}

func normalise(size int) {
	top := number(1)
	eachTile(size, func(t tasks) {
		product := copies(number(1), t.n)
		t.each(func(eachRow func(func(integer))) {
			one := number(1)
			total := copies(one, t.n)
			eachRow(func(row integer) { addScaled(total, one, row, 0) })
			assign(product, mul(product, total))
			share := div(one, total)
			eachRow(func(row integer) {
				for i := range share {
					storeAt(row, i, mul(loadAt(row, i, 1), share[i:i+1]))
				}
			})
		})
		t.charge(product, top)
	})
	returnFirst(foldLanes(top, atLeast))
}

func normaliseShared(size int) {
	top := number(1)
	eachTile(size, func(t tasks) {
		product := copies(number(1), t.n)
		shared := t.logP.clone().decrease(parameter("logP")).increase(parameter("shared"))
		rivals, pattern, factor := parameter("rivals"), parameter("pattern"), parameter("factor")
		// visit gets each of the task's rows as its factor and its pattern's address.
		eachRow := func(visit func(factor tile, address integer)) {
			countDown(rivals.int32At(0), func() {
				visit(spread(factor), pattern.int32At(0).multiply(t.rowBytes).increase(shared))
				pattern.increase(4)
				factor.increase(8)
			})
		}
		countDown(length("rivals"), func() {
			total := copies(number(1), t.n)
			eachRow(func(factor tile, address integer) { addScaled(total, factor, address, 0) })
			assign(product, mul(product, total))
			share := div(number(1), total)
			pattern.decrease(rivals.int32At(0).shift(2))
			factor.decrease(rivals.int32At(0).inBytes())
			eachRow(func(factor tile, address integer) {
				for i := range share {
					storeAt(t.row, i, mul(mul(loadAt(address, i, 1), factor), share[i:i+1]))
				}
				t.row.increase(t.rowBytes)
			})
			rivals.increase(4)
		})
		t.charge(product, top)
	})
	returnFirst(foldLanes(top, atLeast))
}

// charge takes the logarithm of the product of the tasks' totals from logP, and
// raises top to that product.
func (t tasks) charge(product, top tile) {
	for i := range product {
		assign(top, atLeast(top, product[i:i+1]))
	}
	for i := 0; i < t.n; i += 2 { // in pairs, to spare registers
		x := product[i:min(i+2, t.n)]
		storeAt(t.logP, i, sub(unlessNaN(x, loadAt(t.logP, i, len(x))), logNormal(x)))
	}
}
