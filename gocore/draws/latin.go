package draws

import (
	"math/bits"

	"gochoice/gocore/simd"
)

// latin gives modified Latin hypercube samples (Hess, Train and Polak, 2006).
// In each dimension a person's points are (k + shift) / count for k = 0..count-1,
// with one random shift, in a random order.
//
// The order is a Feistel network, so that any place in it can be found without
// storing the rest. An index is a row and a column in a grid of at least count
// cells. Each round moves it along the rows by a hash of its column, then along
// the columns by a hash of its row. An index that lands past count goes again.
type latin struct {
	seed       uint64
	count      uint64
	rows       uint64
	columnBits uint
	rounds     int
}

const mostRounds = 4

func newLatin(s Settings) *latin {
	l := &latin{seed: s.Seed, count: uint64(s.Count), rounds: 2}
	l.columnBits = uint(bits.Len64(l.count) / 2)
	l.rows = (l.count-1)>>l.columnBits + 1
	if l.count < 256 {
		l.rounds = mostRounds // a small grid mixes more slowly
	}
	return l
}

func (l *latin) fill(dst []float64, person, dimension, from int) {
	words := newStream(l.seed, person, dimension)
	var keys [2 * mostRounds]uint64
	for i := range 2 * l.rounds {
		keys[i] = words.word(2 + i)
	}
	// A shift of 20 bits keeps k + shift exact, and so the points below 1.
	shift := (float64(words.word(0)>>44) + 0.5) / (1 << 20)
	turn := below(words.word(1), l.count) // makes each point uniform, whatever the order
	width := 1 / float64(l.count)
	for ; len(dst) > 0; dst, from = dst[simd.Width:], from+simd.Width {
		var batch [simd.Width]uint64
		for i := range batch {
			batch[i] = min(uint64(from+i), l.count-1)
		}
		l.move(batch[:], keys[:2*l.rounds])
		for i := range batch {
			for batch[i] >= l.count {
				l.move(batch[i:i+1], keys[:2*l.rounds])
			}
			dst[i] = (float64(int64(wrapped(batch[i]+turn, l.count))) + shift) * width
		}
	}
}

// move takes indexes through the network. It takes several so that the processor
// can overlap their hashes.
func (l *latin) move(indexes, keys []uint64) {
	rows, columnBits := l.rows, l.columnBits&63
	mask := uint64(1)<<columnBits - 1
	for ; len(keys) >= 2; keys = keys[2:] {
		for i, index := range indexes {
			row := wrapped(index>>columnBits+below(roundHash(index&mask, keys[0]), rows), rows)
			indexes[i] = row<<columnBits | (index+roundHash(row, keys[1])>>32)&mask
		}
	}
}

// roundHash folds a 128-bit product, which mixes well for one multiplication.
func roundHash(x, key uint64) uint64 {
	x = x*golden + key
	high, low := bits.Mul64(x, x^golden)
	return high ^ low
}

// wrapped is x modulo n, for x below 2n. It has no branch to mispredict.
func wrapped(x, n uint64) uint64 {
	x -= n
	return x + n&uint64(int64(x)>>63)
}
