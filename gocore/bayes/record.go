package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gochoice/gocore/model"
	"gochoice/gocore/simd"
)

// record is what a chain keeps of its iterations after the warm-up.
type record struct {
	draws     [][]float64 // by iteration: the mixture's parameters, then the summaries
	snapshots []snapshot
	// A snapshot is taken every stride iterations. When there are more than capacity,
	// every other one goes and the stride doubles.
	stride, capacity int
}

// snapshot holds the persons at one iteration.
type snapshot struct {
	iteration int       // counted from 0
	z         []float64 // by person and draw
	classes   []int32   // by person; nil without a mixture
}

// sample runs the chain until it has so many draws.
func (c *chain) sample(iterations int, progress func()) {
	for len(c.draws) < iterations {
		c.iterate()
		c.draws = append(c.draws, slices.Concat(c.x, c.summaries(c.x)))
		c.sumTastes()
		if len(c.draws)%c.stride == 0 && len(c.snapshots) == c.capacity {
			c.stride *= 2
			c.snapshots = slices.DeleteFunc(c.snapshots, func(s snapshot) bool { return (s.iteration+1)%c.stride != 0 })
		}
		if len(c.draws)%c.stride == 0 {
			c.snapshots = append(c.snapshots, c.takeSnapshot())
		}
		progress()
	}
}

func (c *chain) sumTastes() {
	c.eachGroup(func(w *worker, g *group) {
		w.enter(w.taster, g, c.x)
		w.runDraws(w.taster, g.z)
		for i := range c.tastes {
			taste, sum, squares := w.taster.Output(i), w.row(g.tastes, i), w.row(g.tastes, len(c.tastes)+i)
			simd.Add(sum, sum, taste)
			simd.MulAdd(squares, taste, taste, squares)
		}
	})
}

func (c *chain) takeSnapshot() snapshot {
	persons, dimensions := c.data.Persons(), c.spec.Dimensions
	s := snapshot{iteration: len(c.draws) - 1, z: make([]float64, persons*dimensions)}
	if c.Mixture.Classes > 1 {
		s.classes = make([]int32, persons)
	}
	for _, g := range c.groups {
		for lane, person := range g.persons {
			for d := range dimensions {
				s.z[int(person)*dimensions+d] = g.z[d*c.lanes+lane]
			}
			for class := 1; class < c.Mixture.Classes; class++ {
				s.classes[person] += int32(class) * int32(g.members[class*c.lanes+lane])
			}
		}
	}
	return s
}

// SummaryNames names what is recorded beside the parameters: the standard deviations of
// correlated latents and, for a mixture, the means and standard deviations over all classes.
func (m *Model) SummaryNames() (names []string) {
	m.eachSummarised(func(b block, k int) {
		named := b.means[k]
		if named == model.None {
			named = b.factor[k][k].parameter
		}
		if m.Mixture.Classes > 1 {
			names = append(names, m.spec.Parameters[named])
		}
		names = append(names, "sd."+m.spec.Parameters[named])
	})
	return names
}

func (m *Model) eachSummarised(visit func(b block, k int)) {
	for _, b := range m.blocks {
		for k := range b.latents {
			if b.free && (len(b.latents) > 1 || m.Mixture.Classes > 1) {
				visit(b, k)
			}
		}
	}
}

func (c *chain) summaries(x []float64) (values []float64) {
	shares, positions := c.shares(x), c.workers[0].positions
	c.eachSummarised(func(b block, k int) {
		mean, variance := 0.0, 0.0
		for class, share := range shares {
			for _, e := range b.factor[k] {
				variance += share * math.Pow(e.at(x, positions[class]), 2)
			}
		}
		if len(shares) > 1 {
			for class, share := range shares {
				mean += share * x[positions[class][b.means[k]]]
			}
			for class, share := range shares {
				variance += share * math.Pow(x[positions[class][b.means[k]]]-mean, 2)
			}
			values = append(values, mean)
		}
		values = append(values, math.Sqrt(variance))
	})
	return values
}

func (m *Model) shares(x []float64) []float64 {
	shares := make([]float64, m.Mixture.Classes)
	for class := range shares {
		shares[class] = math.Exp(m.logOdds(x, class))
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}
