// Package simd holds the vector kernels that the likelihood runs on.
//
// The length of every vector is a positive multiple of Width. An element-wise
// kernel takes its length from dst, repeats an operand of exactly Width
// elements along it, and allows dst to be one of the operands. Special values
// behave as in package math. No kernel allocates or needs aligned memory.
//
// A block is a matrix stored by rows of equal length: row i is
// block[i*lanes : (i+1)*lanes], where lanes is a multiple of Width.
package simd

import "unsafe"

// Width is the number of elements that a kernel handles as a unit.
const Width = 8

// Sparse is a matrix in compressed rows. Row i holds the entries Start[i] to
// Start[i+1]-1 of Index and Value, and may be empty. Start[0] need not be 0, so
// slicing Start selects rows. The kernels trust Index to be in range.
type Sparse struct {
	Start []int32
	Index []int32
	Value []float64
}

// Aligned returns n zeros that start on a cache line, so that no vector of them
// straddles two.
func Aligned(n int) []float64 {
	const line = 8 * Width
	buffer := make([]float64, n+Width)
	past := uintptr(unsafe.Pointer(&buffer[0])) % line
	skip := int((line - past) % line / 8)
	return buffer[skip : skip+n : skip+n]
}
