package likelihood

import (
	"cmp"
	"slices"

	"gochoice/gocore/expr"
)

// A family's formula covers every choice and every set of available alternatives, by gates
// that the data open and close. Across draws a gate is the same in all lanes. So the common
// cases get formulas of their own, in which those data are constants and the gates fold away.

const (
	maxCases     = 24
	minCaseTasks = 96 // fewer would not repay the compiling
)

// cases sorts the tasks by the values of their switches. The last case is all other tasks.
type cases struct {
	constants []map[expr.Node]expr.Node // of each case
	ofTask    []uint8                   // nil if there is one case
}

func oneCase() *cases { return &cases{constants: make([]map[expr.Node]expr.Node, 1)} }

// findCases takes the inputs that stand for the table's rows.
func findCases(g *expr.Graph, logP expr.Node, rows []expr.Node, t *table) *cases {
	switches, tasks := findSwitches(g, logP, rows, t), len(t.values)/t.rows
	keys, counts, key := make([]string, tasks), map[string]int{}, make([]byte, len(switches))
	for task := range keys {
		for i, row := range switches {
			key[i] = byte(t.slot(task)[row] + 1)
		}
		keys[task] = string(key)
		counts[keys[task]]++
	}
	var common []string
	for key, count := range counts {
		if count >= minCaseTasks && key != "" {
			common = append(common, key)
		}
	}
	slices.SortFunc(common, func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	common = common[:min(len(common), maxCases)]

	c, covered := &cases{ofTask: make([]uint8, tasks)}, 0
	for _, key := range common {
		constants := map[expr.Node]expr.Node{}
		for i, row := range switches {
			constants[rows[row]] = g.Constant(float64(key[i]) - 1)
		}
		c.constants, covered = append(c.constants, constants), covered+counts[key]
	}
	if covered < tasks {
		c.constants = append(c.constants, nil)
	}
	for task, key := range keys {
		c.ofTask[task] = uint8((slices.Index(common, key) + len(common) + 1) % (len(common) + 1))
	}
	return c
}

// findSwitches lists the rows that work a gate, and only ever hold -1, 0 or 1.
func findSwitches(g *expr.Graph, logP expr.Node, rows []expr.Node, t *table) (switches []int) {
	gates := map[expr.Node]bool{}
	for _, n := range g.Reachable([]expr.Node{logP}, nil) {
		if term := g.Term(n); term.Op == expr.OpSelect || term.Op == expr.OpGate {
			gates[term.Args[0]] = true
		}
	}
	for row, n := range rows {
		isSwitch := gates[n]
		for i := row; isSwitch && i < len(t.values); i += t.rows {
			isSwitch = t.values[i] == 0 || t.values[i] == 1 || t.values[i] == -1
		}
		if isSwitch {
			switches = append(switches, row)
		}
	}
	return switches
}

func (c *cases) of(task int) int {
	if c.ofTask == nil {
		return 0
	}
	return int(c.ofTask[task])
}

// formulas returns the formula of each case.
func (c *cases) formulas(g *expr.Graph, logP expr.Node) []expr.Node {
	return expr.Leaves(len(c.constants), func(k int) expr.Node { return g.Substitute([]expr.Node{logP}, c.constants[k])[0] })
}
