package script

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"gochoice/gocore/fault"
)

// Mistake is an error at a place in a script.
type Mistake struct {
	Line, Column int // from 1; a column counts characters
	Problem      string
	Hint         string // the likely fix, if there is one
	excerpt      string
}

// Error gives the place and the problem, the line with a caret, and the hint.
func (m *Mistake) Error() string {
	text := fmt.Sprintf("Line %d, column %d: %s\n%s\n%s", m.Line, m.Column, m.Problem, m.excerpt, m.Hint)
	return strings.TrimSuffix(text, "\n")
}

// Unwrap gives the mistake the kind fault.Script.
func (m *Mistake) Unwrap() error { return fault.New(fault.Script, "%s", m.Error()) }

func (s *Script) mistake(offset int, problem, hint string) *Mistake {
	start := strings.LastIndexByte(s.source[:offset], '\n') + 1
	line, _, _ := strings.Cut(s.source[start:], "\n")
	before := utf8.RuneCountInString(s.source[start:offset])
	return &Mistake{
		Line: s.lineOf(offset), Column: before + 1,
		Problem: problem, Hint: hint, excerpt: excerpt([]rune(line), before),
	}
}

func (s *Script) lineOf(offset int) int { return strings.Count(s.source[:offset], "\n") + 1 }

// excerpt shows the part of a line around a character, with a caret under it.
func excerpt(line []rune, at int) string {
	const before, after = 60, 30
	from, to := max(0, at-before), min(len(line), max(at, before)+after)
	lead, trail := "  ", ""
	if from > 0 {
		lead = "  ..."
	}
	if to < len(line) {
		trail = "..."
	}
	shown := strings.TrimRight(strings.Map(printable, string(line[from:to])), " ")
	return lead + shown + trail + "\n" + strings.Repeat(" ", len(lead)+at-from) + "^"
}

func printable(r rune) rune {
	if unicode.IsPrint(r) {
		return r
	}
	return ' '
}

// quote shows a piece of the script in a message.
func quote(text string) string {
	const longest = 60
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "..."
	}
	return "`" + strings.Map(printable, text) + "`"
}

// CheckColumns reports the first column of the script that is not among known.
func (s *Script) CheckColumns(known []string) error {
	absent := absentNames(s.Columns, known)
	if len(absent) == 0 {
		return nil
	}
	hint := didYouMean(absent[0].Text, signed("$", known))
	return s.mistake(absent[0].offset, "the data have no column "+listed(absent)+".", hint)
}

// CheckParameters reports the parameters of the script that are not among
// those that were given values.
func (s *Script) CheckParameters(given []string) error {
	absent := absentNames(s.Parameters, given)
	if len(absent) == 0 {
		return nil
	}
	var spare []Name
	for _, name := range given {
		spare = append(spare, Name{Text: name})
	}
	spare = absentNames(spare, Texts(s.Parameters))
	hint := didYouMean(absent[0].Text, signed("@", append(Texts(spare), given...)))
	if len(spare) > 0 {
		hint = strings.TrimSpace(hint + " The script does not use " + listed(spare) + ".")
	}
	return s.mistake(absent[0].offset, "there is no starting value for "+listed(absent)+".", hint)
}

func absentNames(names []Name, known []string) (absent []Name) {
	present := make(map[string]bool, len(known))
	for _, name := range known {
		present[name] = true
	}
	for _, name := range names {
		if !present[name.Text] {
			absent = append(absent, name)
		}
	}
	return absent
}

func listed(names []Name) string {
	const most = 20
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, quote(name.Text))
	}
	if len(names) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(quoted, ", ")
}
