package draws

import (
	"math"

	"gochoice/gocore/fault"
)

// matrix reads the user's draws where they lie.
type matrix struct {
	values                  []float64
	rows, count, dimensions int
}

func newMatrix(s Settings) (Source, error) {
	m := &matrix{s.Matrix, s.Persons * s.Count, s.Count, s.Dimensions}
	if float64(len(m.values)) != float64(s.Persons)*float64(s.Count)*float64(s.Dimensions) {
		return nil, fault.New(fault.Argument,
			"The draw matrix has %d values.\nIt needs %d rows (%d persons with %d draws each) and %d columns.",
			len(m.values), m.rows, s.Persons, s.Count, s.Dimensions)
	}
	for i, value := range m.values {
		if !(math.Abs(value) <= math.MaxFloat64) {
			return nil, fault.New(fault.Argument,
				"The draw matrix has a missing or infinite value in row %d, column %d.\n"+
					"It must hold standard normal draws; note that qnorm() of 0 or 1 is infinite.",
				i%m.rows+1, i/m.rows+1)
		}
	}
	return m, nil
}

func (m *matrix) Dimensions() int { return m.dimensions }

func (m *matrix) Fill(dst []float64, lanes, person, from, count int) {
	copyRows(dst, lanes, m.dimensions, m.values, person*m.count+from, m.rows, count)
}

// copyRows fills each row of the block dst with count values and then zeros. The
// values of row d start at first + d*stride.
func copyRows(dst []float64, lanes, rows int, values []float64, first, stride, count int) {
	for d := range rows {
		row := dst[d*lanes:][:lanes]
		copy(row, values[first+d*stride:][:count])
		clear(row[count:])
	}
}
