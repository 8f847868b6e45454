package model

import (
	"fmt"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
)

// The tuned loops take a logit that reads its choice and its alternatives from data. This
// file brings other logits, and the stages of a ranking, into that form.

// asLogits returns the components whose product is the given one.
func (p *planner) asLogits(c Component) ([]Component, error) {
	g, logits := p.Graph, []Component{c}
	if staged, ok := c.Family.(family.Staged); ok {
		task := c.Task(g, p.data)
		logits[0].Family, logits[0].Predictors = family.Logit{}, staged.First(g, task).Predictors
		for _, stage := range staged.Later(g, task) {
			logits = append(logits, Component{
				Family: family.Logit{}, Predictors: stage.Predictors, Available: stage.Available,
				Outcome: stage.Outcome, Skipped: g.Max(c.Skipped, stage.Skipped),
			})
		}
	}
	for i, logit := range logits {
		if _, ok := logit.Family.(family.Logit); !ok {
			continue
		}
		logits[i].Predictors = expr.Leaves(len(logit.Predictors), func(j int) expr.Node {
			return g.Select(c.Skipped, expr.Zero, logit.Predictors[j]) // even a certain choice's data are read
		})
		if logit.Available != nil {
			own, err := p.choicesOf(logit)
			if err != nil {
				return nil, err
			}
			logits[i].Data, logits[i].Available, logits[i].Outcome, logits[i].Skipped = own, nil, g.Choice(), expr.Zero
		}
	}
	return logits, nil
}

// choicesOf returns data with a logit's choices and availability. Classes share them.
func (p *planner) choicesOf(c Component) (*Data, error) {
	nodes := append([]expr.Node{c.Skipped, c.Outcome}, c.Available...)
	key := fmt.Sprint(nodes)
	if p.choices[key] == nil {
		own := p.data.withChoices(p.data.Values(p.Graph, nodes, nil), len(c.Available))
		if err := own.Check(); err != nil {
			return nil, err
		}
		p.choices[key] = own
	}
	return p.choices[key], nil
}

// withChoices takes columns that say whether each task is skipped, what was chosen, and
// what was available. A skipped task keeps only its choice, which is then certain.
func (d *Data) withChoices(values []float64, size int) *Data {
	own, tasks := *d, d.Tasks()
	own.Alternatives, own.Rows, own.Chosen = size, make([]int32, tasks*size), make([]int32, tasks)
	for task := range tasks {
		rows := d.Rows[task*d.Alternatives:][:d.Alternatives]
		chosen, skipped := int(values[tasks+task]), values[task] != 0
		own.Chosen[task] = int32(chosen + 1)
		for j := range size {
			switch {
			case skipped && j != chosen, !skipped && values[(2+j)*tasks+task] == 0:
			case j < len(rows) && rows[j] != 0:
				own.Rows[task*size+j] = rows[j]
			default: // only wide data have other alternatives than their own, all in one row
				own.Rows[task*size+j] = slices.Max(rows)
			}
		}
	}
	return &own
}
