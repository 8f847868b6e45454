package main

import (
	"gochoice/gocore/draws"
	"gochoice/gocore/simd"
)

func init() { register("halton", haltonMatrix) }

// haltonMatrix gives standard normal Halton draws as a matrix of points by
// dimensions, having dropped drop points.
func haltonMatrix(c *call) error {
	const chunk = 1024
	points, dimensions := c.integer("points", 0), c.integer("dimensions", 0)
	source, err := draws.New(draws.Settings{Kind: "halton", Count: points, Dimensions: dimensions, Persons: 1, Drop: c.integer("drop", 0)})
	if err != nil {
		return err
	}
	if err := limitsOf(c).Allow(2*8*float64(points)*float64(dimensions), "the matrix of draws"); err != nil {
		return err
	}
	matrix, block := make([]float64, points*dimensions), make([]float64, chunk*dimensions)
	for from := 0; from < points; from += chunk {
		if err := c.ctx.Err(); err != nil {
			return err
		}
		count := min(chunk, points-from)
		lanes := simd.Padded(count)
		source.Fill(block[:lanes*dimensions], lanes, 0, from, count)
		for d := range dimensions {
			copy(matrix[d*points+from:], block[d*lanes:][:count])
		}
	}
	c.setMatrix("draws", points, dimensions, matrix)
	return nil
}
