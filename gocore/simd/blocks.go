package simd

import (
	"errors"
	"math"
	"slices"
)

// Sparse is a matrix in compressed rows. Row i holds the entries Start[i] to
// Start[i+1]-1 of Index and Value, and may be empty. Start[0] need not be 0, so
// slicing Start selects rows. The kernels trust Start to be in order, and Index to
// be in range and increasing along each row. Full rows, which have an entry for
// every row of the block they multiply, are quickest.
type Sparse struct {
	Start []int32
	Index []int32
	Value []float64
}

var errOrder = errors.New("simd: a sparse row is out of order")

// Row returns the entries of row i.
func (a *Sparse) Row(i int) (index []int32, value []float64) {
	from, to := a.Start[i], a.Start[i+1]
	return a.Index[from:to], a.Value[from:to]
}

// Rows returns the rows from..to, which share a's storage.
func (a *Sparse) Rows(from, to int) Sparse { return Sparse{a.Start[from : to+1], a.Index, a.Value} }

// Reset leaves no rows, and keeps the storage.
func (a *Sparse) Reset() { *a = Sparse{append(a.Start[:0], 0), a.Index[:0], a.Value[:0]} }

// Clone returns a copy with storage of its own.
func (a *Sparse) Clone() Sparse {
	return Sparse{slices.Clone(a.Start), slices.Clone(a.Index), slices.Clone(a.Value)}
}

// fits reports whether the entries are there, and dst and any base cover the rows.
func (a *Sparse) fits(dst, base []float64, lanes int) bool {
	rows := len(a.Start) - 1
	return rows >= 0 && holds(dst, rows, lanes) && (base == nil || len(base) >= rows) &&
		int(a.Start[rows]) <= min(len(a.Index), len(a.Value))
}

func holds(block []float64, rows, lanes int) bool {
	return lanes%Width == 0 && len(block) >= rows*lanes
}

// Product sets row i of the block dst to base[i] plus row i of a times the block
// x. A nil base is 0.
func Product(dst []float64, a Sparse, base, x []float64, lanes int) {
	need(a.fits(dst, base, lanes))
	product(dst, a.Start, a.Index, a.Value, base, x, lanes)
}

// AddProduct adds a times the block x to the block dst.
func AddProduct(dst []float64, a Sparse, x []float64, lanes int) {
	need(a.fits(dst, nil, lanes))
	addProduct(dst, a.Start, a.Index, a.Value, x, lanes)
}

// AddOuter sums outer products, lane by lane. The block x holds count groups of n
// rows. For l <= k, row k(k+1)/2 + l of dst gains x[k] * x[l] from each group.
func AddOuter(dst, x []float64, count, n, lanes int) {
	need(n >= 0 && holds(dst, n*(n+1)/2, lanes) && holds(x, count*n, lanes))
	addOuter(dst, x, count, n, lanes)
}

// AddGram adds Dot(a[k], b[l]) to dst[k*n+l] for l <= k, where a and b are blocks
// of n rows.
func AddGram(dst []float64, a, b []float64, n, lanes int) {
	need(holds(a, n, lanes) && holds(b, n, lanes))
	if n < gramSide {
		for k := range n {
			for l := range k + 1 {
				dst[k*n+l] += dot(row(a, k, lanes), row(b, l, lanes))
			}
		}
		return
	}
	var sums [gramSide * gramSide]float64
	for firstK := 0; firstK < n; firstK += gramSide {
		for firstL := 0; firstL <= firstK; firstL += gramSide {
			// A square that would pass the edge moves back, and overlaps the one before.
			top, left := min(firstK, n-gramSide), min(firstL, n-gramSide)
			gramSquare(&sums, a[top*lanes:], b[left*lanes:], lanes)
			for k := firstK; k < top+gramSide; k++ {
				for l := firstL; l < min(left+gramSide, k+1); l++ {
					dst[k*n+l] += sums[(k-top)*gramSide+l-left]
				}
			}
		}
	}
}

// SpareRows is how many rows GateDots may read, and ignore, past the end of each block.
const SpareRows = gramSide - 1

// GateDots sets dst[k*n+l] to GateDot(a[k], b[l]), for blocks of m and of n rows.
func GateDots(dst, a, b []float64, m, n, lanes int) {
	need(len(dst) >= m*n && holds(a, m+SpareRows, lanes) && holds(b, n+SpareRows, lanes))
	var sums [gramSide * gramSide]float64
	for top := 0; top < m; top += gramSide {
		for left := 0; left < n; left += gramSide {
			rows, columns := min(gramSide, m-top), min(gramSide, n-left)
			isSquare := rows*columns > gramSide // a square costs about as much as that many single sums
			if isSquare {
				gramSquare(&sums, a[top*lanes:], b[left*lanes:], lanes)
			}
			for k := range rows {
				for l := range columns {
					sum := sums[k*gramSide+l]
					if !isSquare || math.IsNaN(sum) {
						sum = GateDot(row(a, top+k, lanes), row(b, left+l, lanes))
					}
					dst[(top+k)*n+left+l] = sum
				}
			}
		}
	}
}

// gramSide is the number of rows that gramSquare takes from each block.
const gramSide = 4

func row(block []float64, i, lanes int) []float64 { return block[i*lanes:][:lanes] }

func productPortable(dst []float64, start, index []int32, value, base, x []float64, lanes int) {
	for i := range len(start) - 1 {
		if base == nil {
			clear(row(dst, i, lanes))
		} else {
			fillPortable(row(dst, i, lanes), base[i])
		}
	}
	addProductPortable(dst, start, index, value, x, lanes)
}

func addProductPortable(dst []float64, start, index []int32, value, x []float64, lanes int) {
	for i := range len(start) - 1 {
		index, value := index[start[i]:start[i+1]], value[start[i]:start[i+1]]
		if !slices.IsSorted(index) { // the other paths would get a full row wrong, and say nothing
			panic(errOrder)
		}
		for lane := 0; lane < lanes; lane += 4 {
			sum := (*[4]float64)(dst[i*lanes+lane:])
			s0, s1, s2, s3 := sum[0], sum[1], sum[2], sum[3]
			for entry, v := range value {
				x := (*[4]float64)(x[int(index[entry])*lanes+lane:])
				s0, s1, s2, s3 = s0+v*x[0], s1+v*x[1], s2+v*x[2], s3+v*x[3]
			}
			sum[0], sum[1], sum[2], sum[3] = s0, s1, s2, s3
		}
	}
}

func addOuterPortable(dst, x []float64, count, n, lanes int) {
	for group := range count {
		for k := range n {
			for l := range k + 1 {
				sum, right := row(dst, k*(k+1)/2+l, lanes), row(x, group*n+l, lanes)
				for lane, left := range row(x, group*n+k, lanes) {
					sum[lane] += left * right[lane]
				}
			}
		}
	}
}

func gramSquarePortable(sums *[gramSide * gramSide]float64, a, b []float64, lanes int) {
	for i := range sums {
		sums[i] = dotPortable(row(a, i/gramSide, lanes), row(b, i%gramSide, lanes))
	}
}
