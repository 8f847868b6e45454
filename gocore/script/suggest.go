package script

import "strings"

// didYouMean suggests the candidate nearest to a misspelt name, or nothing if
// none is near. Case and a candidate's sign ($ or @) are ignored.
func didYouMean(name string, candidates []string) string {
	const longest = 100 // bounds the quadratic work
	typed := []rune(strings.ToLower(name))
	if len(typed) > longest {
		return ""
	}
	best, least := "", min(3, (len(typed)+1)/3)+1
	for _, candidate := range candidates {
		meant := []rune(strings.ToLower(strings.TrimLeft(candidate, "$@")))
		if max(len(typed)-len(meant), len(meant)-len(typed)) >= least {
			continue
		}
		if edits := editDistance(typed, meant); edits < least {
			best, least = candidate, edits
		}
	}
	if best == "" {
		return ""
	}
	return "Did you mean " + quote(best) + "?"
}

func signed(sign string, names []string) []string {
	result := make([]string, len(names))
	for i, name := range names {
		result[i] = sign + name
	}
	return result
}

// editDistance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b.
func editDistance(a, b []rune) int {
	older, previous, current := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := range a {
		current[0] = i + 1
		for j := range b {
			edits := min(previous[j], previous[j+1], current[j]) + 1
			if a[i] == b[j] {
				edits = previous[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				edits = min(edits, older[j-1]+1)
			}
			current[j+1] = edits
		}
		older, previous, current = previous, current, older
	}
	return previous[len(b)]
}
