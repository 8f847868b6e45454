package main

import (
	"gochoice/gocore/bayes"
	"gochoice/gocore/likelihood"
	"gochoice/gocore/model"
)

func init() {
	register("bayes_check", func(c *call) error { _, err := posteriorOf(c); return err })
	register("bayes_sample", samplePosterior)
}

// posteriorOf holds the parameters numbered in fixed at fixed_values. With the field
// wishart, which has the degrees of freedom, the scale and the means' precision, it has that prior.
func posteriorOf(c *call) (*bayes.Model, error) {
	s := sessionOf(c)
	parameters := s.spec.Parameters
	settings := bayes.Settings{
		Held: map[int]float64{}, Positive: parametersIn(c, "positive", len(parameters)), Classes: c.integer("bayes_components", 1),
		Lower: sameLength(c.doubles("lower"), parameters, "lower"), Upper: sameLength(c.doubles("upper"), parameters, "upper"),
	}
	fixed := parametersIn(c, "fixed", len(parameters))
	for i, value := range sameLength(c.doubles("fixed_values"), fixed, "fixed_values") {
		settings.Held[fixed[i]] = value
	}
	if w := sameLength(c.doubles("wishart"), make([]float64, 3), "wishart"); w != nil {
		settings.Wishart = &bayes.Wishart{DF: w[0], Scale: w[1], MeanPrecision: w[2]}
	}
	if settings.Classes > maxClasses {
		rejectField("bayes_components", "a smaller number")
	}
	return bayes.NewModel(s.spec, s.data, settings)
}

// parametersIn reads numbers of parameters, and counts them from 0.
func parametersIn(c *call, name string, count int) []int {
	return collect(c.ints(name), func(number int32) int {
		if number < 1 || int(number) > count {
			rejectField(name, "numbers of parameters")
		}
		return int(number) - 1
	})
}

func countedFromOne[T int | int32](indexes []T) []int32 {
	return collect(indexes, func(i T) int32 { return int32(i + 1) })
}

// samplePosterior runs the chains from start: for bayes_iterations or, without that
// field, until they converge or reach max_iterations.
func samplePosterior(c *call) error {
	posterior, err := posteriorOf(c)
	if err != nil {
		return err
	}
	plan := bayes.Plan{
		Start: c.doubles("start"), Chains: c.integer("bayes_chains", 1), Warmup: c.integer("bayes_warmup", 0),
		Iterations: c.integer("bayes_iterations", c.integer("max_iterations", 0)), UntilConverged: !c.has("bayes_iterations"),
		Seed: uint64(c.integer("bayes_seed", 1)), Limits: limitsOf(c), Progress: c.progress,
	}
	result, err := posterior.Sample(c.ctx, plan)
	if err != nil {
		return err
	}
	c.setMatrix("draws", plan.Chains*result.Iterations, len(result.Diagnoses), result.Draws)
	c.setStrings("summary_names", posterior.SummaryNames())
	c.setInts("specific", countedFromOne(posterior.Mixture.Specific))
	c.setStrings("prior_laws", posterior.Laws)
	c.setDoubles("prior_centres", posterior.Centre)
	c.setDoubles("prior_scales", posterior.Scales)
	setDiagnoses(c, result)
	setPersons(c, result)
	return nil
}

func setDiagnoses(c *call, result *bayes.Result) {
	c.setDoubles("rhat", collect(result.Diagnoses, func(d bayes.Diagnosis) float64 { return d.RHat }))
	c.setDoubles("ess_bulk", collect(result.Diagnoses, func(d bayes.Diagnosis) float64 { return d.Bulk }))
	c.setDoubles("ess_tail", collect(result.Diagnoses, func(d bayes.Diagnosis) float64 { return d.Tail }))
	c.setInts("monitored", countedFromOne(result.Monitored))
	c.setFlag("converged", result.Converged)
}

func setPersons(c *call, result *bayes.Result) {
	persons, kept := sessionOf(c).data.Persons(), len(result.Kept)
	c.setInts("kept", countedFromOne(result.Kept))
	c.setMatrix("persons", len(result.Persons)/kept, kept, result.Persons)
	if result.Classes != nil {
		c.setInts("classes", countedFromOne(result.Classes))
	}
	half := len(result.TasteMoments) / 2
	c.setMatrix("mean", persons, half/persons, result.TasteMoments[:half])
	c.setMatrix("square", persons, half/persons, result.TasteMoments[half:])
}

// readMixture repeats the model as mixture_classes classes, which differ in mixture_parameters.
func readMixture(c *call, spec *model.Spec) error {
	classes, count := c.integer("mixture_classes", 1), len(spec.Parameters)
	if classes == 1 {
		return nil
	}
	if classes < 1 || classes > maxClasses {
		rejectField("mixture_classes", "a number of classes")
	}
	return model.Mixture{Parameters: count, Specific: parametersIn(c, "mixture_parameters", count), Classes: classes}.Apply(spec)
}

// expectOverSample averages over the persons' posterior draws that come with the call.
func expectOverSample(c *call, q *likelihood.Expectation) ([]float64, error) {
	sample := likelihood.Sample{
		Persons: sessionOf(c).data.Persons(), Shifts: c.doubles("sample_shifts"),
		Draws: c.doubles("sample_draws"), Classes: c.ints("sample_classes"),
	}
	return q.OverSample(c.ctx, c.doubles("at"), sample, limitsOf(c))
}
