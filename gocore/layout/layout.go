// Package layout arranges the rows of long data into a table of tasks by
// alternatives. It reports what it finds; the host words the errors, as only
// the host knows the columns' names and the ids' labels.
//
// Rows, tasks and alternatives are counted from 1, with 0 for none.
package layout

import (
	"math"

	"gochoice/gocore/fault"
)

// Missing marks an unknown value in Long.Available and Long.Chosen.
const Missing = math.MinInt32

// Long describes each row of the data. A task is a pair of person and task keys.
type Long struct {
	Task         []int32
	Person       []int32 // nil if each task is a person
	Alternative  []int32
	Alternatives int
	Available    []int32 // 1, 0 or Missing; nil if all are available
	Chosen       []int32 // 1, 0 or Missing; nil if not observed
	Order        []int32 // the rows sorted stably by person and task; nil if they already are
}

// Table has the tasks in sorted order.
type Table struct {
	First       []int32 // each task's first row
	PersonTasks []int32 // how many tasks each person has
	Rows        []int32 // [task*Alternatives+j] is a row, or 0 if j is not available; nil for 1, 2, 3, ...
	Chosen      []int32 // each task's chosen alternative, or 0

	Repeated            []int32 // the first two rows found for the same task and alternative
	SeveralChosen       []int32 // tasks
	UnknownChoice       []int32 // tasks in which it is missing on an available row
	UnknownAvailability []int32 // tasks
}

// Check verifies every length and index.
func (l *Long) Check() error {
	rows := len(l.Task)
	if rows > math.MaxInt32 || len(l.Alternative) != rows || l.Alternatives < 1 {
		return fault.New(fault.Argument, "every row needs a task and an alternative")
	}
	for _, column := range [][]int32{l.Person, l.Available, l.Chosen, l.Order} {
		if column != nil && len(column) != rows {
			return fault.New(fault.Argument, "the columns of a layout must all have %d rows", rows)
		}
	}
	if !countsUpTo(l.Alternative, l.Alternatives) || !countsUpTo(l.Order, rows) {
		return fault.New(fault.Argument, "an alternative or a row of a layout is out of range")
	}
	return nil
}

func countsUpTo(values []int32, last int) bool {
	for _, value := range values {
		if value < 1 || int(value) > last {
			return false
		}
	}
	return true
}

// row returns the row, counted from 0, at a position in sorted order.
func (l *Long) row(position int) int {
	if l.Order == nil {
		return position
	}
	return int(l.Order[position]) - 1
}

// key orders rows by person, then task.
func (l *Long) key(row int) int64 {
	key := int64(l.Task[row])
	if l.Person != nil {
		key += int64(l.Person[row]) * (1 << 32)
	}
	return key
}

// TaskStarts returns the position at which each task starts, then the number of
// rows. It returns nil if the rows are not sorted.
func (l *Long) TaskStarts() []int32 {
	starts := make([]int32, 0, len(l.Task)/l.Alternatives+1)
	var previous int64
	for position := range l.Task {
		key := l.key(l.row(position))
		if position > 0 && key < previous {
			return nil
		}
		if position == 0 || key > previous {
			starts = append(starts, int32(position))
		}
		previous = key
	}
	return append(starts, int32(len(l.Task)))
}

// Tabulate builds the table from the result of TaskStarts.
func (l *Long) Tabulate(starts []int32) *Table {
	tasks := len(starts) - 1
	table := &Table{
		First:       make([]int32, tasks),
		PersonTasks: make([]int32, 0, tasks),
		Chosen:      make([]int32, tasks),
	}
	cells := make([]int32, l.Alternatives)
	for task := range tasks {
		first := l.row(int(starts[task]))
		table.First[task] = int32(first + 1)
		if task == 0 || l.Person == nil || l.Person[first] != l.Person[table.First[task-1]-1] {
			table.PersonTasks = append(table.PersonTasks, 0)
		}
		table.PersonTasks[len(table.PersonTasks)-1]++

		clear(cells)
		l.place(table, cells, int(starts[task]), int(starts[task+1]))
		if l.Chosen != nil {
			l.findChoice(table, cells, task)
		}
		if l.Available != nil {
			l.removeUnavailable(table, cells, task)
		}
		table.store(cells, task)
	}
	return table
}

// store records a task's rows. Rows stays nil for as long as they just count up,
// as they do to the end in sorted data with full choice sets.
func (t *Table) store(cells []int32, task int) {
	offset := task * len(cells)
	if t.Rows == nil {
		if countsOn(cells, offset) {
			return
		}
		t.Rows = make([]int32, len(t.First)*len(cells))
		for cell := range offset {
			t.Rows[cell] = int32(cell + 1)
		}
	}
	copy(t.Rows[offset:], cells)
}

func countsOn(cells []int32, last int) bool {
	for j, row := range cells {
		if int(row) != last+j+1 {
			return false
		}
	}
	return true
}

func (l *Long) place(table *Table, cells []int32, from, to int) {
	for position := from; position < to; position++ {
		row := l.row(position)
		cell := &cells[l.Alternative[row]-1]
		if *cell != 0 && table.Repeated == nil {
			table.Repeated = []int32{*cell, int32(row + 1)}
		}
		*cell = int32(row + 1)
	}
}

func (l *Long) findChoice(table *Table, cells []int32, task int) {
	for j, row := range cells {
		switch {
		case row == 0 || l.Chosen[row-1] == 0:
		case l.Chosen[row-1] == Missing:
			if l.Available == nil || l.Available[row-1] != 0 {
				note(&table.UnknownChoice, task)
			}
		case table.Chosen[task] != 0:
			note(&table.SeveralChosen, task)
		default:
			table.Chosen[task] = int32(j + 1)
		}
	}
}

func (l *Long) removeUnavailable(table *Table, cells []int32, task int) {
	for j, row := range cells {
		switch {
		case row == 0:
		case l.Available[row-1] == 0:
			cells[j] = 0
		case l.Available[row-1] == Missing:
			note(&table.UnknownAvailability, task)
		}
	}
}

// note adds a task to an increasing list, once.
func note(tasks *[]int32, task int) {
	if n := len(*tasks); n == 0 || (*tasks)[n-1] != int32(task+1) {
		*tasks = append(*tasks, int32(task+1))
	}
}

// AllFinite reports whether a column is free of NaN and infinities.
func AllFinite(column []float64) bool {
	// Adding one to the exponent carries into the sign bit only if the exponent is all ones.
	const exponent, one = 0x7ff << 52, 1 << 52
	carry := func(x float64) uint64 { return math.Float64bits(x)&exponent + one }
	var carried uint64
	for ; len(column) >= 4; column = column[4:] {
		carried |= carry(column[0]) | carry(column[1]) | carry(column[2]) | carry(column[3])
	}
	for _, x := range column {
		carried |= carry(x)
	}
	return carried>>63 == 0
}
