package bayes

import (
	"slices"

	"gochoice/gocore/parallel"
)

// Result holds the draws. Its quantities are the mixture's parameters, then the summaries.
type Result struct {
	Iterations int       // of each chain
	Draws      []float64 // by quantity, chain and iteration
	Diagnoses  []Diagnosis
	Monitored  []int // the quantities by which convergence is judged
	Converged  bool

	// Kept says which draws, counted chain after chain, have the persons' too.
	Kept    []int
	Persons []float64 // z, by kept draw, person and dimension
	Classes []int32   // by kept draw and person; nil without a mixture

	// TasteMoments are means over all draws, by taste and person: of the tastes, then of their squares.
	TasteMoments []float64
}

func (r *run) result() (*Result, error) {
	result := &Result{
		Iterations: len(r.chains[0].draws), Diagnoses: make([]Diagnosis, r.width),
		Monitored: slices.Sorted(slices.Values(r.monitored)), TasteMoments: r.tasteMoments(),
	}
	count := r.Chains * result.Iterations
	result.Draws = make([]float64, r.width*count)
	err := parallel.For(r.ctx, r.Limits.Threads, r.width, func(_, quantity int) error {
		copy(result.Draws[quantity*count:], r.drawsOf(quantity))
		result.Diagnoses[quantity] = r.diagnose(quantity)
		return nil
	})
	result.Converged = !slices.ContainsFunc(r.monitored, func(quantity int) bool { return !result.Diagnoses[quantity].passes() })
	result.Persons = make([]float64, 0, r.Chains*len(r.chains[0].snapshots)*r.data.Persons()*r.spec.Dimensions)
	for i, c := range r.chains {
		for _, s := range c.snapshots {
			result.Kept = append(result.Kept, i*result.Iterations+s.iteration)
			result.Persons, result.Classes = append(result.Persons, s.z...), append(result.Classes, s.classes...)
		}
		c.snapshots = nil
	}
	return result, err
}

func (r *run) tasteMoments() []float64 {
	persons, count := r.data.Persons(), float64(r.Chains*len(r.chains[0].draws))
	moments := make([]float64, 2*len(r.tastes)*persons)
	for _, c := range r.chains {
		for _, g := range c.groups {
			for i := range 2 * len(r.tastes) {
				for lane, person := range g.persons {
					moments[i*persons+int(person)] += g.tastes[i*r.lanes+lane] / count
				}
			}
		}
	}
	return moments
}
