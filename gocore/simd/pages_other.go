//go:build !linux

package simd

func onHugePages(int) []float64 { return nil }
