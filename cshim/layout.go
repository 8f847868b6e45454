package main

import (
	"math"

	"gochoice/gocore/layout"
)

func init() {
	register("layout", tabulateRows)
	register("all_finite", allFinite)
}

// tabulateRows arranges long data by task and alternative. Its fields are those
// of layout.Long and layout.Table. It gives nothing if the rows need an order,
// and only the number of tasks if the table would have more than max_cells.
func tabulateRows(c *call) error {
	long := layout.Long{
		Task: c.ints("task"), Person: c.ints("person"), Order: c.ints("order"),
		Alternative: c.ints("alternative"), Alternatives: c.integer("alternatives", 0),
		Available: c.ints("available"), Chosen: c.ints("chosen"),
	}
	if err := long.Check(); err != nil {
		return err
	}
	starts := long.TaskStarts()
	if starts == nil {
		return nil
	}
	tasks := len(starts) - 1
	c.setInteger("tasks", tasks)
	maxCells := min(c.integer("max_cells", 1e8), math.MaxInt32)
	if tasks > maxCells/long.Alternatives {
		return nil
	}
	table := long.Tabulate(starts)
	c.setInts("first", table.First)
	c.setInts("person_tasks", table.PersonTasks)
	if table.Rows != nil {
		c.set(field{name: "rows", values: table.Rows, rows: long.Alternatives, columns: tasks})
	}
	c.setInts("chosen", table.Chosen)
	c.setInts("repeated", table.Repeated)
	c.setInts("several_chosen", table.SeveralChosen)
	c.setInts("unknown_choice", table.UnknownChoice)
	c.setInts("unknown_availability", table.UnknownAvailability)
	return nil
}

// allFinite tells whether a column is free of NaN and infinities.
func allFinite(c *call) error {
	c.setFlag("finite", layout.AllFinite(c.doubles("column")))
	return nil
}
