package draws

import (
	_ "embed"
	"math/bits"
	"strconv"
	"strings"

	"gochoice/gocore/simd"
)

//go:generate go run -C ../../tools/sobolgen . -out ../../gocore/draws/sobol_table.txt
//go:embed sobol_table.txt
var sobolTable string

// sobolRun is the number of points that are scrambled at a time.
const sobolRun = 256

// sobol gives every person the start of the Sobol sequence under a nested
// scrambling of their own (Owen, 1995).
type sobol struct {
	seed uint64
	axes []sobolAxis
}

// sobolAxis is one dimension of the sequence. Its binary fractions are stored
// with the first digit in the lowest bit, as simd.Scramble wants them.
type sobolAxis struct {
	directions [32]uint32
	firstRun   [sobolRun]uint64
}

func newSobol(s Settings) (*sobol, error) {
	if err := checkSequenceDimensions("Sobol", s.Dimensions); err != nil {
		return nil, err
	}
	axes := make([]sobolAxis, s.Dimensions)
	const headerLines = 2
	lines := strings.SplitN(sobolTable, "\n", headerLines+s.Dimensions)
	for d := range axes {
		axis := &axes[d]
		if d == 0 {
			for k := range axis.directions {
				axis.directions[k] = 1 << k
			}
		} else if err := axis.read(lines[headerLines+d-1]); err != nil {
			return nil, err
		}
		for i := range axis.firstRun {
			axis.firstRun[i] = axis.point(i)
		}
	}
	return &sobol{s.Seed, axes}, nil
}

// read sets the direction numbers v_k = m_k / 2^k from a line of the table. For
// the polynomial x^s + a_1 x^(s-1) + ... + a_s, those past the first s are
// v_k = a_1 v_(k-1) xor ... xor a_s v_(k-s) xor v_(k-s) / 2^s.
func (a *sobolAxis) read(line string) error {
	var numbers []uint32
	for _, field := range strings.Fields(line) {
		number, err := strconv.ParseUint(field, 10, 32)
		if err != nil {
			return err
		}
		numbers = append(numbers, uint32(number))
	}
	polynomial, initial, v := numbers[0], numbers[1:], &a.directions
	for k, m := range initial {
		v[k] = bits.Reverse32(m) >> (31 - k)
	}
	for s, k := len(initial), len(initial); k < len(v); k++ {
		v[k] = v[k-s] << s
		for back := 1; back <= s; back++ {
			v[k] ^= v[k-back] * (polynomial >> (s - back) & 1)
		}
	}
	return nil
}

// point is the exclusive or of the direction numbers at the set bits of index.
func (a *sobolAxis) point(index int) uint64 {
	var point uint32
	for rest := uint32(index); rest != 0; rest &= rest - 1 {
		point ^= a.directions[bits.TrailingZeros32(rest)]
	}
	return uint64(point)
}

func (s *sobol) fill(dst []float64, person, dimension, from int) {
	axis := &s.axes[dimension]
	key := uint64(newStream(s.seed, person, dimension))
	for len(dst) > 0 {
		within := from % sobolRun
		n := min(len(dst), sobolRun-within)
		simd.Scramble(dst[:n], axis.firstRun[within:], axis.point(from-within), key)
		dst, from = dst[n:], from+n
	}
}
