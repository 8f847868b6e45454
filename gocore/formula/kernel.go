package formula

import (
	"math"
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/family"
	"gochoice/gocore/fault"
)

// The roles of the parameters that a Kernel adds.
const (
	Dissimilarity  Role = "nest"
	ErrorScale     Role = "error_scale"
	Loading        Role = "loading"
	ScaleCovariate Role = "scale_covariate"
)

const maxQuadraturePoints = 500

// Kernel states the distribution of a formula's errors, where it is not that of
// the plain logit. Its parameters come last, and classes share them.
type Kernel struct {
	Name      string   // logit, nested, unscaled, heteroscedastic or probit
	Labels    []string // of the alternatives
	Reference int      // the alternative whose error is normalised

	Nests  []Nest // an alternative in none stands alone
	Points int    // of the heteroscedastic model's Gauss-Laguerre rule; 0 for a more exact one

	// A probit's first loading is 1, unless FreeScale makes it a parameter. Its
	// draws are the person's, unless persons have several tasks.
	FreeScale, Panel bool
	// Independent holds a probit's errors independent, each of variance 1/2.
	Independent bool

	// Scale divides all utilities by 1 + the sum of these terms.
	Scale []Term
}

// Nest is a group of alternatives. Nests with the same Parameter share it, and
// one without is a group of independent alternatives.
type Nest struct {
	Parameter string
	Members   []int
}

// Apply gives the model the kernel's family and parameters.
func (k *Kernel) Apply(m *Model) error {
	alternatives := len(m.Classes[0].Utilities)
	if err := k.check(alternatives); err != nil {
		return err
	}
	switch k.Name {
	case "nested":
		m.Family = family.Nested{Nests: k.nests(m, alternatives)}
	case "unscaled":
		m.Family = family.UnscaledNested{Nests: k.nests(m, alternatives)}
	case "heteroscedastic":
		m.Family = family.Heteroscedastic{Scales: k.errorScales(m), Points: k.Points}
	case "probit":
		m.Family = family.Probit{Loadings: k.loadings(m), Draws: k.draws(m), Antithetic: k.Panel}
	}
	k.scaleUtilities(m)
	return nil
}

func (k *Kernel) check(alternatives int) error {
	outside := func(j int) bool { return j < 0 || j >= alternatives }
	badNest := func(n Nest) bool { return len(n.Members) == 0 || slices.ContainsFunc(n.Members, outside) }
	perAlternative := k.Name == "heteroscedastic" || k.Name == "probit"
	switch {
	case !perAlternative && !slices.Contains([]string{"logit", "nested", "unscaled"}, k.Name):
		return fault.New(fault.Argument, "there is no kernel %q", k.Name)
	case outside(k.Reference) || slices.ContainsFunc(k.Nests, badNest):
		return fault.New(fault.Argument, "the reference and the members of nests must be alternatives")
	case perAlternative && (len(k.Labels) != alternatives || alternatives < 2):
		return fault.New(fault.Unsupported,
			"A %s model has error parameters for each alternative, so it cannot take new ones.", k.Name)
	case k.Name == "heteroscedastic" && (k.Points < 0 || k.Points > maxQuadraturePoints):
		return fault.New(fault.Argument,
			"The quadrature takes at most %d points, not %d.", maxQuadraturePoints, k.Points)
	}
	return nil
}

func (m *Model) addShared(name string, role Role) expr.Node {
	return m.addParameter(name, Parameter{role, None, None, None})
}

func (k *Kernel) nests(m *Model, alternatives int) (nests []family.Nest) {
	lambdas := map[string]expr.Node{"": expr.One}
	placed := make([]bool, alternatives)
	for _, nest := range k.Nests {
		if _, known := lambdas[nest.Parameter]; !known {
			lambdas[nest.Parameter] = m.addShared(nest.Parameter, Dissimilarity)
		}
		nests = append(nests, family.Nest{Members: nest.Members, Lambda: lambdas[nest.Parameter]})
		for _, j := range nest.Members {
			placed[j] = true
		}
	}
	for j := range placed {
		if !placed[j] {
			nests = append(nests, family.Nest{Members: []int{j}, Lambda: expr.One})
		}
	}
	return nests
}

// others lists the alternatives but the reference.
func (k *Kernel) others() (others []int) {
	for j := range k.Labels {
		if j != k.Reference {
			others = append(others, j)
		}
	}
	return others
}

func (k *Kernel) errorScales(m *Model) []expr.Node {
	scales := slices.Repeat([]expr.Node{expr.One}, len(k.Labels))
	for _, j := range k.others() {
		scales[j] = m.addShared("sp."+k.Labels[j], ErrorScale)
	}
	return scales
}

// loadings is the lower Cholesky factor of the covariance of the errors'
// differences from the reference's. Its parameters go by columns.
func (k *Kernel) loadings(m *Model) [][]expr.Node {
	others := k.others()
	loadings := make([][]expr.Node, len(k.Labels))
	for j := range loadings {
		loadings[j] = make([]expr.Node, len(others))
	}
	for column, first := range others {
		for _, j := range others[column:] {
			if k.Independent {
				loadings[j][column] = m.Graph.Constant(independentLoading(column, j == first))
			} else if loadings[j][column] = expr.One; k.FreeScale || j != others[0] {
				loadings[j][column] = m.addShared(k.Labels[first]+"."+k.Labels[j], Loading)
			}
		}
	}
	return loadings
}

// independentLoading is an entry of the Cholesky factor of (I + 11') / 2.
func independentLoading(column int, diagonal bool) float64 {
	below := 1 / math.Sqrt(float64(2*(column+1)*(column+2)))
	if diagonal {
		return float64(column+2) * below
	}
	return below
}

func (k *Kernel) draws(m *Model) []expr.Node {
	count := len(k.Labels) - 2
	if k.Panel {
		m.TaskDimensions = count
		return expr.Leaves(count, m.Graph.TaskDraw)
	}
	first := m.Dimensions
	m.Dimensions += count
	return expr.Leaves(count, func(d int) expr.Node { return m.Graph.Draw(first + d) })
}

func (k *Kernel) scaleUtilities(m *Model) {
	g, scale := m.Graph, expr.One
	for _, term := range k.Scale {
		parameter := m.addShared("sig."+term.Name, ScaleCovariate)
		scale = g.Add(scale, g.Mul(parameter, term.Factor(g, expr.AnyAlternative)))
	}
	for _, class := range m.Classes {
		for j, utility := range class.Utilities {
			class.Utilities[j] = g.Mul(utility, g.Div(expr.One, scale))
		}
	}
}
