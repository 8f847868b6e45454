// Package bayes samples the posterior of a model with normal random terms: of its
// parameters, and of each person's draws z.
//
// One iteration of a chain has three moves.
//
//  1. Each person's draws move by Hamiltonian Monte Carlo, with a person in each lane and
//     a mass matrix of their own (persons.go).
//  2. All parameters move together by Hamiltonian Monte Carlo while z stays, so that the
//     persons' tastes move with them (noncentred.go, stretch.go). This is quick where
//     data are thin.
//  3. Means and covariances are drawn from their conjugate laws while the tastes stay
//     (centred.go). This is quick where data are rich.
//
// Alternating the last two is the interweaving of Yu and Meng (2011).
package bayes

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
	"gochoice/gocore/likelihood"
	"gochoice/gocore/model"
	"gochoice/gocore/simd"
	"gochoice/gocore/tape"
)

// Settings state a posterior. Slices have a value for each parameter, or are nil.
type Settings struct {
	Held         map[int]float64
	Lower, Upper []float64
	// Positive lists parameters whose sign means nothing, or must be positive. Those that
	// have no bound and no conjugate update get a lower bound of 0.
	Positive []int
	Wishart  *Wishart // nil for the default prior
	Classes  int      // the number of normal distributions in the mixture
}

// Model is a posterior that is ready to be sampled.
type Model struct {
	*hierarchy
	regression
	Prior
	Mixture model.Mixture

	data         *model.Data
	lower, upper []float64 // by parameter of the mixture
	moving       []int     // the mixture's parameters, but for held ones and log-odds
	regressors   []int     // those of them that are effects

	priorDensity, priorOfEffects *tape.Program

	// These are set by pack.
	conditional *likelihood.Conditional
	lanes       int
	groups      []groupData
	population  population
	algebra     personAlgebra
	scaledRows  []scaledRow
}

// groupData are the data of the persons in a group's lanes, as blocks.
type groupData struct {
	persons    []int32
	present    []float64 // 1 in lanes that have a person
	columns    []float64 // what the population's programs read
	covariates []float64
}

// NewModel examines a model, and refuses one that cannot be sampled.
func NewModel(spec *model.Spec, data *model.Data, settings Settings) (*Model, error) {
	h, err := newHierarchy(spec, data, settings.Held)
	if err != nil {
		return nil, err
	}
	m := &Model{hierarchy: h, data: data}
	m.setBounds(settings)
	if err := m.chooseMixture(settings); err != nil {
		return nil, err
	}
	if err := m.choosePrior(settings); err != nil {
		return nil, err
	}
	m.listParameters(settings.Held)
	return m, nil
}

// setBounds also finds the regression, which leaves bounded parameters out.
func (m *Model) setBounds(settings Settings) {
	count := len(m.spec.Parameters)
	m.lower, m.upper = slices.Repeat([]float64{math.Inf(-1)}, count), slices.Repeat([]float64{math.Inf(1)}, count)
	copy(m.lower, settings.Lower)
	copy(m.upper, settings.Upper)
	bounded := func(p int) bool { return isFinite(m.lower[p]) || isFinite(m.upper[p]) }
	m.regression = m.findRegression(bounded)
	for _, p := range settings.Positive {
		if !bounded(p) && !slices.Contains(m.spreads(), p) {
			m.lower[p] = 0
		}
	}
	m.regression = m.findRegression(bounded)
}

func (m *Model) chooseMixture(settings Settings) error {
	m.Mixture = model.Mixture{Parameters: len(m.spec.Parameters), Classes: max(1, settings.Classes)}
	if m.Mixture.Classes == 1 {
		return nil
	}
	if len(m.means()) != len(m.latents) {
		return fault.New(fault.Unsupported, "A mixture needs every random coefficient to have a mean and a standard deviation "+
			"of its own, neither fixed nor bounded.\nUse `components = 1` for this model.")
	}
	if m.hasRandomShapes() {
		return fault.New(fault.Unsupported, "A mixture takes random terms in utilities and indices, but not in thresholds, "+
			"nest parameters or scales of an outcome.\nUse `components = 1` for this model.")
	}
	if settings.Wishart != nil && settings.Wishart.MeanPrecision == 0 {
		return fault.New(fault.Argument, "A mixture needs a positive `mean_precision`: a component may be empty, and then has only its prior.")
	}
	m.Mixture.Specific = slices.Sorted(slices.Values(append(m.means(), m.spreads()...)))
	return nil
}

// hasRandomShapes reports whether a family has draws other than in its predictors.
func (m *Model) hasRandomShapes() bool {
	g := m.spec.Graph
	return slices.ContainsFunc(m.spec.Classes[0].Components, func(c model.Component) bool {
		c.Predictors = expr.Leaves(len(c.Predictors), g.Input)
		return g.DependsOn(c.LogProbability(g, cmp.Or(c.Data, m.data)), expr.Draws)
	})
}

func (m *Model) listParameters(held map[int]float64) {
	for len(m.lower) < m.Mixture.Len() {
		m.lower, m.upper = append(m.lower, math.Inf(-1)), append(m.upper, math.Inf(1))
	}
	for p := range m.Mixture.LogOdds(1) {
		if _, is := held[p]; !is {
			m.moving = append(m.moving, p)
		}
	}
	for class := range m.Mixture.Classes {
		for _, e := range m.effects {
			if p := m.Mixture.Position(class, e.parameter); !slices.Contains(m.regressors, p) {
				m.regressors = append(m.regressors, p)
			}
		}
	}
}

// pack compiles the programs, and arranges the data in groups of persons.
func (m *Model) pack(ctx context.Context, limits likelihood.Limits) (err error) {
	m.conditional, err = likelihood.CompileConditional(ctx, m.spec, m.data, m.below, len(m.latents), limits)
	if err != nil {
		return err
	}
	m.lanes, m.population = m.conditional.Lanes(), m.compilePopulation()
	m.algebra = newPersonAlgebra(len(m.latents), m.spec.Dimensions, m.population.entries)
	m.compilePrior()
	m.scaledRows = m.findScaledRows()
	present, columns, covariates := m.personReader([]expr.Node{expr.One}), m.personReader(m.population.columns), m.personReader(m.covariates)
	for _, persons := range m.conditional.Groups() {
		m.groups = append(m.groups, groupData{persons, present(persons), columns(persons), covariates(persons)})
	}
	return nil
}

// personReader returns a function that reads nodes in persons' first tasks, with 0 in spare lanes.
func (m *Model) personReader(nodes []expr.Node) func(persons []int32) []float64 {
	reader := m.data.Project(m.spec.Graph, nodes, nil).NewReader(nil)
	return func(persons []int32) []float64 {
		tasks, values := make([]int32, len(persons)), m.newBlock(len(nodes))
		for lane, person := range persons {
			tasks[lane] = m.data.FirstTask[person]
		}
		reader.Read(tasks)
		for i := range nodes {
			for lane := range persons {
				values[i*m.lanes+lane] = reader.At(i, lane)
			}
		}
		return values
	}
}

func (m *Model) newBlock(rows int) []float64 { return simd.Aligned(rows * m.lanes) }

func (m *Model) row(block []float64, i int) []float64 { return block[i*m.lanes:][:m.lanes] }

// repeated returns x as an operand of any length.
func repeated(x float64) []float64 { return []float64{x, x, x, x, x, x, x, x} }
