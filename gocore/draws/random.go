package draws

// A stream is an endless row of random words, read by position: the SplitMix64
// generator of Steele, Lea and Flood (2014).
type stream uint64

// newStream returns the stream that belongs to one person in one dimension.
func newStream(seed uint64, person, dimension int) stream {
	return stream(seed).branch(0).branch(person).branch(dimension)
}

func (s stream) branch(i int) stream { return stream(s.word(i)) }

func (s stream) word(i int) uint64 { return mix(uint64(s) + uint64(i+1)*golden) }

// golden is 2^64 over the golden ratio.
const golden = 0x9e3779b97f4a7c15

// mix is a one-to-one map in which every bit of x affects every bit of the result.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// fraction maps a word to the centre of one of 2^52 equal cells of (0, 1).
func fraction(word uint64) float64 { return float64(int64(word>>11|1)) / (1 << 53) }

// below maps a word to 0..n-1, for n up to 2^32.
func below(word, n uint64) uint64 { return (word >> 32) * n >> 32 }

// pseudoRandom gives independent uniform points.
type pseudoRandom struct{ seed uint64 }

func (p pseudoRandom) fill(dst []float64, person, dimension, from int) {
	words := newStream(p.seed, person, dimension)
	for i := range dst {
		dst[i] = fraction(words.word(from + i))
	}
}
