// Package draws supplies the standard normal draws of a simulated likelihood.
//
// A draw is a pure function of the settings, the person, the dimension and its
// own index. So draws can be made in any order on any thread or machine, and
// made again instead of stored.
package draws

import (
	"math"

	"gochoice/gocore/fault"
	"gochoice/gocore/simd"
)

// Source gives each person's draws. Any prefix of them is a valid sample. A
// Source is safe for concurrent use and does not allocate.
type Source interface {
	Dimensions() int

	// Fill writes a person's draws from..from+count-1 to dst, a block with a row
	// of lanes elements per dimension. Lanes beyond count get zeros. Both from
	// and lanes are multiples of simd.Width.
	Fill(dst []float64, lanes, person, from, count int)
}

// Settings describe a Source.
type Settings struct {
	Kind       string // sobol, halton, mlhs, random or matrix
	Count      int    // draws per person
	Dimensions int
	Persons    int

	// FirstPerson is the place of person 0 in a larger sample, when this source
	// serves a share of it. A Matrix holds the share's rows only.
	FirstPerson int

	// Seed selects an independent randomisation. Unscrambled Halton points and a
	// matrix have none.
	Seed uint64

	Drop     int  // Halton points skipped at the start
	Scramble bool // whether Halton points are randomised; Sobol points always are

	// Matrix has a column per dimension and Count rows per person, stored by
	// columns. It is never copied.
	Matrix []float64
}

// New checks the settings and returns their Source.
func New(s Settings) (Source, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	var points uniforms
	var err error
	switch s.Kind {
	case "matrix":
		return newMatrix(s)
	case "sobol":
		points, err = newSobol(s)
	case "halton":
		points, err = newHalton(s)
	case "mlhs":
		points = newLatin(s)
	case "random":
		points = pseudoRandom{s.Seed}
	default:
		err = fault.New(fault.Argument,
			"The kind of draws must be sobol, halton, mlhs, random or matrix, not %q.", s.Kind)
	}
	if err != nil {
		return nil, err
	}
	return &normals{points, s.Dimensions, s.FirstPerson}, nil
}

func (s Settings) check() error {
	if s.Count < 1 || s.Count > math.MaxInt32 {
		return fault.New(fault.Argument,
			"The number of draws must be between 1 and %d, not %d.", math.MaxInt32, s.Count)
	}
	if min(s.Dimensions, s.Persons, s.FirstPerson, s.Drop) < 0 {
		return fault.New(fault.Argument,
			"The dimensions, persons and dropped points of draws cannot be negative.")
	}
	return nil
}

// sequenceDimensions is the most that the Sobol and Halton sequences provide.
const sequenceDimensions = 1024

func checkSequenceDimensions(name string, dimensions int) error {
	if dimensions <= sequenceDimensions {
		return nil
	}
	return fault.New(fault.Argument,
		"%s draws have at most %d dimensions, and the model needs %d.\nUse draws_mlhs() or draws_random().",
		name, sequenceDimensions, dimensions)
}

// uniforms gives points strictly inside the unit cube.
type uniforms interface {
	// fill writes one coordinate of a person's points, starting at point from.
	// The length of dst is a multiple of simd.Width, so it may end a little past
	// the person's last point; what is written there is not used.
	fill(dst []float64, person, dimension, from int)
}

// normals makes draws from uniform points by inversion.
type normals struct {
	points      uniforms
	dimensions  int
	firstPerson int
}

func (n *normals) Dimensions() int { return n.dimensions }

func (n *normals) Fill(dst []float64, lanes, person, from, count int) {
	used := simd.Padded(count)
	for d := range n.dimensions {
		row := dst[d*lanes:][:lanes]
		if used > 0 {
			n.points.fill(row[:used], n.firstPerson+person, d, from)
			simd.NormalQuantile(row[:used], row[:used])
		}
		clear(row[count:])
	}
}

func divide(vector []float64, by int) {
	var divisor [simd.Width]float64
	simd.Fill(divisor[:], float64(by))
	simd.Div(vector, vector, divisor[:])
}
