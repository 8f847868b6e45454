package parallel

import (
	"sync/atomic"
	"time"
)

// Waking a thread takes from 0.1 to 3 ms, which is as long as many evaluations.
// So a helper that has finished its share stays awake a little, in case more work
// follows at once, as it does between an optimiser's iterations.
const linger = 300 * time.Microsecond

// share is one helper's part in a call of For.
type share struct {
	run, done func()
	mayLinger bool
}

var (
	// unclaimed counts the lingering helpers, less the offers that they have yet to take.
	unclaimed atomic.Int64
	offers    = make(chan *share, 1024)
)

// spawn gives a share to a lingering helper, or else to a new one.
func spawn(s *share) {
	if claim() {
		offers <- s
	} else {
		go help(s)
	}
}

func help(s *share) {
	for s != nil {
		if s.run(); !s.mayLinger {
			s.done()
			return
		}
		unclaimed.Add(1) // before done, as the caller may come straight back
		s.done()
		s = awaitOffer()
	}
}

func claim() bool {
	for count := unclaimed.Load(); count > 0; count = unclaimed.Load() {
		if unclaimed.CompareAndSwap(count, count-1) {
			return true
		}
	}
	return false
}

// awaitOffer returns nil if no work comes in time.
func awaitOffer() (s *share) {
	taken := spinUntil(func() bool {
		select {
		case s = <-offers:
		default:
		}
		return s != nil
	})
	if taken || claim() { // a helper claims itself to leave
		return s
	}
	return <-offers
}

// spinUntil reports whether a condition came true within the time to linger.
func spinUntil(condition func() bool) bool {
	for start := clock(); !condition(); {
		if clock()-start > linger {
			return false
		}
	}
	return true
}
