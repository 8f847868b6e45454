// Package taste describes how coefficients, and ratios of them such as
// willingness to pay, are distributed over a model's population: its persons,
// latent classes and draws.
package taste

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
)

// Everyone stands for all latent classes together.
const Everyone = -1

// Quantity is an expression of parameters, draws and person-level data, as a
// node for each class.
type Quantity []expr.Node

// Population is a model's population at given parameters. Its methods add to the
// model's graph, so they are not safe for concurrent use.
type Population struct {
	Spec       *model.Spec
	Data       *model.Data
	Parameters []float64
	Class      int     // the one class to describe, or Everyone
	Points     int     // the size of a sample, where no grid serves
	Stretch    float64 // multiplies the draws: 1, or more to look far into the tails
}

// Share returns the part of the population that is in a class.
func (p *Population) Share(class int) (float64, error) {
	share := p.Spec.Graph.Exp(p.Spec.Classes[class].LogShare)
	values, weights, err := p.evaluate([]expr.Node{share}, false)
	if err != nil {
		return 0, err
	}
	return stat.Mean(values[0], weights), nil
}

// Moments returns the mean and the standard deviation of q.
func (p *Population) Moments(q Quantity) (mean, deviation float64, err error) {
	values, weights, err := p.overClasses(true, q)
	if err != nil {
		return 0, 0, err
	}
	mean, variance := stat.PopMeanVariance(values[0], weights)
	return mean, math.Sqrt(max(variance, 0)), nil
}

// Correlation returns the correlation of a and b, or NaN if one does not vary.
func (p *Population) Correlation(a, b Quantity) (float64, error) {
	values, weights, err := p.overClasses(true, a, b)
	if err != nil || floats.Min(values[0]) == floats.Max(values[0]) || floats.Min(values[1]) == floats.Max(values[1]) {
		return math.NaN(), err
	}
	return stat.Correlation(values[0], values[1], weights), nil
}

// Quantiles returns the quantiles of q at probabilities between 0 and 1.
func (p *Population) Quantiles(q Quantity, probabilities []float64) ([]float64, error) {
	values, weights, err := p.overClasses(false, q)
	if err != nil {
		return nil, err
	}
	quantiles := make([]float64, len(probabilities))
	if floats.HasNaN(values[0]) {
		floats.AddConst(math.NaN(), quantiles)
		return quantiles, nil
	}
	sorted, cumulative := distribution(values[0], weights)
	at := func(probability float64) float64 {
		i, _ := slices.BinarySearch(cumulative, probability*cumulative[len(cumulative)-1])
		return sorted[min(i, len(sorted)-1)]
	}
	for i, probability := range probabilities {
		const tie = 1e-10 // a probability that falls between two points takes their mean
		quantiles[i] = at(probability-tie)/2 + at(probability+tie)/2
	}
	return quantiles, nil
}

// distribution sorts values, and gives the weight up to and including each.
func distribution(values, weights []float64) (sorted, cumulative []float64) {
	points := make([][2]float64, len(values))
	for i := range points {
		points[i] = [2]float64{values[i], weights[i]}
	}
	slices.SortFunc(points, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	for i, point := range points {
		values[i], weights[i] = point[0], point[1]
	}
	return values, floats.CumSum(weights, weights)
}

// overClasses joins the classes' weighted points.
func (p *Population) overClasses(onGrid bool, quantities ...Quantity) (values [][]float64, weights []float64, err error) {
	values = make([][]float64, len(quantities))
	for class := range p.Spec.Classes {
		if p.Class != Everyone && p.Class != class {
			continue
		}
		nodes := expr.Leaves(len(quantities), func(i int) expr.Node { return quantities[i][class] })
		part, partWeights, err := p.inClass(class, nodes, onGrid)
		if err != nil {
			return nil, nil, err
		}
		share := 1.0
		if p.Class == Everyone {
			if share, err = p.Share(class); err != nil {
				return nil, nil, err
			}
		}
		floats.Scale(share/floats.Sum(partWeights), partWeights)
		weights = append(weights, partWeights...)
		for i := range values {
			values[i] = append(values[i], part[i]...)
		}
	}
	return values, weights, nil
}

// inClass evaluates nodes over a class. Where they read a person's data, that
// person counts by their chance of being in the class.
func (p *Population) inClass(class int, nodes []expr.Node, onGrid bool) (values [][]float64, weights []float64, err error) {
	g := p.Spec.Graph
	if !slices.ContainsFunc(nodes, func(n expr.Node) bool { return g.DependsOn(n, expr.Data) }) {
		return p.evaluate(nodes, onGrid)
	}
	values, weights, err = p.evaluate(append(nodes, g.Exp(p.Spec.Classes[class].LogShare)), onGrid)
	if err == nil {
		floats.Mul(weights, values[len(nodes)])
	}
	return values, weights, err
}

// LinearParameters lists the parameters that are plain coefficients: they
// multiply only data in the utilities, and are no part of a random coefficient.
func LinearParameters(spec *model.Spec) (linear []int) {
	g, class, parameters := spec.Graph, spec.Classes[0], spec.ParameterNodes()
	slopes := make([][]expr.Node, len(parameters))
	for _, utility := range class.Components[0].Predictors {
		for k, slope := range g.Gradient(utility, parameters) {
			if slope != expr.Zero {
				slopes[k] = append(slopes[k], slope)
			}
		}
	}
	inRandom := g.Reachable(class.Random, nil)
	bends := func(slope expr.Node) bool { return !g.DependsOnlyOn(slope, expr.Data) }
	for k, parameter := range parameters {
		if len(slopes[k]) > 0 && !slices.ContainsFunc(slopes[k], bends) && !slices.Contains(inRandom, parameter) {
			linear = append(linear, k)
		}
	}
	return linear
}
