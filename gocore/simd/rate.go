package simd

import "time"

// MultiplyAddRate measures how many multiply-adds of Width elements one core does
// in a second on the path in use, with nothing else to wait for. It takes the best
// of many short runs, so that interruptions do not count.
func MultiplyAddRate() (rate float64) {
	const count = 96 << 17
	for run, begun := 0, time.Now(); run < 100 || time.Since(begun) < 100*time.Millisecond; run++ {
		start := time.Now()
		done := spin(count)
		if seconds := time.Since(start).Seconds(); seconds > 0 {
			rate = max(rate, done/Width/seconds)
		}
	}
	return rate
}

// spin counts to count, a multiple of 96, by multiply-adds.
func spinPortable(count int) float64 {
	one := float64(min(count, 1)) // hidden from the compiler
	var a, b, c, d, e, f, g, h float64
	for range count / 8 {
		a, b, c, d = a*one+one, b*one+one, c*one+one, d*one+one
		e, f, g, h = e*one+one, f*one+one, g*one+one, h*one+one
	}
	return a + b + c + d + e + f + g + h
}
