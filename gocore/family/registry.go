package family

import (
	"slices"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

// registry has every family, under the name by which front ends ask for it.
var registry = map[string]Definition{
	"logit":           {New: newLogit},
	"scaled stages":   {New: newScaledRanking},
	"pairs":           {New: newPairs},
	"regret":          {New: func(Host, Settings) (Family, error) { return Regret{}, nil }, ComparesAttributes: true},
	"mdcev":           {New: newMDCEV},
	"nested":          {New: newNested},
	"cross-nested":    {New: newNested},
	"unscaled":        {New: newUnscaledNested},
	"heteroscedastic": {New: newHeteroscedastic},
	"probit":          {New: newProbit},
	"ordered logit":   {New: newOrderedLogit, OnePredictor: true},
	"ordered probit":  {New: newOrderedProbit, OnePredictor: true},
	"density":         {New: func(Host, Settings) (Family, error) { return Density{}, nil }, OnePredictor: true},
}

// Definition says how to make a family.
type Definition struct {
	// New adds the family's own parameters and draws to the host.
	New func(Host, Settings) (Family, error)
	// OnePredictor is true if a task has one predictor, and not one per alternative.
	OnePredictor bool
	// ComparesAttributes is true if the family is Comparing. The predictors then leave out the attributes.
	ComparesAttributes bool
}

// Find returns the definition of a family.
func Find(name string) (Definition, error) {
	definition, known := registry[name]
	if !known {
		return definition, fault.New(fault.Argument, "there is no kernel %q", name)
	}
	return definition, nil
}

// Host is the model that a family becomes part of.
type Host interface {
	// AddShared adds a parameter that all classes share.
	AddShared(name, role string) expr.Node
	// AddDraws adds standard normal draws: a person's, or new ones for each task.
	AddDraws(count int, perTask bool) []expr.Node
	Constant(x float64) expr.Node
	Expressions() *expr.Graph
}

// Settings are what a front end says about a family. Each family reads its own.
type Settings struct {
	Outcomes  int      // the number of alternatives or categories
	Labels    []string // of those, to name parameters by
	Reference int      // the alternative whose error is normalised

	Groups []Group // the nests; an alternative in none stands alone
	Points int     // of the heteroscedastic model's Gauss-Laguerre rule; 0 for a more exact one

	Order       Order    // of a ranking; without stages the data hold first choices alone
	StageScales []string // the parameters for the scales of its second stage onwards

	Basket Basket // of an MDCEV model

	FreeScale   bool // a probit's first loading, or an MDCEV model's scale, is a parameter and not 1
	Independent bool // a probit's errors are independent, each of variance 1/2
	Panel       bool // persons have several tasks
}

func (s Settings) isOutside(j int) bool { return j < 0 || j >= s.Outcomes }

// checkLabels is for a family that has parameters for each alternative.
func (s Settings) checkLabels(name string) error {
	if s.isOutside(s.Reference) {
		return fault.New(fault.Argument, "the reference must be an alternative")
	}
	if len(s.Labels) != s.Outcomes || s.Outcomes < 2 {
		return fault.New(fault.Unsupported, "A %s model has error parameters for each alternative, so it cannot take new ones.", name)
	}
	return nil
}

// others lists the alternatives but the reference.
func (s Settings) others() []int {
	all := make([]int, s.Outcomes)
	for j := range all {
		all[j] = j
	}
	return slices.Delete(all, s.Reference, s.Reference+1)
}
