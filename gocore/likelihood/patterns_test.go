package likelihood

import (
	"fmt"
	"testing"

	"gochoice/gocore/family"
)

func personsWithPatterns(f fixture) (count int) {
	for person, design := range f.classes[0].stages[0].(*drawLogit).byPerson {
		if design.patterns[person-design.firstPerson] != nil {
			count++
		}
	}
	return count
}

// The attribute b takes three values, and a is continuous.
func TestOnlyRepeatedRowsSharePatterns(t *testing.T) {
	data := sampleData(40, 30)
	repeated := newFixture(t, sampleFormula("", "normal", nil), family.Logit{}, data, 8, 1)
	distinct := newFixture(t, sampleFormula("normal", "normal", nil), family.Logit{}, data, 8, 1)
	if some, none := personsWithPatterns(repeated), personsWithPatterns(distinct); some < 20 || some == 40 || none > 0 {
		t.Errorf("%d persons share patterns in b, and %d in a and b", some, none)
	}
}

func TestSharedPatternsEqualTheTapeAtAnySizeOfUtility(t *testing.T) {
	stated := sampleFormula("", "normal", nil)
	for _, data := range [][2]int{{40, 30}, {2, 900}} {
		shared := newFixture(t, stated, family.Logit{}, sampleData(data[0], data[1]), 140, 2)
		tape := newFixture(t, stated, onTape{}, sampleData(data[0], data[1]), 140, 2)
		for _, at := range [][]float64{ // constant, a, b, income, sd of b
			{0.3, -1, 0.5, 0.2, 1.5},
			{0.3, 25, 0.5, 0.2, 1.5},  // some persons' offsets are past the limit
			{-99, 0.1, 0.5, 0, 300},   // a pattern overflows where its factor is tiny
			{99, 0.1, -400, 0, 2},     // and underflows where it is huge
			{800, 0.1, -400, 0, 0.01}, // the two parts cancel
		} {
			shared.at, tape.at = at, at
			requireClose(t, fmt.Sprint(data, at), shared.all(), tape.all(), 1e-7)
		}
	}
}
