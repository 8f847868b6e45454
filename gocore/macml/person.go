package macml

import (
	"context"
	"math/rand/v2"
)

// advantages are one person's data. A row describes the chosen alternative's
// advantage over one rival: its mean, then its loadings on independent standard
// normals, first those that last through the person's tasks, then the task's own.
type advantages struct {
	rows   []float64
	rivals []int // rows of each task
	width  int   // of a row
	shared int   // loadings that last through the tasks
}

// A task is a range of events and the covariances among them.
type task struct {
	events, count, links int
	damping              float64 // of its covariances with other tasks
	dampingPull          float64 // derivative of the objective in log(damping)
}

// A link is the covariance of the indicators of two events.
type link struct {
	joint
	a, b *event
	pull float64 // derivative of the objective in value
}

// composite computes one person after another, reusing its memory.
type composite struct {
	Settings
	sums
	mirrored
	pairing
	damper  damper
	source  rand.PCG
	random  *rand.Rand
	order   []int
	events  []event
	choices []task
	inside  []link // of every task, by rows of its upper triangle
	between []link // of the pair of tasks in hand

	factors, remote int // as in Counts
}

func newComposite(settings Settings, k kernel) *composite {
	c := &composite{Settings: settings, sums: sums{kernel: k}}
	c.random = rand.New(&c.source)
	return c
}

// logLikelihood returns the composite log-likelihood of the person whose tasks
// start at firstTask. Unless adjoint is nil, it also sets that to the derivatives
// in the elements of data.rows. The result is meaningless once ctx is cancelled.
func (c *composite) logLikelihood(ctx context.Context, firstTask int, data advantages, adjoint []float64) float64 {
	c.startEvents(firstTask, data, adjoint)
	c.linkWithinTasks(ctx)
	c.pairing.reset(len(c.choices), c.MaxPairs, c.random)
	for i, t := range c.choices {
		if c.isDamped(t) {
			c.choices[i].damping = c.damper.damping(c.eventsOf(t))
		}
	}
	sum, done := 0.0, 0
	for t, weight := range c.terms {
		if done++; done%64 == 0 && ctx.Err() != nil {
			return sum
		}
		sum += weight * c.logTerm(t, data.shared)
		if adjoint != nil {
			c.pullTerm(t, weight, data.shared)
		}
	}
	if adjoint != nil {
		c.pullEvents()
	}
	return sum
}

// startEvents lists each task's events in a random order, which depends on the
// seed and the task alone, so that models of the same data share it. It leaves
// out tasks without a rival, whose probability is 1.
func (c *composite) startEvents(firstTask int, data advantages, adjoint []float64) {
	clear(adjoint)
	c.events, c.choices = resized(c.events, len(data.rows)/data.width), c.choices[:0]
	first, links := 0, 0
	for t, count := range data.rivals {
		if count == 0 {
			continue
		}
		c.source.Seed(c.Seed, uint64(c.FirstTask+firstTask+t))
		c.choices = append(c.choices, task{events: first, count: count, links: links, damping: 1})
		c.order = shuffled(resized(c.order, count), c.random)
		for i, rival := range c.order {
			e, at := &c.events[first+i], (first+rival)*data.width
			e.loadings = data.rows[at+1 : at+data.width]
			e.moments = moments{data.rows[at], dot(e.loadings, e.loadings)}
			if adjoint != nil {
				e.adjoint = adjoint[at : at+data.width]
			}
			if e.start(&c.kernel); e.probability < c.tail {
				c.remote++
			}
		}
		first, links = first+count, links+count*(count-1)/2
	}
}

// dot is for vectors too short for a vector kernel.
func dot(a, b []float64) float64 {
	sum := 0.0
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

func (c *composite) eventsOf(t task) []event { return c.events[t.events:][:t.count] }

func (c *composite) isDamped(t task) bool {
	return c.single != nil && !c.literal && c.pairs > 0 && t.count > 1
}

func (c *composite) linkWithinTasks(ctx context.Context) {
	c.inside = c.inside[:0]
	for _, t := range c.choices {
		events, cancelled := c.eventsOf(t), ctx.Err() != nil
		for i := range events {
			for j := i + 1; j < len(events); j++ {
				l := link{a: &events[i], b: &events[j]}
				if !cancelled {
					l.joint = c.within(l.a, l.b, dot(l.a.loadings, l.b.loadings))
				}
				c.inside = append(c.inside, l)
			}
		}
	}
}

// tasksOf returns a term's tasks, the second one empty if there is none.
func (c *composite) tasksOf(t term) (first, second task) {
	if t.second != alone {
		second = c.choices[t.second]
	}
	return c.choices[t.first], second
}

// logTerm returns the log-probability of a term. Each task's events stay
// together, so that the formula factorises where the tasks are independent.
func (c *composite) logTerm(t term, shared int) float64 {
	first, second := c.tasksOf(t)
	n := first.count + second.count
	c.factors += 2 * max(0, n-2)
	c.resize(n)
	c.placeTask(first, 0)
	c.placeTask(second, first.count)
	c.between = resized(c.between, first.count*second.count)
	for i := range first.count {
		for j := range second.count {
			l := &c.between[i*second.count+j]
			l.a, l.b = &c.events[first.events+i], &c.events[second.events+j]
			l.joint = c.across(l.a, l.b, dot(l.a.loadings[:shared], l.b.loadings))
			c.covariance[i*n+first.count+j] = first.damping * second.damping * l.value
		}
	}
	return c.logProbability(c.slack)
}

// placeTask makes a task's events those of the orthant from offset on.
func (c *composite) placeTask(t task, offset int) {
	next := t.links
	for i := range t.count {
		c.probability[offset+i] = c.events[t.events+i].probability
		row := c.covariance[(offset+i)*c.n+offset:]
		for j := i + 1; j < t.count; j++ {
			row[j] = c.inside[next].value
			next++
		}
	}
}

// pullTerm passes on the derivatives of the term that logTerm last computed.
func (c *composite) pullTerm(t term, weight float64, shared int) {
	first, second := c.tasksOf(t)
	c.differentiate(c.slack)
	c.pullTask(first, 0, weight)
	c.pullTask(second, first.count, weight)
	for i := range first.count {
		for j := range second.count {
			l := &c.between[i*second.count+j]
			l.pull = weight * first.damping * second.damping * c.covariance[i*c.n+first.count+j]
			c.choices[t.first].dampingPull += l.pull * l.value
			c.choices[t.second].dampingPull += l.pull * l.value
			l.pullEnds(shared)
		}
	}
}

// pullTask is the reverse of placeTask.
func (c *composite) pullTask(t task, offset int, weight float64) {
	next := t.links
	for i := range t.count {
		c.events[t.events+i].probabilityPull += weight * c.probability[offset+i]
		row := c.covariance[(offset+i)*c.n+offset:]
		for j := i + 1; j < t.count; j++ {
			c.inside[next].pull += weight * row[j]
			next++
		}
	}
}

// pullEnds passes a link's derivative to its events, whose advantages covary
// through their first count loadings.
func (l *link) pullEnds(count int) {
	l.a.pull.add(l.pull, l.byFirst)
	l.b.pull.add(l.pull, l.bySecond)
	pull := l.pull * l.byCovariance
	a, b := l.a.loadings[:count], l.b.loadings[:count]
	aPull, bPull := l.a.adjoint[1:][:count], l.b.adjoint[1:][:count]
	for k := range a {
		aPull[k] += pull * b[k]
		bPull[k] += pull * a[k]
	}
}

// pullEvents finishes the adjoint once every term has pulled.
func (c *composite) pullEvents() {
	for _, t := range c.choices {
		if c.isDamped(t) {
			c.damper.damping(c.eventsOf(t))
			c.damper.pull(t.dampingPull)
		}
	}
	for i := range c.inside {
		l := &c.inside[i]
		l.pullEnds(len(l.a.loadings))
	}
	for i := range c.events {
		e := &c.events[i]
		e.pull.add(e.probabilityPull, e.slope)
		e.adjoint[0] = e.pull.mean
		for k, loading := range e.loadings {
			e.adjoint[1+k] += 2 * e.pull.variance * loading
		}
	}
}
