package bayes

import (
	"cmp"
	"math"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/model"
)

// A parameter's unit is the value at which it moves the predictors by about 1: within a
// task for a choice, and relative to the response for a measurement. So it follows the
// units of the data, and does not depend on what was chosen. These parameters have no
// such size, and take fixed units.
const (
	logUnit      = 0.25 // the logarithm of a coefficient, which is centred on that of its unit
	exponentUnit = 0.4  // any other term of an exponent, over the size of what it multiplies
	ratioUnit    = 0.25 // a divisor or a power, which is centred on 1
)

// logOfNothing stands for the logarithm of a coefficient of 0.
const logOfNothing = -700

// unitFinder starts with every coefficient at 0. A parameter that has no effect there, as
// a willingness to pay has none without its scale, is measured again once the others are
// at their units.
type unitFinder struct {
	spec          *model.Spec
	data          *model.Data
	at            []float64
	isLog         []bool
	gauges        [][]gauge // by parameter
	centre, units []float64
	widest        float64 // the largest size of a measurement, or 1
}

// gauge is a part of a parameter's squared effect: the mean of a node over tasks, times a weight.
type gauge struct {
	data   *model.Data
	node   expr.Node
	weight float64
}

// findUnits returns the centre and the unit of each parameter.
func findUnits(spec *model.Spec, data *model.Data, held map[int]float64) (centre, units []float64) {
	count := len(spec.Parameters)
	f := &unitFinder{
		spec: spec, data: data, at: make([]float64, count), isLog: make([]bool, count), gauges: make([][]gauge, count),
		centre: make([]float64, count), units: make([]float64, count), widest: 1,
	}
	var predictors []expr.Node
	for _, component := range spec.Classes[0].Components {
		f.gaugeComponent(component)
		predictors = append(predictors, component.Predictors...)
	}
	f.examine(predictors)
	for p, value := range held {
		f.at[p], f.centre[p], f.units[p] = value, value, 1
	}
	for f.measure() {
	}
	for p := range f.units {
		f.units[p] = cmp.Or(f.units[p], f.widest)
	}
	return f.centre, f.units
}

// slopesOf returns a node's derivative in each parameter, with every draw at 1.
func (f *unitFinder) slopesOf(n expr.Node) []expr.Node {
	g, ones := f.spec.Graph, map[expr.Node]expr.Node{}
	for d := range f.spec.Dimensions {
		ones[g.Draw(d)] = expr.One
	}
	return g.Substitute(g.Gradient(n, f.spec.ParameterNodes()), ones)
}

func (f *unitFinder) gaugeComponent(c model.Component) {
	g, data, weight := f.spec.Graph, cmp.Or(c.Data, f.data), 1.0
	if family.IsMeasurement(c.Family) {
		if size := f.meanOf(data, g.Select(c.Skipped, expr.Zero, g.Mul(c.Outcome, c.Outcome))); size > 0 {
			weight, f.widest = 1/size, max(f.widest, math.Sqrt(size))
		}
	}
	var slopes [][]expr.Node
	for _, predictor := range c.Predictors {
		slopes = append(slopes, f.slopesOf(predictor))
	}
	available := c.Task(g, data).Available
	for p := range f.gauges {
		own := expr.Leaves(len(slopes), func(j int) expr.Node { return slopes[j][p] })
		if square := g.Select(c.Skipped, expr.Zero, meanSquare(g, own, available)); square != expr.Zero {
			f.gauges[p] = append(f.gauges[p], gauge{data, square, weight})
		}
	}
}

// meanSquare is the variance over the available alternatives, if there is a value for each.
func meanSquare(g *expr.Graph, values, available []expr.Node) expr.Node {
	isChoice := len(values) > 1 && len(values) == len(available)
	if !isChoice {
		available = slices.Repeat([]expr.Node{expr.One}, len(values))
	}
	mean := func(of func(value expr.Node) expr.Node) expr.Node {
		terms := expr.Leaves(len(values), func(j int) expr.Node { return g.Select(available[j], of(values[j]), expr.Zero) })
		return g.Div(g.Sum(terms...), g.Sum(available...))
	}
	centre := expr.Zero
	if isChoice {
		centre = mean(func(value expr.Node) expr.Node { return value })
	}
	return mean(func(value expr.Node) expr.Node { return g.Pow(g.Sub(value, centre), g.Constant(2)) })
}

// examine finds the parameters in exponents, divisors and powers.
func (f *unitFinder) examine(predictors []expr.Node) {
	g, inExponent := f.spec.Graph, make([]bool, len(f.at))
	for _, n := range g.Reachable(predictors, nil) {
		term := g.Term(n)
		if second := g.Term(term.Args[1]); (term.Op == expr.OpDiv || term.Op == expr.OpPow) && second.Op == expr.OpParameter {
			f.at[second.Index], f.centre[second.Index], f.units[second.Index] = 1, 1, ratioUnit
		}
		if term.Op != expr.OpExp {
			continue
		}
		for p, slope := range f.slopesOf(term.Args[0]) {
			if slope == expr.Zero || inExponent[p] {
				continue
			}
			inExponent[p] = true
			if f.isLog[p] = g.Gradient(term.Args[0], []expr.Node{g.Parameter(p)})[0] == expr.One; f.isLog[p] {
				f.at[p] = logOfNothing
			} else {
				f.gauges[p] = []gauge{{f.data, g.Mul(slope, slope), 1 / (exponentUnit * exponentUnit)}}
			}
		}
	}
}

// measure gives a unit to each parameter that now has an effect, and reports whether any had.
func (f *unitFinder) measure() (found bool) {
	next := slices.Clone(f.at)
	for p := range f.units {
		if f.units[p] > 0 {
			continue
		}
		unit := 1 / math.Sqrt(f.squaredEffect(p))
		if !(unit > 0 && unit < 1e100) {
			continue
		}
		found, f.units[p] = true, unit
		if f.isLog[p] {
			next[p], f.centre[p], f.units[p] = math.Log(unit), math.Log(unit), logUnit
		} else if f.spec.Roles[p].Name != model.Spread {
			next[p] = unit
		}
	}
	f.at = next
	return found
}

func (f *unitFinder) squaredEffect(p int) (sum float64) {
	defer func(before float64) { f.at[p] = before }(f.at[p])
	f.at[p] = 0
	for _, gauge := range f.gauges[p] {
		sum += gauge.weight * f.meanOf(gauge.data, gauge.node)
	}
	return sum
}

// meanOf averages a node over the tasks in which it is finite.
func (f *unitFinder) meanOf(data *model.Data, n expr.Node) float64 {
	reader := data.Project(f.spec.Graph, []expr.Node{n}, f.spec.ParameterNodes()).NewReader(f.at)
	sum, count := 0.0, 0.0
	for from := 0; from < data.Tasks(); from += model.ReadLanes {
		to := min(from+model.ReadLanes, data.Tasks())
		reader.ReadRange(from, to)
		for lane := range to - from {
			if value := reader.At(0, lane); isFinite(value) {
				sum, count = sum+value, count+1
			}
		}
	}
	return sum / max(count, 1)
}

func isFinite(x float64) bool { return x-x == 0 }
