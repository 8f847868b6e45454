package draws

import "gochoice/gocore/simd"

// latin gives modified Latin hypercube samples (Hess, Train and Polak, 2006).
// In each dimension a person's points are (k + shift) / count for k = 0..count-1,
// with one random shift, in a random order.
type latin struct {
	seed   uint64
	count  int
	order  simd.Shuffler
	rounds int
}

const mostRounds = 4

func newLatin(s Settings) *latin {
	l := &latin{seed: s.Seed, count: s.Count, order: simd.NewShuffler(s.Count), rounds: 2}
	if s.Count < 256 {
		l.rounds = mostRounds // a short order mixes more slowly
	}
	return l
}

func (l *latin) fill(dst []float64, person, dimension, from int) {
	words := newStream(l.seed, person, dimension)
	var storage [1 + 2*mostRounds]uint64
	keys := storage[:1+2*l.rounds]
	for i := range keys {
		keys[i] = words.word(1 + i)
	}
	l.order.Shuffle(dst, from, keys)

	// A shift of 20 bits keeps k + shift exact, and so the points below 1.
	var shift [simd.Width]float64
	simd.Fill(shift[:], (float64(words.word(0)>>44)+0.5)/(1<<20))
	simd.Add(dst, dst, shift[:])
	divide(dst, l.count)
}
