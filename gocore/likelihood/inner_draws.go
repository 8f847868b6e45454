package likelihood

import (
	"gochoice/gocore/draws"
	"gochoice/gocore/fault"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
)

// innerDraws are the draws over which each task's probability is averaged.
type innerDraws struct {
	source    draws.Source // it takes tasks for persons
	count     int
	skipped   int // the source's first dimensions, which are not used
	firstTask int
	tasks     int // that a user's matrix covers, or 0
}

func newInnerDraws(spec *model.Spec, sampling Sampling) (inner innerDraws, err error) {
	settings := sampling.Inner
	inner = innerDraws{count: settings.Count, firstTask: sampling.FirstTask}
	if settings.Kind == "halton" { // they go on with the bases that the persons' draws leave
		inner.skipped = spec.Dimensions
	}
	settings.Dimensions, settings.Seed = inner.skipped+spec.InnerDimensions, settings.Seed^1<<59
	if settings.Kind == "matrix" {
		inner.tasks = len(settings.Matrix) / max(1, settings.Count*settings.Dimensions)
		if settings.Persons = inner.tasks; inner.tasks == 0 {
			return inner, fault.New(fault.Argument, "the matrix of draws per task is too small")
		}
	}
	inner.source, err = draws.New(settings)
	return inner, err
}

// check verifies that there are draws for so many tasks.
func (i *innerDraws) check(tasks int) error {
	if i.tasks > 0 && i.firstTask+tasks > i.tasks {
		return fault.New(fault.Argument, "the matrix of draws per task covers %d tasks, not %d", i.tasks, i.firstTask+tasks)
	}
	return nil
}

// fill returns count draws of a task, in a padded row for each inner dimension.
func (i *innerDraws) fill(storage []float64, task, from, count int) []float64 {
	lanes := simd.Padded(count)
	storage = storage[:i.source.Dimensions()*lanes]
	i.source.Fill(storage, lanes, i.firstTask+task, from, count)
	return storage[i.skipped*lanes:]
}
