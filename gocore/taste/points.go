package taste

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/draws"
	"gochoice/gocore/expr"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// A coefficient usually depends on the draws through one weighted sum of them,
// however many there are, and a ratio or a pair of coefficients through two. In
// that line or plane an even grid integrates to many digits, even a lognormal's
// variance, which a sample would put too low.
const gridRadius = 10.0

var gridSpacing = []float64{1, 0.005, 0.125} // by dimension

// points are weighted values of independent standard normal variables.
type points struct {
	coordinates [][]float64 // a row per variable
	weights     []float64
	persons     []int // whose data each point has; nil if no data are needed
}

// evaluate returns the values of nodes at points that represent one class.
func (p *Population) evaluate(nodes []expr.Node, onGrid bool) (values [][]float64, weights []float64, err error) {
	g := p.Spec.Graph
	columns, leaves := model.DataLeaves(g, nodes)
	basis := p.basis(nodes, len(columns) > 0)
	var at points
	switch {
	case len(columns) > 0:
		at, err = p.sampleByPerson(len(basis))
	case len(basis) == 0 || onGrid && len(basis) < len(gridSpacing):
		at = grid(len(basis))
	default:
		at, err = sample(len(basis), p.Points)
	}
	if err != nil {
		return nil, nil, err
	}
	program := tape.Compile(g, nodes, p.Spec.ParameterNodes(), slices.Concat(expr.Leaves(p.Spec.Dimensions, g.Draw), columns))
	return p.run(program, len(nodes), basis, leaves, at), at.weights, nil
}

func (p *Population) run(program *tape.Program, outputs int, basis [][]float64, leaves []expr.Term, at points) [][]float64 {
	const lanes = 32 * simd.Width
	dimensions := p.Spec.Dimensions
	machine, block := program.NewMachine(lanes), make([]float64, (dimensions+len(leaves))*lanes)
	machine.BindScalars(0, p.Parameters)
	machine.Run(0)
	values := make([][]float64, outputs)
	for from := 0; from < len(at.weights); from += lanes {
		count := min(lanes, len(at.weights)-from)
		clear(block)
		for r, direction := range basis {
			for d, loading := range direction {
				floats.AddScaled(block[d*lanes:][:count], p.Stretch*loading, at.coordinates[r][from:][:count])
			}
		}
		for i, leaf := range leaves {
			for lane, person := range at.persons[from:][:count] {
				block[(dimensions+i)*lanes+lane] = p.Data.Value(leaf, int(p.Data.FirstTask[person]))
			}
		}
		machine.BindBlock(1, 0, block, lanes)
		machine.Run(1)
		for i := range values {
			for lane := range count {
				values[i] = append(values[i], machine.At(i, lane))
			}
		}
	}
	return values
}

// basis returns orthonormal directions, in the space of the draws, outside which
// the nodes do not change. With data it has every draw that the nodes use.
func (p *Population) basis(nodes []expr.Node, withData bool) (basis [][]float64) {
	g := p.Spec.Graph
	drawNodes := expr.Leaves(p.Spec.Dimensions, g.Draw)
	linear := model.LinearNodes(g, nodes)
	isIndex := func(n expr.Node) bool { return linear[n] || !g.DependsOn(n, expr.Draws) }
	if withData {
		isIndex = func(n expr.Node) bool { return g.Term(n).Op == expr.OpDraw }
	}
	parameter := func(leaf expr.Term) float64 { return p.Parameters[leaf.Index] }
	for _, index := range g.Frontier(nodes, isIndex) {
		direction := make([]float64, len(drawNodes))
		for d, slope := range g.Gradient(index, drawNodes) {
			direction[d] = g.Value(slope, parameter)
		}
		length := floats.Norm(direction, 2)
		for _, earlier := range basis {
			floats.AddScaled(direction, -floats.Dot(direction, earlier), earlier)
		}
		if rest := floats.Norm(direction, 2); rest > 1e-8*length {
			floats.Scale(1/rest, direction)
			basis = append(basis, direction)
		}
	}
	return basis
}

// grid covers a ball in up to two dimensions, with the normal density as weights.
func grid(dimensions int) points {
	spacing := gridSpacing[dimensions]
	var reach [2]int
	for d := range dimensions {
		reach[d] = int(gridRadius / spacing)
	}
	var x, y, weights []float64
	for i := -reach[0]; i <= reach[0]; i++ {
		for j := -reach[1]; j <= reach[1]; j++ {
			u, v := float64(i)*spacing, float64(j)*spacing
			if square := u*u + v*v; square <= gridRadius*gridRadius {
				x, y, weights = append(x, u), append(y, v), append(weights, math.Exp(-square/2))
			}
		}
	}
	return points{coordinates: [][]float64{x, y}[:dimensions], weights: weights}
}

// sample returns an even count of Sobol points, each followed by its negative.
func sample(dimensions, count int) (points, error) {
	at := points{weights: slices.Repeat([]float64{1}, count)}
	if dimensions == 0 {
		return at, nil
	}
	source, err := draws.New(draws.Settings{Kind: "sobol", Count: count / 2, Dimensions: dimensions, Persons: 1, Seed: 1})
	if err != nil {
		return at, err
	}
	lanes := simd.Padded(count / 2)
	block := make([]float64, dimensions*lanes)
	source.Fill(block, lanes, 0, 0, count/2)
	for row := range slices.Chunk(block, lanes) {
		mirrored := make([]float64, 0, count)
		for _, z := range row[:count/2] {
			mirrored = append(mirrored, z, -z)
		}
		at.coordinates = append(at.coordinates, mirrored)
	}
	return at, nil
}

// sampleByPerson deals a sample out to the persons, who keep their weights.
func (p *Population) sampleByPerson(dimensions int) (points, error) {
	persons, each := p.Data.Persons(), 1
	if dimensions > 0 {
		each = 2 * (p.Points/(2*persons) + 1)
	}
	at, err := sample(dimensions, persons*each)
	for i := range at.weights {
		at.persons = append(at.persons, i/each)
		at.weights[i] = p.Data.PersonWeight(i / each)
	}
	return at, err
}
