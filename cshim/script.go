package main

import (
	"errors"

	"gochoice/gocore/draws"
	"gochoice/gocore/likelihood"
	"gochoice/gocore/model"
	"gochoice/gocore/script"
)

// Written-out utilities. An operation that takes the text, as script, and finds
// a mistake in it returns problem, line and column, and does not fail.
func init() {
	register("script", reportingMistakes(describeScript))
	register("script_incomplete", reportingMistakes(incompleteTasks))
	register("script_diagnose", reportingMistakes(diagnoseScript))
	register("script_utilities", reportingMistakes(scriptUtilities))
	register("script_splits", scriptSplits)
}

func reportingMistakes(operation func(*call, *script.Script) error) func(*call) error {
	return func(c *call) error {
		parsed, err := script.Parse(c.text("script", ""), c.strings("known_columns"))
		if err == nil {
			err = operation(c, parsed)
		}
		var mistake *script.Mistake
		if !errors.As(err, &mistake) {
			return err
		}
		c.setText("problem", mistake.Error())
		c.setInteger("line", mistake.Line)
		c.setInteger("column", mistake.Column)
		return nil
	}
}

// readScript gives the operation "model" its specification. The data are wide,
// with the script's inputs as columns, and parameters gives the parameters' order.
func readScript(c *call, data *model.Data) (*model.Spec, error) {
	parsed, err := script.Parse(c.text("script", ""), nil)
	if err != nil {
		return nil, err
	}
	if err := parsed.CheckData(data); err != nil {
		return nil, err
	}
	return parsed.Spec(c.strings("parameters"))
}

// describeScript lists a script's names, having checked them against
// known_columns and known_parameters where those are given.
func describeScript(c *call, s *script.Script) error {
	if c.has("known_columns") {
		if err := s.CheckColumns(c.strings("known_columns")); err != nil {
			return err
		}
	}
	if c.has("known_parameters") {
		if err := s.CheckParameters(c.strings("known_parameters")); err != nil {
			return err
		}
	}
	c.setStrings("parameters", script.Texts(s.Parameters))
	c.setStrings("idle_parameters", s.IdleParameters())
	c.setStrings("columns", script.Texts(s.Columns))
	c.setStrings("indicator_columns", s.IndicatorColumns())
	c.setStrings("draws", script.Texts(s.Draws))
	c.setStrings("utilities", script.Texts(s.Utilities))
	c.setStrings("alternatives", s.Alternatives())
	c.setStrings("indicators", script.Texts(s.Indicators))
	c.setStrings("random", script.Texts(s.Random))
	c.setFlag("renumbered", s.Renumbered)

	inputs := s.Inputs()
	c.setInts("input_columns", collect(inputs, func(i script.Input) int32 { return int32(i.Column + 1) }))
	c.setStrings("input_forms", collect(inputs, script.Input.Form))
	return nil
}

// incompleteTasks takes the data of the operation "model". It gives for each
// task a column whose missing value reaches an available utility, or 0.
func incompleteTasks(c *call, s *script.Script) error {
	data := readData(c)
	if err := data.Check(); err != nil {
		return err
	}
	columns, err := s.IncompleteTasks(c.ctx, data)
	c.setInts("columns", collect(columns, func(column int) int32 { return int32(column + 1) }))
	return err
}

// diagnoseScript looks for a task and a statement that are not finite at the
// parameters at: with each person's first draw, or with all if thorough.
func diagnoseScript(c *call, s *script.Script) error {
	sample, err := scriptSample(c)
	if err != nil {
		return err
	}
	thorough := c.flag("thorough", false)
	if !thorough {
		sample.Count = 1
	}
	finding, err := s.Diagnose(c.ctx, sample, thorough)
	if finding == nil {
		return err
	}
	c.setInteger("task", finding.Task+1)
	c.setText("statement", finding.Statement)
	return finding.Mistake
}

// scriptUtilities gives the utilities at the parameters at, with a row for each draw of each task.
func scriptUtilities(c *call, s *script.Script) error {
	sample, err := scriptSample(c)
	if err != nil {
		return err
	}
	rows, columns := sample.Data.Tasks()*sample.Count, sample.Data.Alternatives
	const copies = 4 // here, in the host, and as the host arranges them
	if err := limitsOf(c).Allow(copies*8*float64(rows)*float64(columns), "the utilities of every draw"); err != nil {
		return err
	}
	values, err := s.UtilitiesByDraw(c.ctx, sample)
	if err == nil {
		c.setMatrix("utilities", rows, columns, values)
	}
	return err
}

// scriptSplits says whether every utility of the model is a sum of coefficients times data.
func scriptSplits(c *call) error {
	s := sessionOf(c)
	plans, err := model.Plans(s.spec, s.data)
	if err == nil {
		c.setFlag("splits", plans[0].Linear())
	}
	return err
}

// scriptSample takes the model's data with the call's draws; centred ones are left where they were drawn.
func scriptSample(c *call) (sample script.Sample, err error) {
	s, settings := sessionOf(c), samplingOf(c).Settings
	sample = script.Sample{Data: s.data, Parameters: s.spec.Parameters, Values: c.doubles("at"), Count: 1}
	if settings.Dimensions = s.spec.Dimensions; settings.Dimensions == 0 {
		return sample, nil
	}
	if settings.Kind == likelihood.Centred {
		settings.Kind = "sobol"
	}
	sample.Count = settings.Count
	sample.Draws, err = draws.New(settings)
	return sample, err
}
