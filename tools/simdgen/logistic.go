package main

import "math"

func logisticTail(x tile) tile { return div(number(1), add(number(1), exp(x))) }

// logLogistic is min(x, 0) - log(1 + t), with t = exp(-|x|). Above the root of 2,
// 1 + t is taken as 2 (1 + (t - 1) / 2). No digit of a small t is lost.
func logLogistic(x tile) tile {
	t := exp(or(x, word(signBit)))
	edge, half := number(math.Sqrt2-1), number(0.5)
	e := where(t, less, edge, number(0), number(1))
	f := where(t, less, edge, t, mulAdd(t, half, number(-0.5)))
	return sub(atMost(x, number(0)), logOf(e, f))
}
