package script

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gochoice/gocore/draws"
)

func diagnose(t *testing.T, s *Script, sample Sample, thorough bool) string {
	t.Helper()
	finding, err := s.Diagnose(t.Context(), sample, thorough)
	if err != nil {
		t.Fatal(err)
	}
	if finding == nil {
		return "nothing"
	}
	return fmt.Sprintf("task %d, %s: %v", finding.Task, finding.Statement, finding.Mistake)
}

func TestDiagnoseNamesTaskAndStatement(t *testing.T) {
	x, y := slices.Repeat([]float64{1}, 200), slices.Repeat([]float64{2}, 200)
	x[130], y[70] = 0, math.NaN()
	for source, want := range map[string]string{
		"size = log($x);\nU_2 = 1 + size;":                "task 130, size: Line 1, column 8: `log(0)` is -Inf, so `U_2` is not finite.",
		"U_2 = 1 / $x;":                                   "task 130, U_2: Line 1, column 9: `1 / 0` is Inf",
		"U_2 = $x ? 1 / $x : sqrt(-1);":                   "task 130, U_2: Line 1, column 21: `sqrt(-1)` is NaN",
		"U_2 = $y;":                                       "task 70, U_2: Line 1, column 7: `$y` is missing",
		"U_2 = $x ? log($x) : 0;":                         "nothing",
		"U_2 = 0; P_indic_1 = $x - 0.5;":                  "task 130, P_indic_1: Line 1, column 10: `P_indic_1` is -0.5",
		"U_2 = 0; P_indic_1 = $x;":                        "task 130, P_indic_1: Line 1, column 10: `P_indic_1` is 0",
		"U_2 = 0; P_indic_1 = dnorm(1e3 * $x);":           "nothing",
		"U_2 = 0; P_indic_1 = dnorm($x, 0, @s);":          "the scale, must be positive",
		"U_2 = 0; P_indic_1 = ordered_logit($x, @b, 1);":  "task 130, P_indic_1: Line 1, column 22: `ordered_logit(0, 0, 1)` is NaN",
		"root = sqrt($x + @b); U_2 = 2 * root;":           "task 130, root: Line 1, column 8: `sqrt(0)` has no finite derivative",
		"U_2 = pow($x, 1 + @b) + boxcox($x, 0.5 + @b);":   "nothing",
		"U_2 = is_na($y) ? @b : @b * $y; spare = 1 / $x;": "nothing",
	} {
		s := mustParse(t, source+"U_1 = 0;")
		if got := diagnose(t, s, sampleOf(s, len(x), map[string][]float64{"x": x, "y": y}, 0), true); !strings.Contains(got, want) {
			t.Errorf("%s: want %s, got %s", source, want, got)
		}
	}
}

func TestDiagnoseTriesThePersonsDraws(t *testing.T) {
	s := mustParse(t, "U_1 = log(1 + draw_1); U_2 = 0;")
	sample := sampleOf(s, 3, nil, 0)
	matrix := make([]float64, 3*20)
	matrix[2*20+17] = -3
	sample.Draws, _ = draws.New(draws.Settings{Kind: "matrix", Count: 20, Dimensions: 1, Persons: 3, Matrix: matrix})
	for count, want := range map[int]string{17: "nothing", 18: "task 2, U_1: Line 1, column 7: `log(-2)`"} {
		if sample.Count = count; !strings.Contains(diagnose(t, s, sample, false), want) {
			t.Errorf("%d draws: %s", count, diagnose(t, s, sample, false))
		}
	}
}

func TestOnlyAvailableAlternativesCount(t *testing.T) {
	nan := math.NaN()
	s := mustParse(t, "U_1 = $use ? $x : log(-1) + $y; U_2 = $z ^ @b;")
	sample := sampleOf(s, 5, map[string][]float64{
		"use": {1, 1, 0, 0, 1}, "x": {1, nan, nan, 1, 1}, "y": {nan, 1, 1, nan, 1}, "z": {nan, 1, 1, 1, nan},
	}, 0)
	sample.Data.Rows[1] = 0
	if got, err := s.IncompleteTasks(t.Context(), sample.Data); err != nil || !slices.Equal(got, []int{-1, 1, -1, 2, 3}) {
		t.Errorf("incomplete tasks %v, %v", got, err)
	}
	sample.Values[0] = 1
	if got := diagnose(t, s, sample, false); !strings.HasPrefix(got, "task 1,") {
		t.Error(got)
	}
}
