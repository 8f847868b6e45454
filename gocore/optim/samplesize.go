package optim

import "math"

// BTRDA's sample is small while the predicted gain dwarfs the sampling error,
// and full at the end. Unlike the paper's it never shrinks. The bias of a
// smaller sample makes good steps look bad, which costs more than it saves, and
// sizes that only grow need no guard against cycling.

// The constants of Bastin, Cirillo and Toint, with their names in the paper.
const (
	confidence   = 1.645 // alpha: the normal quantile of a 90% interval
	smallestSize = 36    // Rmin
	middleShare  = 0.5   // chi
	noiseShare   = 0.2   // nu
)

// sizeUnit divides every size but the full one, so that samples fill whole vectors.
const sizeUnit = 8

// accuracy is the 90% radius of the sampling error of the value at p.
func (r *run) accuracy(p *point) float64 {
	if r.objective.MaxSize() == 1 || !(p.Spread > 0) {
		return 0
	}
	return confidence * math.Sqrt(p.Spread/float64(p.size))
}

func roundSize(size float64, full int) int {
	if !(size < float64(full)) {
		return full
	}
	return min(full, sizeUnit*int(math.Ceil(size/sizeUnit)))
}

func firstSize(full int) int { return roundSize(max(smallestSize, float64(full)/10), full) }

// nextSize returns the size for the trial point of a step with the predicted gain.
func nextSize(at *point, full int, gain, accuracy float64) int {
	signal, size := gain/accuracy, float64(at.size)
	enough := size / (signal * signal) // the size whose accuracy equals the gain
	middle := middleShare * float64(full)
	switch {
	case signal >= 1:
		return at.size
	case signal >= size/min(float64(full), enough):
		return max(at.size, roundSize(min(middle, signal*enough), full))
	case signal >= noiseShare:
		return max(at.size, roundSize(middle, full))
	default:
		return full
	}
}
