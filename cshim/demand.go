package main

import (
	"slices"

	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/likelihood"
	"gochoice/gocore/model"
)

func init() { register("demand", demand) }

// demand gives each task's mean amount of each good of an MDCEV model, and the
// chance of its participation, over at least so many error_draws. With sample, it
// gives one random outcome instead. New data come as for the operation "predict".
func demand(c *call) error {
	q, err := expectationOf(c)
	if err != nil {
		return err
	}
	forecast := &likelihood.Forecast{Expectation: *q, Errors: c.integer("error_draws", 4096), Seed: uint64(c.integer("error_seed", 1))}
	values, err := runForecast(c, forecast)
	if err != nil {
		return err
	}
	tasks, half := q.Data.Tasks(), len(values)/2
	c.setMatrix("amount", tasks, half/tasks, values[:half])
	c.setMatrix("participation", tasks, half/tasks, values[half:])
	return nil
}

func runForecast(c *call, forecast *likelihood.Forecast) ([]float64, error) {
	at := c.doubles("at")
	if c.flag("conditional", false) {
		evaluator, err := evaluatorOf(c, nil, limitsOf(c).Threads)
		if err != nil {
			return nil, err
		}
		return forecast.OverPosterior(c.ctx, at, evaluator)
	}
	nodes, err := populationNodes(c)
	if err != nil {
		return nil, err
	}
	average := forecast.OverPopulation
	if c.flag("sample", false) {
		average = forecast.Sample
	}
	return average(c.ctx, likelihood.Signed(at, signsOf(c)), nodes, limitsOf(c))
}

// refuseAmounts keeps the answers about a choice from a model of amounts.
func refuseAmounts(spec *model.Spec) error {
	if _, ok := spec.Classes[0].Components[0].Family.(family.Demand); ok {
		return fault.New(fault.Unsupported, "An MDCEV model has amounts of several goods, and no single choice with probabilities or shares.\n"+
			"`predict()` forecasts its demand, also for the `newdata` of a scenario.")
	}
	return nil
}

// readBasket reads how a formula states an MDCEV model. Its basket_columns hold the
// amounts, the prices and the budget.
func readBasket(c *call) family.Basket {
	if !c.has("mdcev_profile") {
		return family.Basket{}
	}
	columns := c.ints("basket_columns")
	if len(columns) != 3 || slices.Min(columns) < 1 || int(slices.Max(columns)) > len(c.doublesList("columns")) {
		rejectField("basket_columns", "the indexes of three columns")
	}
	return family.Basket{
		Profile: c.text("mdcev_profile", ""), Outside: c.integer("outside_good", 0) - 1,
		Amounts: int(columns[0]) - 1, Prices: int(columns[1]) - 1, Budget: int(columns[2]) - 1,
	}
}
