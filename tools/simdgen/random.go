package main

func randomKernels() []kernel {
	return []kernel{
		{name: "scramble", signature: "(dst []float64, points []uint64, flip, key uint64)", widestTile: heavy, body: scramble},
		{name: "shuffle", signature: "(dst []float64, keys []uint64, count, rows, columns, turn float64)", widestTile: heavy, body: shuffle},
	}
}

// scramble follows scramblePortable, with a 32-bit number in each 64-bit lane.
func scramble(size int) {
	next := reader(parameter("points"), length("points"))
	flip, key := spreadParameter("flip"), spreadParameter("key")
	factor := or(shiftRight(key, 32), word(1))
	writeAll(parameter("dst"), length("dst"), size, func(n int) tile {
		x := xor(next(n), flip)
		x = xor(x, mulLow(x, word(0x3d20adea)))
		x = mulLow(addWords(x, key), factor)
		x = xor(x, mulLow(x, word(0x05526c56)))
		x = xor(x, mulLow(x, word(0x53a22864)))

		// The last bit of 2^20 is worth 2^-32.
		return sub(or(reverse32(x), number(0x1p20)), number(0x1p20-0x1p-33))
	})
}

// reverse32 mirrors the low 32 bits and clears the others.
func reverse32(x tile) tile {
	for i, bits := range []uint64{0x55555555, 0x33333333, 0x0f0f0f0f, 0x00ff00ff, 0x0000ffff} {
		mask := word(bits)
		x = or(and(shiftRight(x, 1<<i), mask), shiftLeft(and(x, mask), 1<<i))
	}
	return x
}

// shuffle follows shufflePortable. Its whole numbers are float64s.
func shuffle(size int) {
	next := reader(parameter("dst"), length("dst"))
	count, rows, columns := newModulus("count"), newModulus("rows"), newModulus("columns")
	writeAll(parameter("dst"), length("dst"), size, func(n int) tile {
		index := feistel(next(n), rows, columns)
		again := newLabel("again")
		place(again)
		unlessAll(index, less, count.n, func() {
			assign(index, where(index, less, count.n, index, feistel(index, rows, columns)))
			jump(again)
		})
		_, index = count.divide(add(index, spreadParameter("turn")))
		return index
	})
}

func feistel(index tile, rows, columns modulus) tile {
	row, column := columns.divide(index)
	keys := parameter("keys")
	countDown(length("keys").shift(-1), func() {
		for _, side := range []struct {
			moved, other tile
			size         modulus
		}{{row, column, rows}, {column, row, columns}} {
			x := mulLow(addWords(add(side.other, number(0x1p52)), spread(keys)), word(0x7feb352d))
			x = shiftLeft(x, 32)
			x = mulLow(xor(shiftRight(x, 32), shiftRight(x, 47)), word(0x846ca68b))
			between1And2 := or(shiftRight(shiftLeft(x, 32), 12), number(1))
			_, moved := side.size.divide(add(side.moved, round(mul(between1And2, side.size.n))))
			assign(side.moved, moved)
			keys.increase(8)
		}
	})
	return mulAdd(row, columns.n, column)
}

type modulus struct{ n, reciprocal tile }

func newModulus(name string) modulus {
	n := spreadParameter(name)
	return modulus{n, div(number(1), n)}
}

// divide is exact for whole numbers: (x + 1/2) / n is never near one.
func (m modulus) divide(x tile) (quotient, remainder tile) {
	quotient = round(mulAdd(add(x, number(0.5)), m.reciprocal, number(-0.5)))
	return quotient, mulAdd(quotient, neg(m.n), x)
}
