package macml

import "math/rand/v2"

// pairsPerTask is the default cap. It keeps every pair of up to 21 tasks.
const pairsPerTask = 10

// alone marks a term of one task.
const alone = -1

// A term is the log-probability of two of a person's tasks, or of one.
type term struct{ first, second int }

// A pairing weights a person's terms so that every task counts once in all.
// With every pair of T tasks, each has weight 1 / (T - 1).
type pairing struct {
	tasks []int // shuffled, and read as a circle
	uses  []int // pairs that each task is in
	pairs int
	most  int // the largest of uses
}

// reset chooses the pairs for a person with the given number of tasks.
func (p *pairing) reset(tasks, maxPairs int, random *rand.Rand) {
	if maxPairs == 0 {
		maxPairs = pairsPerTask * tasks
	}
	p.pairs = min(maxPairs, tasks*(tasks-1)/2)
	p.tasks, p.uses = shuffled(resized(p.tasks, tasks), random), resized(p.uses, tasks)
	rounds := p.pairs / max(1, tasks) // each puts every task in two pairs
	for task := range p.uses {
		p.uses[task] = 2 * rounds
	}
	p.most = max(1, 2*rounds)
	for i := rounds * tasks; i < p.pairs; i++ {
		t := p.pair(i)
		p.uses[t.first]++
		p.uses[t.second]++
		p.most = max(p.most, p.uses[t.first], p.uses[t.second])
	}
}

// shuffled fills order with a random permutation.
func shuffled(order []int, random *rand.Rand) []int {
	for i := range order {
		j := random.IntN(i + 1)
		order[i] = order[j]
		order[j] = i
	}
	return order
}

// pair returns pair i in the order of distance round the circle, so that any
// number of them uses the tasks about equally. Neighbours come alternately, so
// that the first T / 2 pairs share no task.
func (p *pairing) pair(i int) term {
	n := len(p.tasks)
	distance, at := i/n+1, i%n
	if half := (n + 1) / 2; distance == 1 && at < half {
		at *= 2
	} else if distance == 1 {
		at = 2*(at-half) + 1
	}
	return term{p.tasks[at], p.tasks[(at+distance)%n]}
}

// terms yields each term and its weight. A task in fewer pairs than the most
// makes up the difference alone.
func (p *pairing) terms(yield func(term, float64) bool) {
	weight := 1 / float64(p.most)
	for i := range p.pairs {
		if !yield(p.pair(i), weight) {
			return
		}
	}
	for task, uses := range p.uses {
		if uses < p.most && !yield(term{task, alone}, float64(p.most-uses)*weight) {
			return
		}
	}
}
