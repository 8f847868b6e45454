package optim

import "math"

// The constants of Bastin, Cirillo and Toint, with their names in the paper.
const (
	confidence   = 1.645 // alpha: the normal quantile of a 90% interval
	smallestSize = 40    // the paper's 36, rounded up
	middleShare  = 0.5   // chi
	noiseShare   = 0.2   // nu
	gainShare    = 0.5   // gamma
	sizeUnit     = 8     // sizes are multiples of this, which fill whole vectors
)

// accuracy is the 90% radius of the sampling error of the value at p.
func (r *run) accuracy(p *point) float64 {
	if r.objective.MaxSize() == 1 || !(p.Spread > 0) {
		return 0
	}
	return confidence * math.Sqrt(p.Spread/float64(p.size))
}

// sampleSizes chooses the sample size of each iteration of BTRDA: small while
// the predicted gain dwarfs the sampling error, and full at the end.
type sampleSizes struct {
	least, most int
	successes   int
	visits      map[int]visit
}

// visit is the state when a size was last taken up.
type visit struct {
	value     float64
	successes int
}

func newSampleSizes(most int, dynamic bool) *sampleSizes {
	s := &sampleSizes{least: most, most: most, visits: map[int]visit{}}
	if dynamic {
		s.least = min(smallestSize, most)
	}
	return s
}

// round returns the allowed size that is nearest above size.
func (s *sampleSizes) round(size float64) int {
	if !(size < float64(s.most)) {
		return s.most
	}
	return min(s.most, max(s.least, sizeUnit*int(math.Ceil(size/sizeUnit))))
}

func (s *sampleSizes) first() int { return s.round(float64(s.most) / 10) }

// candidate returns the size for the trial point of a step with the predicted gain.
func (s *sampleSizes) candidate(at *point, gain, accuracy float64) int {
	// The size whose accuracy equals the gain.
	enough := max(float64(s.least), confidence*confidence*at.Spread/(gain*gain))
	middle := middleShare * float64(s.most)
	switch signal := gain / accuracy; {
	case signal >= 1:
		return s.round(min(middle, enough))
	case signal >= float64(at.size)/min(float64(s.most), enough):
		return s.round(min(middle, signal*enough))
	case signal >= noiseShare:
		return s.round(middle)
	default:
		return s.most
	}
}

// unbiased returns the size whose bias equals the gain.
func (s *sampleSizes) unbiased(at *point, gain float64) int { return s.round(at.Spread / (2 * gain)) }

// noteChange raises the least size if the run has gained too little since it
// last used the new size, so that sizes cannot cycle.
func (s *sampleSizes) noteChange(from int, to *point, accuracy float64) {
	last, seen := s.visits[to.size]
	s.visits[to.size] = visit{to.Value, s.successes}
	if !seen || to.Value-last.value >= gainShare*noiseShare*float64(s.successes-last.successes)*accuracy {
		return
	}
	if to.size > from {
		s.least = s.round(float64(from+to.size) / 2)
	} else {
		s.least = s.round(float64(to.size + 1))
	}
}
