package macml

import (
	"context"

	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// A worker computes batches of persons on one thread.
type worker struct {
	*Model
	composite *composite
	machine   *tape.Machine
	columns   []float64 // block of the program's leaves
	pulls     []float64 // block of derivatives in the linear form

	first   int       // the batch's first task
	starts  []int     // where in rows each of its tasks starts, and the last ends
	rows    []float64 // of advantages
	adjoint []float64 // of rows
	rivals  []int
}

func (m *Model) newWorker() *worker {
	w := &worker{
		Model: m, composite: newComposite(m.settings, m.kernel()), machine: m.program.NewMachine(lanes),
		columns: simd.Aligned(len(m.leaves) * lanes), pulls: simd.Aligned(len(m.nodes) * lanes),
	}
	w.machine.BindBlock(taskLevel, 0, w.columns, lanes)
	w.machine.BindBlock(adjointLevel, 0, w.pulls, lanes)
	return w
}

func (w *worker) setParameters(x []float64) {
	w.machine.BindScalars(parameterLevel, x)
	w.machine.Run(parameterLevel)
	c := w.composite
	c.factors, c.guarded, c.reverse.guarded, c.remote = 0, 0, 0, 0
}

// runBatch sets the batch's persons in terms.
func (w *worker) runBatch(ctx context.Context, batch int, terms *terms) {
	first, _ := w.data.TasksOf(w.batches[batch])
	_, end := w.data.TasksOf(w.batches[batch+1] - 1)
	w.first, w.starts, w.rows = first, append(w.starts[:0], 0), w.rows[:0]
	for from := first; from < end; from += lanes {
		w.loadTasks(from, min(end, from+lanes))
		w.appendRows(from, min(end, from+lanes))
	}
	w.adjoint = resized(w.adjoint, len(w.rows))
	for person := w.batches[batch]; person < w.batches[batch+1]; person++ {
		w.runPerson(ctx, person, terms)
	}
	if terms.scores != nil {
		w.addScores(w.batches[batch], end, terms)
	}
}

// addScores turns the adjoint of the tasks up to end into the scores of their
// persons, of whom the first is given.
func (w *worker) addScores(person, end int, terms *terms) {
	for from := w.first; from < end; from += lanes {
		if end-w.first > lanes {
			w.loadTasks(from, min(end, from+lanes))
		}
		w.pullTasks(from, min(end, from+lanes))
		for task := from; task < min(end, from+lanes); task++ {
			if task == int(w.data.FirstTask[person+1]) {
				person++
			}
			w.addScore(terms.score(person), task-from)
		}
	}
}

func (w *worker) runPerson(ctx context.Context, person int, terms *terms) {
	from, to := w.data.TasksOf(person)
	starts := w.starts[from-w.first : to-w.first+1]
	begin, end := starts[0], starts[to-from]
	w.rivals = w.rivals[:0]
	for i, next := range starts[1:] {
		w.rivals = append(w.rivals, (next-starts[i])/w.width)
	}
	var adjoint []float64
	if terms.scores != nil {
		adjoint = w.adjoint[begin:end]
	}
	data := advantages{rows: w.rows[begin:end], rivals: w.rivals, width: w.width, shared: w.shared}
	if w.data.Weight(from) == 0 {
		clear(adjoint)
		return
	}
	terms.values[person] = w.composite.logLikelihood(ctx, from, data, adjoint)
}

// loadTasks computes the linear form. Spare lanes repeat the last task.
func (w *worker) loadTasks(from, to int) {
	for i, leaf := range w.leaves {
		for lane := range lanes {
			w.columns[i*lanes+lane] = w.data.Value(leaf, min(from+lane, to-1))
		}
	}
	w.machine.Run(taskLevel)
}

// appendRows turns the loaded tasks' utilities into advantages.
func (w *worker) appendRows(from, to int) {
	for task := from; task < to; task++ {
		chosen, lane := w.data.Choice(task), task-from
		for j := range w.data.Alternatives {
			if !w.data.IsRival(task, j) {
				continue
			}
			for k := range w.width {
				w.rows = append(w.rows, w.machine.At(chosen*w.width+k, lane)-w.machine.At(j*w.width+k, lane))
			}
		}
		w.starts = append(w.starts, len(w.rows))
	}
}

// pullTasks is the reverse of appendRows and loadTasks.
func (w *worker) pullTasks(from, to int) {
	clear(w.pulls)
	for task := from; task < to; task++ {
		chosen, lane, adjoint := w.data.Choice(task), task-from, w.adjoint[w.starts[task-w.first]:]
		for j := range w.data.Alternatives {
			if !w.data.IsRival(task, j) {
				continue
			}
			for k, pull := range adjoint[:w.width] {
				w.pulls[(chosen*w.width+k)*lanes+lane] += pull
				w.pulls[(j*w.width+k)*lanes+lane] = -pull
			}
			adjoint = adjoint[w.width:]
		}
	}
	w.machine.Run(adjointLevel)
}

func (w *worker) addScore(score []float64, lane int) {
	for k := range score {
		score[k] += w.machine.At(len(w.nodes)+k, lane)
	}
}
