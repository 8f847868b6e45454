package script

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"gochoice/gocore/expr"
	"gochoice/gocore/model"
)

// Finding says where and why a script cannot be evaluated.
type Finding struct {
	Task      int
	Statement string // the variable whose definition fails
	*Mistake
}

// An inquiry watches a script's terms. Its probe has an output for each term,
// then one for each indicator's logarithm, and then the derivatives of all those.
type inquiry struct {
	*Script
	*probe
	derivatives int // the first output that is a derivative
}

func (s *Script) newInquiry(sample Sample, derivatives bool) (*inquiry, error) {
	l, err := s.loweringFor(sample)
	if err != nil {
		return nil, err
	}
	values := l.values(s.reached(s.Utilities, s.Indicators), false)
	outputs := make([]expr.Node, len(values))
	for t, value := range values {
		outputs[t] = value.node
	}
	outputs = append(outputs, l.logarithms(values, s.Indicators)...)
	q := &inquiry{Script: s, derivatives: len(outputs)}
	if derivatives {
		rates := make([]expr.Node, len(l.parameters))
		for i := range rates {
			rates[i] = l.Constant(math.Sqrt(float64(i + 2))) // unequal, so that they do not cancel
		}
		outputs = append(outputs, l.Tangent(outputs, l.parameters, rates)...)
	}
	q.probe = l.newProbe(sample, outputs)
	return q, nil
}

// IncompleteTasks gives for each task a column whose missing value reaches the
// utility of an available alternative, or -1 if there is none.
func (s *Script) IncompleteTasks(ctx context.Context, data *model.Data) ([]int, error) {
	// Values of no special kind, as a power of zero would hide a missing base.
	values := slices.Repeat([]float64{1 / math.E}, len(s.Parameters))
	q, err := s.newInquiry(Sample{Data: data, Parameters: Texts(s.Parameters), Values: values, Count: 1}, false)
	if err != nil {
		return nil, err
	}
	columns := slices.Repeat([]int{-1}, data.Tasks())
	for lane, task := range q.points(ctx) {
		for j, utility := range s.Utilities {
			if columns[task] < 0 && q.Data.Available(task, j) && math.IsNaN(q.at(utility.term, lane)) {
				if origin := q.origin(utility.term, 0, lane); q.isMissing(origin, lane) {
					columns[task] = s.terms[origin].index
				}
			}
		}
	}
	return columns, ctx.Err()
}

// Diagnose finds the first task in which an available utility is not finite or
// an indicator is no probability, and returns nil if there is none. If
// thorough, it goes on to look for indicators that are zero, which some draws
// can bear, and for derivatives that are not finite.
func (s *Script) Diagnose(ctx context.Context, sample Sample, thorough bool) (*Finding, error) {
	checks := []func(q *inquiry, lane, task int) *Finding{(*inquiry).badValue}
	if thorough {
		checks = append(checks, (*inquiry).zeroIndicator, (*inquiry).badDerivative)
	}
	for _, check := range checks {
		q, err := s.newInquiry(sample, thorough)
		if err != nil {
			return nil, err
		}
		for lane, task := range q.points(ctx) {
			if finding := check(q, lane, task); finding != nil {
				finding.Task = task
				return finding, nil
			}
		}
	}
	return nil, ctx.Err()
}

func isFinite(x float64) bool { return x-x == 0 }

func (q *inquiry) badValue(lane, task int) *Finding {
	for j, utility := range q.Utilities {
		if q.Data.Available(task, j) && !isFinite(q.at(utility.term, lane)) {
			return q.explainValue(utility, lane)
		}
	}
	for i, indicator := range q.Indicators {
		switch {
		case q.at(len(q.terms)+i, lane) < math.Inf(1):
		case isFinite(q.at(indicator.term, lane)):
			return q.explainIndicator(indicator, lane)
		default:
			return q.explainValue(indicator, lane)
		}
	}
	return nil
}

func (q *inquiry) zeroIndicator(lane, _ int) *Finding {
	for i, indicator := range q.Indicators {
		if !isFinite(q.at(len(q.terms)+i, lane)) {
			return q.explainIndicator(indicator, lane)
		}
	}
	return nil
}

func (q *inquiry) badDerivative(lane, task int) *Finding {
	for j, variable := range slices.Concat(q.Utilities, q.Indicators) {
		counts := j >= len(q.Utilities) || q.Data.Available(task, j)
		if counts && !isFinite(q.at(q.derivatives+variable.term, lane)) {
			origin := q.origin(variable.term, q.derivatives, lane)
			return q.finding(origin, q.operation(origin, lane)+" has no finite derivative.", "Start from other values.")
		}
	}
	return nil
}

// origin follows values that are not finite from a term to where they arise,
// and prefers a missing column. With first at q.derivatives it follows derivatives.
func (q *inquiry) origin(root, first, lane int) int {
	origin, seen := root, map[int]bool{root: true}
	for pending := []int{root}; len(pending) > 0; {
		t := pending[len(pending)-1]
		pending, origin = pending[:len(pending)-1], min(origin, t)
		if q.isMissing(t, lane) {
			return t
		}
		for _, operand := range q.liveOperands(t, lane) {
			if !seen[operand] && !isFinite(q.at(first+operand, lane)) {
				pending, seen[operand] = append(pending, operand), true
			}
		}
	}
	return origin
}

func (q *inquiry) isMissing(t, lane int) bool {
	return q.terms[t].kind == columnTerm && math.IsNaN(q.at(t, lane))
}

// liveOperands leaves out the branch that a conditional does not take.
func (q *inquiry) liveOperands(t, lane int) []int {
	operands := q.terms[t].operands
	if q.terms[t].function != conditional {
		return operands
	}
	switch test := q.at(operands[0], lane); {
	case math.IsNaN(test):
		return operands[:1]
	case test != 0:
		return operands[1:2]
	}
	return operands[2:]
}

func (q *inquiry) explainValue(variable Variable, lane int) *Finding {
	origin := q.origin(variable.term, 0, lane)
	outcome := shown(q.at(origin, lane))
	hint := "Check the data and the starting values, or guard it with `test ? yes : no`."
	switch term := q.terms[origin]; {
	case q.isMissing(origin, lane):
		outcome = "missing"
		hint = "Fill it in, or guard it with `is_na($column) ? value : ...`; an indicator of 1 has no effect."
	case term.kind == callTerm && term.function.domain != "":
		hint = term.function.domain
	}
	problem := fmt.Sprintf("%s is %s, so %s is not finite.", q.operation(origin, lane), outcome, quote(variable.Text))
	return q.finding(origin, problem, hint)
}

func (q *inquiry) explainIndicator(indicator Variable, lane int) *Finding {
	problem := quote(indicator.Text) + " is " + shown(q.at(indicator.term, lane)) + ", but an indicator must be positive."
	mistake := q.mistake(indicator.offset, problem, "Check the response and the starting values.")
	return &Finding{Statement: indicator.Text, Mistake: mistake}
}

func (q *inquiry) finding(t int, problem, hint string) *Finding {
	offset := q.terms[t].offset
	after := sort.Search(len(q.statements), func(i int) bool { return q.statements[i].offset > offset })
	return &Finding{Statement: q.statements[after-1].Text, Mistake: q.mistake(offset, problem, hint)}
}

// operation shows a term with the values of its operands, as in `log(0)` or `1 / 0`.
func (q *inquiry) operation(t, lane int) string {
	term := q.terms[t]
	written, _ := q.tokenAt(term.offset)
	var values []string
	for _, operand := range term.operands {
		values = append(values, shown(q.at(operand, lane)))
	}
	switch {
	case term.kind != callTerm:
		return quote(strings.ReplaceAll(q.source[written.offset:written.end], "`", ""))
	case written.kind == symbolToken:
		return quote(strings.Join(values, " "+written.text[:1]+" "))
	}
	return quote(written.text + "(" + strings.Join(values, ", ") + ")")
}

func shown(x float64) string { return strings.TrimPrefix(fmt.Sprintf("%.6g", x), "+") }
