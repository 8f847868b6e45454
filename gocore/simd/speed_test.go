package simd

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func benchmarkEachPath(b *testing.B, name string, run func()) {
	defer func(before path) { active = before }(active)
	for _, kernel := range Kernels() {
		if err := Use(kernel); err != nil {
			b.Fatal(err)
		}
		b.Run(name+"/"+kernel, func(b *testing.B) {
			for range b.N {
				run()
			}
		})
	}
}

func uniformVector(n int) []float64 {
	random, v := rand.New(rand.NewPCG(1, 2)), Aligned(n)
	for i := range v {
		v[i] = random.Float64()
	}
	return v
}

func BenchmarkOperations(b *testing.B) {
	all := operations()
	for _, name := range []string{"Add", "MulAdd", "Exp", "Log", "Pow", "NormalCDF", "NormalQuantile"} {
		for _, n := range []int{Width, 256} {
			dst, x, run := Aligned(n), uniformVector(n), all[name].run
			benchmarkEachPath(b, fmt.Sprint(name, "/", n), func() { run(dst, x, x, x) })
		}
	}
}

// The sizes are those of 12 tasks with 4 alternatives and 6 coefficients.
func BenchmarkBlocks(b *testing.B) {
	const lanes, rows, columns = 64, 36, 6
	design, rivals := Sparse{Start: []int32{0}, Value: uniformVector(5 * rows)}, make([]int32, rows/3)
	for i := range rows {
		design.Start = append(design.Start, int32(5*(i+1)))
		design.Index = append(design.Index, 0, 1, 2, 3, int32(4+i%2))
		rivals[i/3] = 3
	}
	x, v, logP := uniformVector(columns*lanes), uniformVector(rows*lanes), Aligned(lanes)
	sums := Aligned(rows * lanes)
	benchmarkEachPath(b, "Product", func() { Product(v, design, nil, x, lanes) })
	benchmarkEachPath(b, "Softmax", func() { Softmax(logP, v, rivals, lanes) })
	spacious := Aligned((rows + 1) * lanes)
	benchmarkEachPath(b, "Logit", func() { Logit(logP, spacious, design, nil, x, rivals, lanes) })
	benchmarkEachPath(b, "AddOuter", func() { AddOuter(sums, v, rows/columns, columns, lanes) })
	benchmarkEachPath(b, "AddGram", func() { AddGram(sums, v, v, 20, lanes) })
}
