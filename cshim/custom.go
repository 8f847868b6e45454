package main

import (
	"gochoice/gocore/custom"
	"gochoice/gocore/expr"
	"gochoice/gocore/model"
)

// Models whose expressions the host has recorded. Step i is step_ops[i], with three
// step_args and one of step_values: see custom.Step.
func init() { register("step_values", stepValues) }

// stepValues computes the steps named in roots at the parameters at, in each task of the
// data of the operation "model". It has no draws: the host gives them as columns.
func stepValues(c *call) error {
	data, g, at := readData(c), expr.NewGraph(), c.doubles("at")
	if err := data.Check(); err != nil {
		return err
	}
	nodes := custom.Lower(g, readSteps(c), custom.Leaves{Parameters: len(at), Columns: len(data.Columns)})
	roots := nodes.Of(wholeNumbers(c.doubles("roots")))
	if err := limitsOf(c).Allow(8*float64(data.Tasks())*float64(len(roots)), "the values to check"); err != nil {
		return err
	}
	c.setMatrix("values", data.Tasks(), len(roots), data.Values(g, roots, at))
	return nil
}

func readSteps(c *call) []custom.Step {
	ops, args, values := c.strings("step_ops"), c.ints("step_args"), c.doubles("step_values")
	if len(args) != 3*len(ops) || len(values) != len(ops) {
		rejectField("step_args", "three for each step, beside one of step_values")
	}
	steps := make([]custom.Step, len(ops))
	for i, op := range ops {
		steps[i] = custom.Step{Op: op, Args: [3]int{int(args[3*i]), int(args[3*i+1]), int(args[3*i+2])}, Value: values[i]}
	}
	return steps
}

// readCustom gives the operation "model" its specification, and reports parameter_uses.
// The fields outcome_* and taste_steps have the members of each class in turn.
func readCustom(c *call, data *model.Data) (*model.Spec, error) {
	m := &custom.Model{
		Steps: readSteps(c), Parameters: c.strings("parameters"), TasteNames: c.strings("taste_names"),
		Draws: countOf(c, "person_draws"), TaskDraws: countOf(c, "inner_draws"), ProbitDraws: countOf(c, "probit_draws"),
		Panel: c.flag("panel", false), Predicting: c.flag("predicting", false), Pilot: c.flag("pilot", false),
	}
	shares, outcomes, tastes := c.ints("membership_steps"), readOutcomes(c), wholeNumbers(c.doubles("taste_steps"))
	if len(shares) == 0 || len(shares) > maxClasses || len(outcomes)%len(shares) != 0 || len(tastes) != len(shares)*len(m.TasteNames) {
		rejectField("membership_steps", "one for each of at most 1000 classes, which have equally many outcomes and tastes")
	}
	each := len(outcomes) / len(shares)
	for k, share := range shares {
		m.Classes = append(m.Classes, custom.Class{
			Outcomes: outcomes[k*each:][:each], Tastes: tastes[k*len(m.TasteNames):][:len(m.TasteNames)], Membership: int(share),
		})
	}
	spec, uses, err := m.Build(data)
	if c.flag("with_uses", false) {
		c.setStrings("parameter_uses", collect(uses, func(use custom.Use) string { return string(use) }))
	}
	return spec, err
}

func readOutcomes(c *call) []custom.Outcome {
	families := c.strings("outcome_families")
	lists := func(name string) [][]int {
		values := c.doublesList("outcome_" + name)
		if values == nil {
			return make([][]int, len(families))
		}
		if len(values) != len(families) {
			rejectField("outcome_"+name, "a list with a member for each of outcome_families")
		}
		return collect(values, wholeNumbers)
	}
	predictors, shapes, nests, available, facts := lists("predictors"), lists("shapes"), lists("nests"), lists("available"), lists("facts")
	parents, allocated, offsets := lists("parents"), lists("allocated"), lists("offsets")
	counts, picked, stages := lists("counts"), lists("picked"), lists("stages")
	outcomes := make([]custom.Outcome, len(families))
	for i, name := range families {
		if len(facts[i]) != 4 {
			rejectField("outcome_facts", "the steps of the response and of skipping, the first probit draw, and 1 for once")
		}
		outcomes[i] = custom.Outcome{
			Family: name, Predictors: predictors[i], Shape: shapes[i], Nests: nests[i], Available: available[i],
			Response: facts[i][0], Skipped: facts[i][1], FirstDraw: facts[i][2], Once: facts[i][3] == 1,
			Parents: parents[i], Allocated: allocated[i], Offsets: offsets[i], Counts: counts[i], Picked: picked[i],
		}
		if len(stages[i]) == 2 { // their number, and 1 if the second picks the worst
			outcomes[i].Stages, outcomes[i].Worst = stages[i][0], stages[i][1] == 1
		}
	}
	return outcomes
}

func countOf(c *call, name string) int {
	count := c.integer(name, 0)
	if count < 0 || count > 1<<20 {
		rejectField(name, "a count of at most 2^20")
	}
	return count
}

func wholeNumbers(values []float64) []int {
	return collect(values, func(x float64) int { return int(x) })
}
