package main

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
	"gochoice/gocore/likelihood"
)

func init() {
	register("predict", predict)
	register("posteriors", posteriors)
	register("task_scores", taskScores)
}

// predict gives the mean probability, utility or logsum, as type says, in each
// task. With class, only that class's part of the mean.
func predict(c *call) error {
	q, err := expectationOf(c)
	if err == nil {
		err = refuseAmounts(q.Spec)
	}
	if err != nil {
		return err
	}
	switch c.text("type", "probability") {
	case "probability":
		if family.IsMeasurement(q.Spec.Classes[0].Components[0].Family) {
			return fault.New(fault.Unsupported, "This outcome is a measurement, so it has no alternatives, probabilities or shares.")
		}
		q.Outputs, q.NewErrors = likelihood.Probabilities(q.Spec, q.Data), true
	case "utility":
		q.Outputs = likelihood.Predictors(q.Spec)
	case "logsum":
		if q.Outputs = likelihood.LogSum(q.Spec, q.Data); q.Outputs == nil {
			return fault.New(fault.Unsupported, "This family has no log-sum in closed form.")
		}
	default:
		rejectField("type", "probability, utility or logsum")
	}
	if only, all := c.integer("class", 0)-1, q.Outputs; only >= 0 {
		q.Outputs = func(class int) []expr.Node {
			if class == only {
				return all(class)
			}
			return make([]expr.Node, len(all(class)))
		}
	}
	values, err := expect(c, q, c.flag("conditional", false))
	if err == nil {
		c.setMatrix("prediction", q.Data.Tasks(), len(values)/q.Data.Tasks(), values)
	}
	return err
}

// posteriors gives each person's mean and mean square of every random
// coefficient, and the probability of each class: given their choices, unless
// conditional is false.
func posteriors(c *call) error {
	q, err := expectationOf(c)
	if err != nil {
		return err
	}
	q.Outputs, q.PerPerson = likelihood.Tastes(q.Spec), true
	values, err := expect(c, q, c.flag("conditional", true))
	if err != nil {
		return err
	}
	persons, random := q.Data.Persons(), len(q.Spec.RandomNames)
	c.setMatrix("mean", persons, random, values[:persons*random])
	c.setMatrix("square", persons, random, values[persons*random:2*persons*random])
	c.setMatrix("class", persons, len(q.Spec.Classes), values[2*persons*random:])
	return nil
}

// taskScores splits the persons' scores, unweighted, between their tasks.
func taskScores(c *call) error {
	s := sessionOf(c)
	values, err := expect(c, &likelihood.Expectation{Spec: s.spec, Data: s.data, Outputs: likelihood.TaskScores(s.spec, s.data)}, true)
	if err != nil {
		return err
	}
	for p, sign := range signsOf(c) {
		for task := range s.data.Tasks() {
			values[p*s.data.Tasks()+task] *= sign
		}
	}
	c.setMatrix("scores", s.data.Tasks(), len(s.spec.Parameters), values)
	return nil
}

// expectationOf returns an expectation, still without outputs, over the model's
// own data or over new data. Those come with the fields of the operation "model",
// and persons says which of the model's persons each new one is.
func expectationOf(c *call) (*likelihood.Expectation, error) {
	fitted := sessionOf(c)
	if !c.has("alternatives") {
		return &likelihood.Expectation{Spec: fitted.spec, Data: fitted.data}, nil
	}
	target, err := readModel(c)
	if err != nil {
		return nil, err
	}
	target.watchGraph(c)
	if !slices.Equal(target.spec.Parameters, fitted.spec.Parameters) || target.spec.Dimensions != fitted.spec.Dimensions ||
		target.spec.TaskDimensions != fitted.spec.TaskDimensions {
		return nil, fault.New(fault.Unsupported, "The new data need parameters or draws that the fitted model lacks.")
	}
	q := &likelihood.Expectation{Spec: target.spec, Data: target.data, Persons: make([]int32, target.data.Persons())}
	for i := range q.Persons {
		q.Persons[i] = int32(i % fitted.data.Persons())
	}
	for i, person := range sameLength(c.ints("persons"), q.Persons, "persons") {
		if person < 1 || int(person) > fitted.data.Persons() {
			rejectField("persons", "indexes of the model's persons")
		}
		q.Persons[i] = person - 1
	}
	return q, nil
}

// expect averages at the parameters at, over the population or over each person's posterior.
func expect(c *call, q *likelihood.Expectation, conditional bool) ([]float64, error) {
	at := c.doubles("at")
	q.Shifts = c.doubles("posterior_shifts")
	if conditional && c.has("sample_draws") {
		return expectOverSample(c, q)
	}
	if conditional {
		evaluator, err := evaluatorOf(c, nil, limitsOf(c).Threads)
		if err != nil {
			return nil, err
		}
		return q.OverPosterior(c.ctx, at, evaluator)
	}
	nodes, err := populationNodes(c)
	if err != nil {
		return nil, err
	}
	return q.OverPopulation(c.ctx, likelihood.Signed(at, signsOf(c)), nodes, limitsOf(c))
}

func populationNodes(c *call) (likelihood.Nodes, error) {
	if samplingOf(c).Kind == likelihood.Centred {
		rejectField("draws_kind", "plain draws, for a mean over the population")
	}
	return nodesOf(c)
}
