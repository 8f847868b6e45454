package layout

import (
	"cmp"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func TestTabulateByHand(t *testing.T) {
	long := Long{
		Person:       []int32{-5, -5, -5, -5, -5, 2, 2, 2, 2},
		Task:         []int32{-1, -1, 4, 4, 4, -1, -1, 4, 4},
		Alternative:  []int32{3, 1, 1, 2, 3, 1, 2, 2, 3},
		Available:    []int32{1, 1, 1, 0, 1, 1, Missing, 1, 1},
		Chosen:       []int32{1, 0, 1, Missing, 0, 1, 1, Missing, 0},
		Alternatives: 3,
	}
	want := &Table{
		First:               []int32{1, 3, 6, 8},
		PersonTasks:         []int32{2, 2},
		Rows:                []int32{2, 0, 1, 3, 0, 5, 6, 7, 0, 0, 8, 9},
		Chosen:              []int32{3, 1, 1, 0},
		SeveralChosen:       []int32{3},
		UnknownChoice:       []int32{4},
		UnknownAvailability: []int32{3},
	}
	if got := long.Tabulate(long.TaskStarts()); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRowsAreStoredOnlyOnceTheyStopCountingUp(t *testing.T) {
	long := Long{Task: []int32{1, 1, 2, 2}, Alternative: []int32{1, 2, 1, 2}, Alternatives: 2}
	if rows := long.Tabulate(long.TaskStarts()).Rows; rows != nil {
		t.Errorf("rows %v, want none", rows)
	}
	long.Available = []int32{1, 1, 1, 0}
	if rows := long.Tabulate(long.TaskStarts()).Rows; !slices.Equal(rows, []int32{1, 2, 3, 0}) {
		t.Errorf("rows %v, want 1 2 3 0", rows)
	}
}

func TestRepeatedRows(t *testing.T) {
	long := Long{Task: []int32{1, 1, 2, 2, 2}, Alternative: []int32{1, 2, 2, 1, 2}, Alternatives: 2}
	if got := long.Tabulate(long.TaskStarts()).Repeated; !slices.Equal(got, []int32{3, 5}) {
		t.Errorf("repeated rows %v, want 3 and 5", got)
	}
}

func TestShuffledRowsLandInTheirCells(t *testing.T) {
	const persons, tasks, alternatives = 7, 5, 4
	keys := []int32{-math.MaxInt32, -3, 0, 1, 2, 1 << 20, math.MaxInt32}
	cells := rand.New(rand.NewPCG(1, 2)).Perm(persons * tasks * alternatives)
	long := Long{Alternatives: alternatives}
	var order []int32
	for row, cell := range cells {
		long.Person = append(long.Person, keys[cell/(tasks*alternatives)])
		long.Task = append(long.Task, keys[cell/alternatives%tasks])
		long.Alternative = append(long.Alternative, int32(cell%alternatives+1))
		order = append(order, int32(row+1))
	}
	if long.TaskStarts() != nil {
		t.Fatal("shuffled rows were taken as sorted")
	}
	slices.SortStableFunc(order, func(a, b int32) int {
		return cmp.Compare(cells[a-1]/alternatives, cells[b-1]/alternatives)
	})
	long.Order = order
	table := long.Tabulate(long.TaskStarts())
	for cell, row := range table.Rows {
		if cells[row-1] != cell {
			t.Fatalf("cell %d has the row of cell %d", cell, cells[row-1])
		}
	}
	if !slices.Equal(table.PersonTasks, slices.Repeat([]int32{tasks}, persons)) {
		t.Errorf("tasks per person: %v", table.PersonTasks)
	}
}

func TestCheckRefusesWhatIsOutOfRange(t *testing.T) {
	two := []int32{1, 2}
	for name, long := range map[string]Long{
		"short alternatives": {Task: two, Alternative: two[:1], Alternatives: 2},
		"short choices":      {Task: two, Alternative: two, Alternatives: 2, Chosen: two[:1]},
		"large alternative":  {Task: two, Alternative: two, Alternatives: 1},
		"large row":          {Task: two, Alternative: two, Alternatives: 2, Order: []int32{1, 3}},
		"no alternatives":    {},
	} {
		if long.Check() == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestAllFinite(t *testing.T) {
	if !AllFinite([]float64{0, math.MaxFloat64, -math.SmallestNonzeroFloat64}) {
		t.Error("finite values were refused")
	}
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		for position := range 7 {
			column := make([]float64, 7)
			column[position] = x
			if AllFinite(column) {
				t.Errorf("%v at %d passed as finite", x, position)
			}
		}
	}
}
