package main

import "math"

// Operations by which the host checks its own data and fits.
func init() {
	register("compared_parameters", comparedParameters)
	register("checksums", checksums)
}

func comparedParameters(c *call) error {
	c.setInts("parameters", collect(sessionOf(c).spec.ComparedParameters(), func(k int) int32 { return int32(k + 1) }))
	return nil
}

// checksums gives two numbers for each numeric field, under its name: a sum that
// weighs each place differently, and the sum of sizes by which to judge a change in it.
func checksums(c *call) error {
	for name, values := range c.inputs {
		switch values := values.(type) {
		case []float64:
			c.setDoubles(name, checksum(values))
		case []int32:
			c.setDoubles(name, checksum(values))
		}
	}
	return nil
}

func checksum[T int32 | float64](values []T) []float64 {
	var sum, size float64
	var place uint32
	for _, value := range values {
		x := float64(value)
		if x-x != 0 || x == missingInt {
			x = math.Pi
		}
		place = place*1664525 + 1013904223
		sum, size = sum+x*(1+float64(place)/(1<<32)), size+math.Abs(x)
	}
	return []float64{sum, size}
}
