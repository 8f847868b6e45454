package draws

import (
	"math/big"

	"gochoice/gocore/fault"
	"gochoice/gocore/simd"
)

// halton gives the Halton sequence in the prime bases 2, 3, 5, ... Each person
// takes it up where the one before left off.
type halton struct {
	first int // the index of the first person's first point; index 0 is the origin
	count int
	axes  []haltonAxis
}

// haltonAxis is the radical inverse in one base: the digits of an index, mirrored
// about the point. It is held as a whole number of cells, which a float64 holds
// exactly, and divided by their number last.
type haltonAxis struct {
	base   int
	cells  int
	digits []haltonDigit

	// The lowest digits are looked up: table[i] is their part for index i.
	table       []float64
	tableDigits int

	// unused[k] is the part of digits k and up when they are all 0.
	unused []float64
}

// haltonDigit maps a digit d to worth * ((factor*d + shift) mod base). A random
// factor and shift are Matoušek's (1998) random linear digit scrambling.
type haltonDigit struct{ factor, shift, worth int }

const (
	haltonCells = 1 << 52
	haltonTable = 1 << 11
)

func newHalton(s Settings) (*halton, error) {
	if err := checkSequenceDimensions("Halton", s.Dimensions); err != nil {
		return nil, err
	}
	h := &halton{first: s.Drop + 1, count: s.Count, axes: make([]haltonAxis, s.Dimensions)}
	last := float64(s.Drop) + float64(s.FirstPerson+s.Persons)*float64(s.Count)
	base := 1
	for d := range h.axes {
		base = nextPrime(base)
		h.axes[d] = newHaltonAxis(base, s.Scramble, newStream(s.Seed, 0, d))
		if last+simd.Width >= float64(h.axes[d].cells) {
			return nil, fault.New(fault.Argument,
				"Halton draws in base %d end at point %d, and %.0f are needed.\nUse fewer draws, or draws_sobol().",
				base, h.axes[d].cells, last)
		}
	}
	return h, nil
}

func nextPrime(after int) int {
	for n := after + 1; ; n++ {
		if big.NewInt(int64(n)).ProbablyPrime(0) { // exact below 2^64
			return n
		}
	}
}

func newHaltonAxis(base int, scramble bool, words stream) haltonAxis {
	a := haltonAxis{base: base, cells: 1}
	for a.cells <= haltonCells/base {
		a.cells *= base
	}
	for worth := a.cells / base; worth > 0; worth /= base {
		digit, k := haltonDigit{factor: 1, worth: worth}, len(a.digits)
		if scramble {
			digit.factor = 1 + int(below(words.word(2*k), uint64(base-1)))
			digit.shift = int(below(words.word(2*k+1), uint64(base)))
		}
		a.digits = append(a.digits, digit)
	}
	a.unused = make([]float64, len(a.digits)+1)
	if scramble {
		a.unused[len(a.digits)] = 0.5 // the centre of a cell is never 0
	}
	for k := len(a.digits) - 1; k >= 0; k-- {
		a.unused[k] = a.unused[k+1] + a.part(k, 0)
	}
	a.tabulate()
	return a
}

// part is what the digit in place k adds to the radical inverse.
func (a *haltonAxis) part(k, digit int) float64 {
	d := a.digits[k]
	return float64(d.worth * ((d.factor*digit + d.shift) % a.base))
}

func (a *haltonAxis) tabulate() {
	a.table = []float64{0}
	for a.tableDigits == 0 || len(a.table)*a.base <= haltonTable {
		lower := a.table
		a.table = make([]float64, 0, len(lower)*a.base)
		for digit := range a.base {
			part := a.part(a.tableDigits, digit)
			for _, rest := range lower {
				a.table = append(a.table, rest+part)
			}
		}
		a.tableDigits++
	}
}

// above is the part of the digits above the table's, which spell upper.
func (a *haltonAxis) above(upper int) float64 {
	sum, k := 0.0, a.tableDigits
	for ; upper > 0; upper, k = upper/a.base, k+1 {
		sum += a.part(k, upper%a.base)
	}
	return sum + a.unused[k]
}

func (h *halton) fill(dst []float64, person, dimension, from int) {
	a := &h.axes[dimension]
	index := h.first + person*h.count + from
	upper, lower := index/len(a.table), index%len(a.table)
	for rest := dst; len(rest) > 0; upper, lower = upper+1, 0 {
		above := a.above(upper)
		n := min(len(rest), len(a.table)-lower)
		for i, part := range a.table[lower:][:n] {
			rest[i] = above + part
		}
		rest = rest[n:]
	}
	divide(dst, a.cells)
}
