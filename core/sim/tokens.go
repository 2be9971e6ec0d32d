package sim

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxExpression bounds the length of one expression, in bytes.
const maxExpression = 20_000

// spellings maps how other languages and typeset text write an operator to ours.
var spellings = []struct{ theirs, ours string }{
	{".*", "*"}, {"./", "/"}, {".^", "^"}, {"**", "^"}, {"~=", "!="}, {"!=", "!="}, {"==", "=="},
	{"<=", "<="}, {">=", ">="}, {"&&", "&&"}, {"||", "||"}, {"&", "&&"}, {"|", "||"}, {"~", "!"},
	{"−", "-"}, {"–", "-"}, {"·", "*"}, {"×", "*"}, {"≤", "<="}, {"≥", ">="}, {"²", "^ 2.0"}, {"³", "^ 3.0"},
}

// normalise rewrites an expression for the parser, which then sees only float literals,
// operators and the identifiers v0, v1, …, whose true names are returned. That keeps out
// the parser's integers, comments, strings, keywords and built-in functions.
func normalise(text string) (source string, names []string, err error) {
	if len(text) > maxExpression {
		return "", nil, fmt.Errorf("it is longer than %d characters; name its parts under [params]", maxExpression)
	}
	var out strings.Builder
	for rest := strings.TrimSpace(text); rest != ""; rest = strings.TrimSpace(rest) {
		first, _ := utf8.DecodeRuneInString(rest)
		token, length := "", 0
		switch {
		case numberLength(rest) > 0:
			length = numberLength(rest)
			v, err := strconv.ParseFloat(rest[:length], 64)
			if err != nil {
				return "", nil, fmt.Errorf("the number %s is too large", rest[:length])
			}
			if after := rest[length:]; nameLength(after) > 0 || strings.HasPrefix(after, "(") {
				return "", nil, fmt.Errorf("write * after %s to multiply", rest[:length])
			}
			token = strconv.FormatFloat(v, 'e', 17, 64)
		case nameLength(rest) > 0:
			for _, module := range []string{"np.", "numpy.", "math."} {
				if after, ok := strings.CutPrefix(rest, module); ok && nameLength(after) > 0 {
					rest = after
				}
			}
			length = nameLength(rest)
			if token = rest[:length]; token != "and" && token != "or" && token != "not" {
				names = append(names, token)
				token = "v" + strconv.Itoa(len(names)-1)
			}
		case strings.HasPrefix(rest, "//"):
			return "", nil, errors.New("// is not an operator; write floor(a/b)")
		default:
			if token, length = operatorAt(rest); length == 0 {
				return "", nil, fmt.Errorf("%q has no meaning in an expression", first)
			}
		}
		out.WriteString(token + " ")
		rest = rest[length:]
	}
	if out.Len() == 0 {
		return "", nil, errors.New("it is empty; write 0 for zero")
	}
	return out.String(), names, nil
}

func operatorAt(text string) (token string, length int) {
	for _, s := range spellings {
		if strings.HasPrefix(text, s.theirs) {
			return s.ours, len(s.theirs)
		}
	}
	if strings.IndexByte("+-*/%^(),<>!?:", text[0]) >= 0 {
		return text[:1], 1
	}
	return "", 0
}

func numberLength(text string) int {
	digits := func(i int) int {
		for i < len(text) && text[i] >= '0' && text[i] <= '9' {
			i++
		}
		return i
	}
	end := digits(0)
	if end < len(text) && text[end] == '.' && (end > 0 || digits(1) > 1) {
		end = digits(end + 1)
	}
	if end > 0 && end < len(text) && (text[end] == 'e' || text[end] == 'E') {
		exponent := end + 1
		if exponent < len(text) && (text[exponent] == '+' || text[exponent] == '-') {
			exponent++
		}
		if digits(exponent) > exponent {
			end = digits(exponent)
		}
	}
	return end
}

func nameLength(text string) int {
	for i, r := range text {
		if r != '_' && !unicode.IsLetter(r) && (i == 0 || !unicode.IsDigit(r)) {
			return i
		}
	}
	return len(text)
}

// Names lists the identifiers in an expression, or nothing if it cannot be read.
func Names(expression string) []string {
	_, names, _ := normalise(expression)
	return names
}
