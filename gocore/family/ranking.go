package family

import (
	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// Order says how the alternatives of a task were put in order: one at each stage.
type Order struct {
	// Picked has for each alternative the stage at which it was picked, counted from 1,
	// or 0 if it never was. A task need not reach the last stage.
	Picked []expr.Node
	Stages int
	Worst  bool // the second stage picks the worst
}

// Ranking is the exploded logit (Beggs, Cardell and Hausman 1981). Each stage is a logit among
// the alternatives that are left, with the utilities times that stage's scale, and negated
// where the worst is picked. Stages beyond the Scales have the last of them.
//
// What it predicts is the first choice.
type Ranking struct {
	Order
	Scales []expr.Node
}

// Stage is one of the logits of a ranking.
type Stage struct {
	Task
	Skipped expr.Node // 1 where the ranking has ended before it. Its outcome is then the first choice
}

// Staged is a family whose probability is that of a logit, times those of later ones.
type Staged interface {
	First(g *expr.Graph, task Task) Task
	Later(g *expr.Graph, task Task) []Stage
}

// LogProbability implements Family.
func (r Ranking) LogProbability(g *expr.Graph, task Task) expr.Node {
	return r.withLater(g, task, Logit{}.LogProbability(g, r.First(g, task)))
}

// withLater adds the log-probabilities of the later stages to that of the first.
func (r Ranking) withLater(g *expr.Graph, task Task, logP expr.Node) expr.Node {
	for _, stage := range r.Later(g, task) {
		logP = g.Add(logP, g.Select(stage.Skipped, expr.Zero, Logit{}.LogProbability(g, stage.Task)))
	}
	return logP
}

// Probabilities implements Joint.
func (r Ranking) Probabilities(g *expr.Graph, task Task) []expr.Node {
	return Logit{}.Probabilities(g, r.First(g, task))
}

// LogSum implements Closed.
func (r Ranking) LogSum(g *expr.Graph, task Task) expr.Node {
	return Logit{}.LogSum(g, r.First(g, task))
}

// First implements Staged.
func (r Ranking) First(g *expr.Graph, task Task) Task {
	task.Predictors = r.utilities(g, task, 1)
	return task
}

// Later implements Staged.
func (r Ranking) Later(g *expr.Graph, task Task) (stages []Stage) {
	for s := 2; s <= r.Stages; s++ {
		stage, reached := Task{Predictors: r.utilities(g, task, s)}, expr.Zero
		for j, available := range task.Available {
			picked := g.Select(available, r.Picked[j], expr.One)
			isNow := g.Equal(picked, g.Constant(float64(s)))
			isLeft := g.Add(g.Equal(picked, expr.Zero), g.LessEqual(g.Constant(float64(s)), picked))
			stage.Available = append(stage.Available, isLeft)
			stage.Outcome = g.Add(stage.Outcome, g.Mul(isNow, g.Constant(float64(j))))
			reached = g.Add(reached, isNow)
		}
		stage.Outcome = g.Select(reached, stage.Outcome, task.Outcome)
		stages = append(stages, Stage{stage, g.Sub(expr.One, reached)})
	}
	return stages
}

func (r Ranking) utilities(g *expr.Graph, task Task, stage int) []expr.Node {
	scale := expr.One
	if len(r.Scales) > 0 {
		scale = r.Scales[min(stage, len(r.Scales))-1]
	}
	if r.Worst && stage == 2 {
		scale = g.Neg(scale)
	}
	return expr.Leaves(len(task.Predictors), func(j int) expr.Node { return g.Mul(scale, task.Predictors[j]) })
}

// newLogit is a ranking if the data hold more than first choices.
func newLogit(_ Host, s Settings) (Family, error) {
	if s.Order.Stages == 0 {
		return Logit{}, nil
	}
	return Ranking{Order: s.Order}, nil
}

func newScaledRanking(host Host, s Settings) (Family, error) {
	scales := []expr.Node{expr.One}
	for _, name := range s.StageScales {
		scales = append(scales, host.AddShared(name, "stage_scale"))
	}
	return Ranking{s.Order, scales}, nil
}

func newPairs(host Host, s Settings) (Family, error) {
	if s.Order.Stages > 0 && !s.Order.Worst {
		return nil, fault.New(fault.Argument, "Pairs need the best and the worst alternative.")
	}
	ranking, err := newScaledRanking(host, s)
	return Pairs{ranking.(Ranking)}, err
}
