package script

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"gochoice/gocore/expr"
	"gochoice/gocore/fault"
)

func TestNamesGetTheirRoles(t *testing.T) {
	s := mustParse(t, "\uFEFF"+`
		// U_old = @gone * $gone;
		b_RND = @b + @sd * draw_9 + @age * $âge; /* draw_5 */
		lv = draw_2 + draw_9;;
		P_indic_green = dnorm($q.1, lv) + is_na($`+"`q 2`"+`);
		U_rail = b_RND * $time;
		U_bus = lv; spare = @idle;
		U_rail += 1;`)
	for want, got := range map[string][]string{
		"b sd age idle":    Texts(s.Parameters),
		"âge q.1 q 2 time": Texts(s.Columns),
		"draw_9 draw_2":    Texts(s.Draws),
		"rail bus":         s.Alternatives(),
		"P_indic_green":    Texts(s.Indicators),
		"b_RND":            Texts(s.Random),
		"idle":             s.IdleParameters(),
		"q.1 q 2":          s.IndicatorColumns(),
	} {
		if strings.Join(got, " ") != want {
			t.Errorf("got %q, want %s", got, want)
		}
	}
	derived := []Input{{Column: 0, Mean: true}, {Column: 2, Missing: true}}
	if got := s.Inputs()[len(s.Columns):]; !slices.Equal(got, derived) {
		t.Errorf("derived inputs %v", got)
	}
}

func TestNumberedUtilitiesFollowTheirNumbers(t *testing.T) {
	for source, want := range map[string]string{
		"U_2 = 0; U_3 = 0; U_1 = 0;": "[1 2 3] true",
		"U_1 = 0; U_2 = 0;":          "[1 2] false",
		"U_7 = 0; U_2 = 0;":          "[7 2] false",
		"U_01 = 0; U_1 = 0;":         "[01 1] false",
	} {
		if s := mustParse(t, source); fmt.Sprint(s.Alternatives(), s.Renumbered) != want {
			t.Errorf("%s gives %v", source, s.Alternatives())
		}
	}
}

func TestSpreadsHaveADrawToThemselves(t *testing.T) {
	s := mustParse(t, `
		z = draw_5;
		U_1 = @a * draw_1 + draw_1 * @a + @b * draw_2 + @c * draw_2 + @d * draw_3 + @d + @e / draw_4 + @f * z + @g * draw_6;
		U_2 = draw_6;`)
	if got := s.Spreads(); !slices.Equal(got, []string{"a", "f"}) {
		t.Errorf("got %v", got)
	}
}

func TestSpecFollowsTheCallersParameters(t *testing.T) {
	s := mustParse(t, "a_RND = @a * $x; U_1 = a_RND; U_2 = @b;")
	spec, err := s.Spec([]string{"b", "a"})
	if err != nil {
		t.Fatal(err)
	}
	g, class := spec.Graph, spec.Classes[0]
	times := func(column int) expr.Node { return g.Mul(g.Parameter(1), g.Column(column, expr.AnyAlternative)) }
	if class.Components[0].Predictors[0] != times(0) || class.Components[0].Predictors[1] != g.Parameter(0) || class.Random[0] != times(1) {
		t.Errorf("got %+v", class)
	}
	if _, err := s.Spec([]string{"a", "b", "c"}); fault.KindOf(err) != fault.Argument {
		t.Errorf("a spare parameter gives %v", err)
	}
}

func TestMistakesHavePlaceAndHint(t *testing.T) {
	for _, c := range []struct{ source, place, says string }{
		{"U_1 = 1\nU_2 = 2;", "1:8", "does not end in `;`"},
		{"U_1 = 1; U_2 = 2 // done\n", "1:17", "does not end in `;`"},
		{"U_1 = 1;\n + 2; U_2 = 0;", "2:2", "remove the `;`"},
		{"U_1 = @b $x;", "1:10", "operator such as"},
		{"U_1 = 2x;", "1:8", "operator such as"},
		{"U_1 = 1,5;", "1:8", "not `,`"},
		{"U_1 = (1 + 2;", "1:7", "never closed"},
		{"U_1 = 1 + 2);", "1:12", "no `(` to match"},
		{"U_1 = 1 + ;", "1:11", "expected a number"},
		{"U_1 = 1 ? 2;", "1:12", "expected `:`"},
		{"U_1 = ($x = 1);", "1:11", "Compare with `==`"},
		{"U_1 = 2 ** 3;", "1:9", "`x ^ y`"},
		{"U_1 = 0 < $x < 1;", "1:14", "chained"},
		{"U_1 <- 1;", "1:5", "expected `=`"},
		{"U_1 = 1e999;", "1:7", "too large"},
		{"# note", "1:1", "`//`"},
		{"é = 1 − 2;", "1:7", "minus sign"},
		{"U_1 = 1; /* open", "1:10", "never closed"},
		{"U_1 = $ x;", "1:7", "a name must follow"},
		{"U_1 = $`x;\n`", "1:8", "backtick"},
		{"time_RND = 1;\r\n\tU_1 = tiem_RND;", "2:8", "Did you mean `time_RND`?"},
		{"U_1 = asc; U_2 = @asc;", "1:7", "Did you mean `@asc`?"},
		{"U_1 = Price;", "1:7", "Did you mean `$price`?"},
		{"U_1 = darw_time;", "1:7", "Did you mean `draw_time`?"},
		{"U_1 = other;", "1:7", "A parameter starts with `@`"},
		{"U_1 = b;\nb = 1;", "1:7", "definition on line 2"},
		{"U_1 += 1;", "1:1", "not defined"},
		{"U_1 = 1;\nU_1 = 2;", "2:1", "already defined on line 1"},
		{"draw_1 = 1;", "1:1", "is a draw"},
		{"if ($x) U_1 = 1;", "1:1", "`test ? yes : no`"},
		{"U_ = 1;", "1:1", "needs a number or a name"},
		{"U_1 = sqr(2);", "1:7", "Did you mean `sqrt`?"},
		{"U_1 = system(2);", "1:7", "The functions are"},
		{"b = 1; U_1 = b (2);", "1:14", "`*` missing"},
		{"U_1 = stats::dnorm(2);", "1:7", "only `R::`"},
		{"U_1 = pow(2);", "1:7", "`pow(x, power)`"},
		{"U_1 = exp();", "1:7", "`exp(x)`"},
		{"U_1 = dnorm(1, sd = 2);", "1:16", "cannot be named"},
		{"U_1 = is_na(@b);", "1:7", "takes a column"},
		{"U_1 = 1;", "1:9", "at least 2 utilities"},
		{"", "1:1", "at least 2 utilities"},
	} {
		_, err := Parse(c.source, []string{"price"})
		var m *Mistake
		if !errors.As(err, &m) || fmt.Sprintf("%d:%d", m.Line, m.Column) != c.place || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%q: want %s at %s, got\n%v", c.source, c.says, c.place, err)
		} else if fault.KindOf(err) != fault.Script {
			t.Errorf("%q has kind %s", c.source, fault.KindOf(err))
		}
	}
}

func TestUnknownColumnsAndParameters(t *testing.T) {
	s := mustParse(t, "U_1 = 0;\n\tU_2 = @time * $prcie + @asc + $z;")
	want := "Line 2, column 16: the data have no column `prcie`, `z`.\n" +
		"   U_2 = @time * $prcie + @asc + $z;\n" +
		"                 ^\n" +
		"Did you mean `$price`?"
	if err := s.CheckColumns([]string{"time", "price"}); err == nil || err.Error() != want {
		t.Errorf("got\n%v", err)
	}
	err := s.CheckParameters([]string{"asc", "tmie"})
	if err == nil || !strings.Contains(err.Error(), "no starting value for `time`") || !strings.Contains(err.Error(), "mean `@tmie`") {
		t.Errorf("got\n%v", err)
	}
}

func TestCaretStaysInPlaceOnALongLine(t *testing.T) {
	_, err := Parse("U_1 = "+strings.Repeat("1 + ", 500)+"%"+strings.Repeat(" + 1", 500), nil)
	lines := strings.Split(err.Error(), "\n")
	if len(lines[1]) > 100 || strings.Index(lines[1], "%") != strings.Index(lines[2], "^") {
		t.Errorf("got\n%v", err)
	}
}

func TestLimits(t *testing.T) {
	numbered := func(format string, count int) string {
		var text strings.Builder
		for i := range count {
			fmt.Fprintf(&text, format, i)
		}
		return text.String()
	}
	around := func(before, after string) func(int) string {
		return func(n int) string { return "x = " + strings.Repeat(before, n) + "1" + strings.Repeat(after, n) + ";" }
	}
	const utilities = "U_a = 0; U_b = 0;"
	for _, c := range []struct {
		limit int
		text  func(size int) string
	}{
		{maxBytes, func(n int) string { return strings.Repeat(" ", n-len(utilities)) }},
		{maxTokens, func(n int) string { return strings.Repeat(";", n-8) }},
		{maxNesting, around("(", ")")},
		{maxNesting, around("exp(", ")")},
		{maxNesting, around("-", "")},
		{maxNesting, around("1^", "")},
		{maxNesting, around("1?1:", "")},
		{maxParameters, func(n int) string { return "x = 0" + numbered("+@b%d", n) + ";" }},
		{maxDraws, func(n int) string { return "x = 0" + numbered("+draw_%d", n) + ";" }},
		{maxUtilities, func(n int) string { return numbered("U_%d = 0;", n-2) }},
	} {
		mustParse(t, utilities+c.text(c.limit))
		if _, err := Parse(utilities+c.text(c.limit+1), nil); !strings.Contains(fmt.Sprint(err), fmt.Sprint("limit of ", c.limit)) {
			t.Errorf("past %d: %v", c.limit, err)
		}
	}
}
