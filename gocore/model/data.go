package model

import (
	"math"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// Data is a sample of choice tasks, grouped by person. Columns are views of the
// caller's memory. In long data a row is an alternative of a task; in wide data
// a task's alternatives share one row.
type Data struct {
	Columns      [][]float64
	ColumnNames  []string // for messages; may be nil
	Alternatives int
	Rows         []int32   // [task*Alternatives+j] is a row counted from 1, or 0 if j is not available
	Chosen       []int32   // per task, an alternative counted from 1; nil if not observed
	FirstTask    []int32   // person i has tasks FirstTask[i] up to FirstTask[i+1]
	Weights      []float64 // per task; nil for 1
}

// Tasks returns the number of tasks.
func (d *Data) Tasks() int { return len(d.Rows) / d.Alternatives }

// Persons returns the number of persons.
func (d *Data) Persons() int { return len(d.FirstTask) - 1 }

// TasksOf returns the range of a person's tasks.
func (d *Data) TasksOf(person int) (from, to int) {
	return int(d.FirstTask[person]), int(d.FirstTask[person+1])
}

// Available reports whether a task offers an alternative.
func (d *Data) Available(task, alternative int) bool {
	return d.Rows[task*d.Alternatives+alternative] != 0
}

// Choice returns the alternative chosen in a task, counted from 0.
func (d *Data) Choice(task int) int { return int(d.Chosen[task]) - 1 }

// IsRival reports whether an alternative was offered in a task and not chosen.
func (d *Data) IsRival(task, alternative int) bool {
	return alternative != d.Choice(task) && d.Available(task, alternative)
}

// Rivals returns how many alternatives a task offers beside the chosen one.
func (d *Data) Rivals(task int) int {
	rivals := -1
	for j := range d.Alternatives {
		if d.Available(task, j) {
			rivals++
		}
	}
	return rivals
}

// PersonWeight returns the weight of a person's first task.
func (d *Data) PersonWeight(person int) float64 { return d.Weight(int(d.FirstTask[person])) }

// Weight returns a task's weight.
func (d *Data) Weight(task int) float64 {
	if d.Weights == nil {
		return 1
	}
	return d.Weights[task]
}

// Value returns a leaf that depends on data, in a task. A column is NaN for an
// alternative that is not available.
func (d *Data) Value(leaf expr.Term, task int) float64 {
	switch leaf.Op {
	case expr.OpAvailable:
		return indicator(d.Available(task, int(leaf.Alternative)))
	case expr.OpChoice:
		return float64(d.Choice(task))
	}
	return cell(d.Columns[leaf.Index], d.row(task, int(leaf.Alternative)))
}

func cell(column []float64, row int32) float64 {
	if row == 0 {
		return math.NaN()
	}
	return column[row-1]
}

func (d *Data) row(task, alternative int) int32 {
	rows := d.Rows[task*d.Alternatives:][:d.Alternatives]
	if alternative != expr.AnyAlternative {
		return rows[alternative]
	}
	for _, row := range rows {
		if row != 0 {
			return row
		}
	}
	return 0
}

func indicator(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// ByTask returns the same data with every task as a person of its own.
func (d *Data) ByTask() *Data {
	apart := *d
	apart.FirstTask = make([]int32, d.Tasks()+1)
	for task := range apart.FirstTask {
		apart.FirstTask[task] = int32(task)
	}
	return &apart
}

// VariesWithin returns the first person in whose tasks value differs, or -1.
func (d *Data) VariesWithin(value func(task int) float64) int {
	for person := range d.Persons() {
		from, to := d.TasksOf(person)
		first := value(from)
		for task := from + 1; task < to; task++ {
			if other := value(task); other != first && !(math.IsNaN(other) && math.IsNaN(first)) {
				return person
			}
		}
	}
	return -1
}

// Check verifies every length and index, so that nothing later reads out of bounds.
func (d *Data) Check() error {
	if d.Alternatives < 1 || len(d.Rows) == 0 || len(d.Rows)%d.Alternatives != 0 {
		return fault.New(fault.Argument, "rows must have one entry for each task and alternative")
	}
	tasks := d.Tasks()
	if d.Chosen != nil && len(d.Chosen) != tasks || d.Weights != nil && len(d.Weights) != tasks {
		return fault.New(fault.Argument, "chosen and weights must have one entry for each of the %d tasks", tasks)
	}
	if d.Persons() < 1 || d.FirstTask[0] != 0 || int(d.FirstTask[d.Persons()]) != tasks {
		return fault.New(fault.Argument, "the persons' tasks must add up to all %d tasks", tasks)
	}
	for person := range d.Persons() {
		if from, to := d.TasksOf(person); to <= from {
			return fault.New(fault.Argument, "person %d has no task", person+1)
		}
	}
	shortest := math.MaxInt32
	for _, column := range d.Columns {
		shortest = min(shortest, len(column))
	}
	for i, row := range d.Rows {
		if row < 0 || int(row) > shortest {
			return fault.New(fault.Argument, "task %d refers to row %d, outside the columns", i/d.Alternatives+1, row)
		}
	}
	for task := range tasks {
		if err := d.checkTask(task); err != nil {
			return err
		}
	}
	return nil
}

func (d *Data) checkTask(task int) error {
	if d.row(task, expr.AnyAlternative) == 0 {
		return fault.New(fault.Data, "task %d has no available alternative", task+1)
	}
	if weight := d.Weight(task); !(weight >= 0) || math.IsInf(weight, 0) {
		return fault.New(fault.Data, "task %d has the weight %g; weights must be finite and not negative", task+1, weight)
	}
	if d.Chosen == nil {
		return nil
	}
	if j := d.Choice(task); j < 0 || j >= d.Alternatives || !d.Available(task, j) {
		return fault.New(fault.Data, "the alternative chosen in task %d is not available", task+1)
	}
	return nil
}
