package main

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
	"gochoice/gocore/likelihood"
	"gochoice/gocore/model"
	"gochoice/gocore/taste"
)

// These operations number a model's coefficients: the random ones first, then
// all the parameters.
func init() {
	register("taste_moments", overTastes(tasteMoments))
	register("taste_quantiles", overTastes(tasteQuantiles))
	register("taste_correlations", overTastes(tasteCorrelations))
	register("class_shares", overTastes(classShares))
	register("linear_parameters", linearParameters)
	register("sharing_parameters", sharingParameters)
	register("varying_tastes", varyingTastes)
	register("surplus", surplus)
}

// overTastes makes an operation that describes coefficients, or with price their
// willingness to pay, at the parameters at, in one class or in all.
func overTastes(describe func(*call, *taste.Population, []taste.Quantity) error) func(*call) error {
	return func(c *call) error {
		s := sessionOf(c)
		p := &taste.Population{
			Spec: s.spec.WithTasksAsPersons(), Data: s.data, Parameters: c.doubles("at"), Class: c.integer("class", 0) - 1,
			Points: c.integer("points", 1<<15), Stretch: c.double("stretch", 1),
		}
		if err := s.spec.CheckParameters(p.Parameters); err != nil {
			return err
		}
		if p.Class < taste.Everyone || p.Class >= len(s.spec.Classes) {
			rejectField("class", "one of the model's classes, or 0 for all")
		}
		if p.Points < 2 || p.Points > 1<<20 || p.Points%2 != 0 {
			rejectField("points", "an even number up to 2^20")
		}
		quantities := collect(c.ints("coefficients"), func(k int32) taste.Quantity { return coefficientOf(p.Spec, int(k)) })
		if c.has("price") {
			for class, price := range coefficientOf(p.Spec, c.integer("price", 0)) {
				for _, q := range quantities {
					q[class] = s.spec.Graph.Neg(s.spec.Graph.Div(q[class], price))
				}
			}
		}
		return describe(c, p, quantities)
	}
}

func coefficientOf(spec *model.Spec, number int) taste.Quantity {
	if number < 1 || number > len(spec.RandomNames)+len(spec.Parameters) {
		rejectField("coefficients", "numbers of random coefficients or parameters")
	}
	return collect(spec.Classes, func(class model.Class) expr.Node {
		return slices.Concat(class.Random, spec.ParameterNodes())[number-1]
	})
}

// eachTaste sets the output values to what describe gives for each item in turn.
func eachTaste[T any](c *call, items []T, describe func(T) ([]float64, error)) error {
	values := []float64{}
	for _, item := range items {
		if err := c.ctx.Err(); err != nil {
			return err
		}
		more, err := describe(item)
		if err != nil {
			return err
		}
		values = append(values, more...)
	}
	c.setDoubles("values", values)
	return nil
}

func tasteMoments(c *call, p *taste.Population, quantities []taste.Quantity) error {
	return eachTaste(c, quantities, func(q taste.Quantity) ([]float64, error) {
		mean, deviation, err := p.Moments(q)
		return []float64{mean, deviation}, err
	})
}

func tasteQuantiles(c *call, p *taste.Population, quantities []taste.Quantity) error {
	return eachTaste(c, quantities, func(q taste.Quantity) ([]float64, error) {
		return p.Quantiles(q, c.doubles("probabilities"))
	})
}

// tasteCorrelations takes the coefficients two by two.
func tasteCorrelations(c *call, p *taste.Population, quantities []taste.Quantity) error {
	if len(quantities)%2 != 0 {
		rejectField("coefficients", "pairs")
	}
	return eachTaste(c, slices.Collect(slices.Chunk(quantities, 2)), func(pair []taste.Quantity) ([]float64, error) {
		correlation, err := p.Correlation(pair[0], pair[1])
		return []float64{correlation}, err
	})
}

func classShares(c *call, p *taste.Population, _ []taste.Quantity) (err error) {
	shares := make([]float64, len(p.Spec.Classes))
	for class := 0; class < len(shares) && err == nil; class++ {
		shares[class], err = p.Share(class)
	}
	c.setDoubles("values", shares)
	return err
}

func linearParameters(c *call) error {
	c.setInts("parameters", collect(taste.LinearParameters(sessionOf(c).spec), func(k int) int32 { return int32(k + 1) }))
	return nil
}

// sharingParameters is taste.Sharing for one coefficient.
func sharingParameters(c *call) error {
	spec := sessionOf(c).spec
	others := taste.Sharing(spec, coefficientOf(spec, c.integer("coefficient", 0)), c.flag("scales", false))
	c.setInts("parameters", countedFromOne(others))
	return nil
}

// varyingTastes says of each random coefficient whether it differs within some class.
func varyingTastes(c *call) error {
	spec := sessionOf(c).spec
	varies := make([]int32, len(spec.RandomNames))
	for _, class := range spec.Classes {
		for k, n := range class.Random {
			if !spec.Graph.DependsOnlyOn(n, expr.Parameters) {
				varies[k] = 1
			}
		}
	}
	c.setInts("varies", varies)
	return nil
}

// surplus gives each task's mean of the log-sum over the coefficient divisor. It
// takes its data and draws as predict does.
func surplus(c *call) error {
	q, err := expectationOf(c)
	if err != nil {
		return err
	}
	logSum := likelihood.LogSum(q.Spec, q.Data)
	if logSum == nil {
		return fault.New(fault.Unsupported, "Welfare needs a log-sum, which only logit and nested logit models have.")
	}
	price := coefficientOf(q.Spec, c.integer("divisor", 0))
	q.Outputs = func(class int) []expr.Node { return []expr.Node{q.Spec.Graph.Div(logSum(class)[0], price[class])} }
	values, err := expect(c, q, c.flag("conditional", false))
	c.setDoubles("values", values)
	return err
}
