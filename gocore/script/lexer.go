package script

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	wordToken
	columnToken
	parameterToken
	symbolToken
)

// A token covers source[offset:end]. Its text lacks any sign or backticks.
type token struct {
	kind        tokenKind
	text        string
	offset, end int
}

func (t token) is(symbol string) bool { return t.kind == symbolToken && t.text == symbol }

// symbols has the longer ones first.
var symbols = strings.Fields("<= >= == != && || += -= *= /= :: ** + - * / ^ < > = ! & | ? : ( ) , ;")

var numberPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?`)

// strayHints answers characters that other languages or word processors bring.
var strayHints = map[rune]string{
	'#':  "A comment starts with `//`.",
	'{':  "There are no blocks: write a condition as `test ? yes : no`.",
	'[':  "There are no indexes: `$name` is the column's value in the current task.",
	'"':  "There is no text in a script: code categories as numbers in the data.",
	'\'': "There is no text in a script: code categories as numbers in the data.",
	'−':  "Type the minus sign as `-`.",
	'–':  "Type the minus sign as `-`.",
	'×':  "Type a product as `*`.",
}

// tokenise cuts the source into tokens, of which the last is an endToken.
func (s *Script) tokenise() ([]token, *Mistake) {
	var tokens []token
	for offset := 0; ; {
		start, mistake := s.skipBlanks(offset)
		if mistake != nil {
			return nil, mistake
		}
		if start == len(s.source) {
			return append(tokens, token{kind: endToken, offset: offset, end: offset}), nil
		}
		if len(tokens) == maxTokens {
			return nil, s.pastLimit(start, maxTokens, "names, numbers and operators")
		}
		next, mistake := s.tokenAt(start)
		if mistake != nil {
			return nil, mistake
		}
		tokens, offset = append(tokens, next), next.end
	}
}

func (s *Script) pastLimit(offset, limit int, what string) *Mistake {
	return s.mistake(offset, fmt.Sprintf("the script is past the limit of %d %s.", limit, what), "")
}

// skipBlanks passes over white space and comments.
func (s *Script) skipBlanks(offset int) (int, *Mistake) {
	for {
		rest := strings.TrimLeftFunc(s.source[offset:], isBlank)
		offset = len(s.source) - len(rest)
		switch {
		case strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			offset += len(comment)
		case strings.HasPrefix(rest, "/*"):
			comment, _, closed := strings.Cut(rest[2:], "*/")
			if !closed {
				return 0, s.mistake(offset, "this comment is never closed.", "End it with `*/`.")
			}
			offset += len("/**/") + len(comment)
		default:
			return offset, nil
		}
	}
}

func (s *Script) tokenAt(offset int) (token, *Mistake) {
	rest := s.source[offset:]
	plain := func(kind tokenKind, text string) (token, *Mistake) {
		return token{kind, text, offset, offset + len(text)}, nil
	}
	first, _ := utf8.DecodeRuneInString(rest)
	switch {
	case first == '$':
		return s.signedName(columnToken, offset)
	case first == '@':
		return s.signedName(parameterToken, offset)
	case first == '_' || unicode.IsLetter(first):
		return plain(wordToken, leadingName(rest))
	case first == '.' || unicode.IsDigit(first):
		if number := numberPattern.FindString(rest); number != "" {
			return plain(numberToken, number)
		}
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol) {
			return plain(symbolToken, symbol)
		}
	}
	return token{}, s.mistake(offset, fmt.Sprintf("the character %q has no meaning here.", first), strayHints[first])
}

// signedName reads $name or @name, where the name may stand between backticks.
func (s *Script) signedName(kind tokenKind, offset int) (token, *Mistake) {
	rest := s.source[offset+1:]
	name := leadingName(rest)
	length := len(name)
	if inside, quoted := strings.CutPrefix(rest, "`"); quoted {
		end := strings.IndexAny(inside, "`\n")
		if end < 0 || inside[end] != '`' {
			return token{}, s.mistake(offset+1, "this backtick is never closed.", "")
		}
		name, length = inside[:end], end+len("``")
	}
	if name == "" {
		return token{}, s.mistake(offset, "a name must follow "+quote(s.source[offset:offset+1])+".",
			"Put a name with spaces or signs between backticks.")
	}
	return token{kind, name, offset, offset + 1 + length}, nil
}

func leadingName(text string) string {
	return text[:len(text)-len(strings.TrimLeftFunc(text, isNameRune))]
}

func isNameRune(r rune) bool {
	return r == '_' || r == '.' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func isBlank(r rune) bool {
	const byteOrderMark = '\uFEFF'
	return unicode.IsSpace(r) || r == byteOrderMark
}
