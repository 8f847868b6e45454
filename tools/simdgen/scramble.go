package main

// scramble follows scramblePortable, with a 32-bit number in each 64-bit lane.
func scramble(size int) {
	next := reader("points")
	flip, key := spreadParameter("flip"), spreadParameter("key")
	factor := or(shiftRight(key, 32), word(1))
	writeAll(size, func(n int) tile {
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
