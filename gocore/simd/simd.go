// Package simd holds the vector kernels that the likelihood runs on.
//
// The length of every vector is a positive multiple of Width. An element-wise
// kernel takes its length from dst, repeats an operand of exactly Width
// elements along it, and allows dst to be one of the operands. Special values
// behave as in package math. No kernel allocates or needs aligned memory.
//
// A block is a matrix stored by rows of equal length: row i is
// block[i*lanes : (i+1)*lanes], where lanes is a multiple of Width.
//
// Each kernel has a portable twin, which is its specification, and assembly for
// AVX-512, AVX2 and NEON from tools/simdgen. The fastest path that the processor
// offers is used, unless GOCHOICE_KERNEL names another.
package simd

import (
	"errors"
	"unsafe"
)

//go:generate go run -C ../../tools/simdgen . -folder ../../gocore/simd

// Width is the number of elements that a kernel handles as a unit.
const Width = 8

// Padded rounds a count up to a multiple of Width.
func Padded(count int) int { return (count + Width - 1) / Width * Width }

// Aligned returns n zeros that start on a cache line, so that no vector of them
// straddles two.
func Aligned(n int) []float64 {
	if buffer := onHugePages(n); buffer != nil {
		return buffer
	}
	return alignedTo(8*Width, n)
}

// alignedTo returns n zeros that start at a multiple of so many bytes.
func alignedTo(bytes uintptr, n int) []float64 {
	buffer := make([]float64, n+int(bytes/8))
	skip := int(-uintptr(unsafe.Pointer(&buffer[0])) % bytes / 8)
	return buffer[skip : skip+n : skip+n]
}

// Assembly has no bounds checks, so lengths are checked before it is called.
var errLength = errors.New("simd: a vector has the wrong length")

func need(lengthsFit bool) {
	if !lengthsFit {
		panic(errLength)
	}
}

// short reports whether an operand neither covers a vector nor is repeated.
func short(operand, vector []float64) bool {
	return len(operand) < len(vector) && len(operand) != Width
}
