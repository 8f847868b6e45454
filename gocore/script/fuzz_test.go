package script

import (
	"errors"
	"math"
	"strings"
	"testing"
	"unicode/utf8"
)

// FuzzParse holds that any text gives either a well-placed mistake or a script
// that can be lowered, differentiated and diagnosed. Inputs that once failed
// are kept under testdata/fuzz.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"b_RND = @b + @sd_b * draw_1;  U_1 = b_RND * $x;  U_2 = @asc + b_RND * $y;",
		"/* note */ U_car = -exp(@t) * pow($x / 100, @p) ^ 2; // note\nU_bus = $x > 0 && !$y ? log($x) : 1.5e-3;",
		"lv = draw_a; P_indic_1 = R::dnorm($y, lv, @s, 0) * ordered_probit($x, lv, -1, @t); U_2 = lv; U_1 = 0; U_1 += 1;",
		"U_1 = is_na($`a b`) | $é <= 2 ? boxcox($x, @l) : min(1, 2, sqrt(@l)); U_2 = ifelse(true, pnorm(1), plogis(@l));",
		"U_1 = ordered_logit($x, @a, 1, 2) / fabs(std::max($y, pi)); U_2 = U_1 != 1; U_2 /= $x;",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		s, err := Parse(source, []string{"x", "y"})
		if err != nil {
			checkPlace(t, source, err)
			return
		}
		if err := s.CheckColumns([]string{"x"}); err != nil {
			checkPlace(t, source, err)
		}
		spec, err := s.Spec(Texts(s.Parameters))
		if err != nil {
			t.Fatal(err)
		}
		class := spec.Classes[0]
		for _, component := range class.Components {
			spec.Graph.Gradient(spec.Graph.Sum(component.Predictors...), spec.ParameterNodes())
		}

		sample := sampleOf(s, 3, map[string][]float64{"x": {1, 0, -2}, "y": {2, 1, math.NaN()}}, 0)
		if _, err := s.IncompleteTasks(t.Context(), sample.Data); err != nil {
			t.Fatal(err)
		}
		finding, err := s.Diagnose(t.Context(), sample, true)
		if err != nil {
			t.Fatal(err)
		}
		if finding != nil {
			checkPlace(t, source, finding.Mistake)
		}
	})
}

func checkPlace(t *testing.T, source string, err error) {
	var mistake *Mistake
	if !errors.As(err, &mistake) {
		t.Fatalf("not a mistake: %v", err)
	}
	lines := strings.Split(source, "\n")
	if mistake.Line < 1 || mistake.Line > len(lines) || mistake.Column < 1 ||
		mistake.Column > utf8.RuneCountInString(lines[mistake.Line-1])+1 {
		t.Fatalf("outside the script: %v", err)
	}
	if message := err.Error(); !utf8.ValidString(message) || strings.ContainsRune(message, 0) || len(message) > 10_000 {
		t.Fatalf("unfit to show: %q", message)
	}
}
