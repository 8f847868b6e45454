package simd

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/mathext"

	"gochoice/gocore/fault"
)

// Kernel returns the name of the path in use.
func Kernel() string { return "portable" }

// Use selects a path by name.
func Use(name string) error {
	if name != "portable" {
		return fault.New(fault.Argument, "the kernel %q is not available", name)
	}
	return nil
}

// unit returns the Width elements of an operand that meet position at.
func unit(operand []float64, at int) *[Width]float64 {
	if len(operand) == Width {
		at = 0
	}
	return (*[Width]float64)(operand[at:])
}

func normalCDF(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

func normalQuantile(p float64) float64 {
	if !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return mathext.NormalQuantile(p)
}

func indicator(holds bool, a, b float64) float64 {
	switch {
	case holds:
		return 1
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	}
	return 0
}

func gate(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a * b
}

func choose(a, b, c float64) float64 {
	switch {
	case a == 0:
		return c
	case math.IsNaN(a):
		return a
	}
	return b
}

// Fill sets every element of dst to value.
func Fill(dst []float64, value float64) {
	for i := range dst {
		dst[i] = value
	}
}

// Sum returns the sum of a.
func Sum(a []float64) (sum float64) {
	for _, x := range a {
		sum += x
	}
	return sum
}

// Dot returns the sum of a*b.
func Dot(a, b []float64) (sum float64) {
	for at := 0; at < len(a); at += Width {
		a, b := unit(a, at), unit(b, at)
		for i := range a {
			sum += a[i] * b[i]
		}
	}
	return sum
}

// GateDot returns the sum of Gate(a, b).
func GateDot(a, b []float64) (sum float64) {
	for at := 0; at < len(a); at += Width {
		a, b := unit(a, at), unit(b, at)
		for i := range a {
			sum += gate(a[i], b[i])
		}
	}
	return sum
}

// Largest returns the largest element of a, or NaN if one is NaN.
func Largest(a []float64) float64 {
	largest := math.Inf(-1)
	for _, x := range a {
		largest = max(largest, x)
	}
	return largest
}

func row(block []float64, i, lanes int) []float64 { return block[i*lanes:][:lanes] }

// Product sets row i of dst to base[i] plus row i of a times the block x.
func Product(dst []float64, a Sparse, base, x []float64, lanes int) {
	for i := range len(a.Start) - 1 {
		start := 0.0
		if base != nil {
			start = base[i]
		}
		Fill(row(dst, i, lanes), start)
	}
	AddProduct(dst, a, x, lanes)
}

// AddProduct adds a times the block x to the block dst.
func AddProduct(dst []float64, a Sparse, x []float64, lanes int) {
	for i := range len(a.Start) - 1 {
		sum := row(dst, i, lanes)
		for entry := a.Start[i]; entry < a.Start[i+1]; entry++ {
			value := a.Value[entry]
			for lane, x := range row(x, int(a.Index[entry]), lanes) {
				sum[lane] += value * x
			}
		}
	}
}

// Softmax turns utility differences into probabilities.
func Softmax(logP, v []float64, rivals []int32, lanes int) {
	for lane := range lanes {
		product, shifts, first := 1.0, 0.0, lane
		for _, count := range rivals {
			end := first + int(count)*lanes
			largest := math.Inf(-1)
			for i := first; i < end; i += lanes {
				largest = max(largest, v[i])
			}
			shift, total := 0.0, 1.0
			if largest > 37 {
				shift, total = largest, 0
			}
			for i := first; i < end; i += lanes {
				v[i] = math.Exp(v[i] - shift)
				total += v[i]
			}
			for i := first; i < end; i += lanes {
				v[i] /= total
			}
			product, shifts, first = product*total, shifts+shift, end
		}
		logP[lane] -= shifts + math.Log(product)
	}
}

// AddOuter adds the lower triangles of outer products, lane by lane.
func AddOuter(dst, x []float64, count, n, lanes int) {
	for group := range count {
		for k := range n {
			for l := 0; l <= k; l++ {
				sum := row(dst, k*(k+1)/2+l, lanes)
				MulAdd(sum, row(x, group*n+k, lanes), row(x, group*n+l, lanes), sum)
			}
		}
	}
}

// AddGram adds the lower triangle of a times b transposed to dst.
func AddGram(dst []float64, a, b []float64, n, lanes int) {
	for k := range n {
		for l := 0; l <= k; l++ {
			dst[k*n+l] += Dot(row(a, k, lanes), row(b, l, lanes))
		}
	}
}

// Scramble turns binary fractions into uniform numbers by nested scrambling.
func Scramble(dst []float64, points []uint64, flip, key uint64) {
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
