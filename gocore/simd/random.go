package simd

import (
	"math"
	"math/bits"
)

// Scramble sets dst to a nested scrambling, chosen by key, of the 32-digit binary
// fractions points xor flip, whose first digits are their lowest bits. Each digit
// is flipped by a hash of those before it. For a random key, every result is
// uniform on the centres of 2^32 equal cells of (0, 1).
func Scramble(dst []float64, points []uint64, flip, key uint64) {
	need(len(dst)%Width == 0 && len(points) >= len(dst))
	scramble(dst, points, flip, key)
}

// Each step of the hash lets a bit affect only higher ones, the idea of Laine and
// Karras (2011). The multipliers are Nathan Vegdahl's.
func scramblePortable(dst []float64, points []uint64, flip, key uint64) {
	for i, point := range points[:len(dst)] {
		x := uint32(point ^ flip)
		x ^= x * 0x3d20adea
		x += uint32(key)
		x *= uint32(key>>32) | 1
		x ^= x * 0x05526c56
		x ^= x * 0x53a22864
		dst[i] = (float64(bits.Reverse32(x)) + 0.5) / (1 << 32)
	}
}

// A Shuffler finds any place in a random order of 0..count-1 without storing the
// rest. It is a Feistel network on a grid of at least count cells: a round moves
// an index along the rows by a hash of its column, then along the columns by a
// hash of its row. An index that lands past count goes through again.
type Shuffler struct{ count, rows, columns int }

// NewShuffler returns a Shuffler for a count below 2^31. Of the grids that are
// roughly square, it takes the one with the fewest spare cells.
func NewShuffler(count int) Shuffler {
	need(count > 0 && count <= math.MaxInt32)
	side := int(math.Ceil(math.Sqrt(float64(count))))
	best := Shuffler{count, side, side}
	for columns := side; columns <= side*3/2; columns++ {
		if rows := (count-1)/columns + 1; rows > 1 && rows*columns < best.rows*best.columns {
			best.rows, best.columns = rows, columns
		}
	}
	return best
}

// ramp is 0, 1, 2, ...
var ramp = func() (r [16 * Width]float64) {
	for i := range r {
		r[i] = float64(i)
	}
	return r
}()

// Shuffle sets dst to the places from, from+1, ... of the order that the random
// keys choose; places past the last repeat it. The first key turns the whole
// order, which makes each place uniform. Each further pair of keys is a round.
func (s Shuffler) Shuffle(dst []float64, from int, keys []uint64) {
	need(s.count > 0 && from >= 0)
	var scalar [Width]float64
	for at := 0; at < len(dst); at += len(ramp) {
		Fill(scalar[:], float64(from+at))
		Add(dst[at:min(len(dst), at+len(ramp))], ramp[:], scalar[:])
	}
	if from+len(dst) > s.count {
		Fill(scalar[:], float64(s.count-1))
		Min(dst, dst, scalar[:])
	}
	turn, _ := bits.Mul64(keys[0], uint64(s.count))
	shuffle(dst, keys[1:], float64(s.count), float64(s.rows), float64(s.columns), float64(turn))
}

func shufflePortable(dst []float64, keys []uint64, count, rows, columns, turn float64) {
	move := func(moved, other uint32, key uint64, size float64) uint32 {
		x := (other + uint32(key)) * 0x7feb352d
		x = (x ^ x>>15) * 0x846ca68b
		return (moved + uint32(math.RoundToEven((1+float64(x)/(1<<32))*size))) % uint32(size)
	}
	for i := range dst {
		row, column := uint32(dst[i])/uint32(columns), uint32(dst[i])%uint32(columns)
		for index := count; index >= count; {
			for k := 1; k < len(keys); k += 2 {
				row = move(row, column, keys[k-1], rows)
				column = move(column, row, keys[k], columns)
			}
			index = float64(row)*columns + float64(column)
			dst[i] = float64(uint32(index+turn) % uint32(count))
		}
	}
}
