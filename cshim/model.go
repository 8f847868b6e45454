package main

import (
	"slices"

	"gochoice/gocore/fault"
	"gochoice/gocore/formula"
	"gochoice/gocore/model"
)

func init() { register("model", newModel) }

// newModel checks a model and its data, and describes its parameters. The data
// are packed when a likelihood is first asked for.
func newModel(c *call) error {
	s, err := readModel(c)
	if err != nil {
		return err
	}
	c.keep(s)
	c.setStrings("parameters", s.spec.Parameters)
	c.setStrings("random", s.spec.RandomNames)
	c.setInteger("dimensions", s.spec.Dimensions)
	c.setInteger("task_dimensions", s.spec.TaskDimensions)
	c.setInteger("classes", len(s.spec.Classes))
	c.setFlag("indicators", s.spec.HasIndicators())
	c.setFlag("linear_in_draws", s.spec.LinearInDraws())
	roles := s.spec.Roles
	c.setStrings("parameter_roles", collect(roles, func(r model.Role) string { return r.Name }))
	c.setInts("parameter_terms", collect(roles, func(r model.Role) int32 { return int32(r.Term + 1) }))
	c.setInts("parameter_dimensions", collect(roles, func(r model.Role) int32 { return int32(r.Dimension + 1) }))
	c.setInts("parameter_classes", collect(roles, func(r model.Role) int32 { return int32(r.Class + 1) }))
	return nil
}

func readModel(c *call) (s *session, err error) {
	s = &session{data: readData(c)}
	if err := s.data.Check(); err != nil {
		return nil, err
	}
	switch {
	case c.has("script"):
		s.spec, err = readScript(c, s.data)
	case c.has("step_ops"):
		s.spec, err = readCustom(c, s.data)
	default:
		s.spec, err = readFormula(c, s.data).Build()
	}
	if err == nil {
		err = readMixture(c, s.spec)
	}
	return s, err
}

// readData takes long data with full choice sets unless rows says otherwise, and
// one task per person unless person_tasks does.
func readData(c *call) *model.Data {
	data := &model.Data{
		Columns: c.doublesList("columns"), ColumnNames: c.strings("column_names"), Alternatives: c.integer("alternatives", 0),
		Rows: c.ints("rows"), Chosen: c.ints("chosen"), Weights: c.doubles("weights"),
	}
	if data.Alternatives < 1 {
		rejectField("alternatives", "a positive number")
	}
	if data.Rows == nil && len(data.Columns) > 0 {
		data.Rows = make([]int32, len(data.Columns[0]))
		for i := range data.Rows {
			data.Rows[i] = int32(i + 1)
		}
	}
	if !c.has("person_tasks") {
		return data.ByTask()
	}
	data.FirstTask = []int32{0}
	for person, tasks := range c.ints("person_tasks") {
		data.FirstTask = append(data.FirstTask, data.FirstTask[person]+tasks)
	}
	return data
}

// readFormula makes the k-th term a generic one on the k-th column unless told otherwise.
func readFormula(c *call, data *model.Data) *formula.Formula {
	f := &formula.Formula{
		Alternatives: data.Alternatives, Terms: readTerms(c, "term", data), Price: c.integer("price", 0) - 1,
		Classes: c.integer("classes", 1), Membership: readTerms(c, "membership", data), Scale: readTerms(c, "scale", data),
		Family: c.text("kernel", "logit"), Settings: readFamilySettings(c),
	}
	f.StageColumn = c.integer("stage_column", 0) - 1
	if stages := f.Settings.Order.Stages; stages > data.Alternatives || stages > 0 && (f.StageColumn < 0 || f.StageColumn >= len(data.Columns)) {
		rejectField("stage_column", "the index of a column, for no more stages than there are alternatives")
	}
	if f.Classes > maxClasses {
		fault.Abort(fault.New(fault.Argument, "A model can have at most %d classes, not %d.", maxClasses, f.Classes))
	}
	if f.Membership == nil {
		f.Membership = []formula.Term{{Name: "(Intercept)", Column: formula.None}}
	}
	readMixing(c, f.Terms, data)
	readFlags(c, "term_shared", f.Terms, func(t *formula.Term) { t.Shared = true })
	if c.has("term_scaled") {
		f.RandomScale = &formula.RandomScale{Covariates: readTerms(c, "scale_mean", data)}
		readFlags(c, "term_scaled", f.Terms, func(t *formula.Term) { t.Scaled = true })
	}
	f.Offsets, f.Sampling = readTerms(c, "offset", data), readSampling(c, len(data.Columns))
	f.Shifts = readShifts(c, len(f.Terms), len(data.Columns))
	return f
}

// readMixing reads how the terms vary. The k-th covariate is in the mean of the term covariate_of[k].
func readMixing(c *call, terms []formula.Term, data *model.Data) {
	for k, distribution := range sameLength(c.strings("term_distributions"), terms, "term_distributions") {
		terms[k].Distribution = distribution
	}
	readFlags(c, "term_correlated", terms, func(t *formula.Term) { t.Correlated = true })
	readFlags(c, "term_within", terms, func(t *formula.Term) { t.Within = true })
	readFlags(c, "term_only_within", terms, func(t *formula.Term) { t.OnlyWithin = true })
	for side, name := range []string{"term_lower", "term_upper"} {
		for k, bound := range sameLength(c.doubles(name), terms, name) {
			terms[k].Range[side] = bound
		}
	}
	covariates := readTerms(c, "covariate", data)
	for k, of := range sameLength(c.ints("covariate_of"), covariates, "covariate_of") {
		if of < 1 || int(of) > len(terms) {
			rejectField("covariate_of", "indexes of terms")
		}
		terms[of-1].Covariates = append(terms[of-1].Covariates, covariates[k])
	}
}

func readSampling(c *call, columns int) *formula.Sampling {
	if !c.has("correction_column") {
		return nil
	}
	s := &formula.Sampling{Correction: c.integer("correction_column", 0) - 1}
	for _, column := range c.ints("nest_columns") {
		s.NestColumns = append(s.NestColumns, int(column)-1)
	}
	isOutside := func(column int) bool { return column < 0 || column >= columns }
	if isOutside(s.Correction) || slices.ContainsFunc(s.NestColumns, isOutside) || len(s.NestColumns)%2 != 0 {
		rejectField("correction_column", "the index of a column, with pairs of them in nest_columns")
	}
	return s
}

// readFlags marks the terms for which an optional field is 1.
func readFlags(c *call, name string, terms []formula.Term, mark func(*formula.Term)) {
	for k, flag := range sameLength(c.ints(name), terms, name) {
		if flag == 1 {
			mark(&terms[k])
		}
	}
}

func readShifts(c *call, terms, columns int) (shifts []formula.Shift) {
	shifting, of, covariates := c.ints("shift_terms"), c.ints("shift_of"), c.ints("shift_columns")
	if len(of) != len(shifting) || len(covariates) != len(shifting) {
		rejectField("shift_terms", "as long as shift_of and shift_columns")
	}
	for k := range shifting {
		shift := formula.Shift{Term: int(shifting[k]) - 1, Of: int(of[k]) - 1, Column: int(covariates[k]) - 1}
		if min(shift.Term, shift.Of, shift.Column) < 0 || max(shift.Term, shift.Of) >= terms || shift.Column >= columns {
			rejectField("shift_terms", "indexes of terms, with those of columns in shift_columns")
		}
		shifts = append(shifts, shift)
	}
	return shifts
}

const maxClasses = 1000

// readTerms reads the fields <prefix>_names, _columns and _alternatives.
func readTerms(c *call, prefix string, data *model.Data) (terms []formula.Term) {
	for k, name := range c.strings(prefix + "_names") {
		terms = append(terms, formula.Term{Name: name, Column: k, Alternative: formula.None})
	}
	for k, column := range sameLength(c.ints(prefix+"_columns"), terms, prefix+"_columns") {
		terms[k].Column = int(column) - 1
	}
	for k, alternative := range sameLength(c.ints(prefix+"_alternatives"), terms, prefix+"_alternatives") {
		terms[k].Alternative = int(alternative) - 1
	}
	for _, term := range terms {
		if term.Column < formula.None || term.Column >= len(data.Columns) {
			rejectField(prefix+"_columns", "indexes of columns, or 0 for a constant")
		}
	}
	return terms
}

// sameLength returns an optional field that has one value per member of like.
func sameLength[T, U any](values []T, like []U, name string) []T {
	if values != nil && len(values) != len(like) {
		rejectField(name, "as long as the names it describes")
	}
	return values
}
