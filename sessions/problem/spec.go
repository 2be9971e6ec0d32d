// Package problem reads, edits and writes problem files.
//
// A [Spec] holds the settings as they were written, whether or not they make sense yet.
// [Compile] checks them and gives a [Problem]: a plant, a cost, and how to collect and design.
package problem

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"
)

// MaxFileSize is the largest problem file, in bytes.
const MaxFileSize = 16 << 20

// Spec is the settings of a problem. It never changes: [Spec.With] makes another.
type Spec struct {
	file, source string
	written      []setting // as in the source
	settings     []setting
}

type setting struct {
	key   Key
	value Value
	// line is 0 for a setting that is not the source's. Otherwise source[from:to] is its
	// value, or to is 0 if that is not written in one piece.
	line, from, to int
}

// Change sets a key, or unsets it if the value is not set.
type Change struct {
	Key   Key   `json:"key"`
	Value Value `json:"value"`
}

// ParseChange reads section.key=value.
func ParseChange(typed string) (Change, error) {
	key, value, ok := strings.Cut(typed, "=")
	change := Change{Key(strings.TrimSpace(key)), ParseValue(value)}
	if !ok {
		return change, &Error{Message: fmt.Sprintf("%.60q has no =; write section.key=value, as in cost.R=0.1", typed)}
	}
	return change, nil
}

// Parse reads the text of a problem file. Errors name the file as given.
func Parse(file, source string) (*Spec, error) {
	if strings.ContainsRune(source, 0) {
		return nil, &Error{
			Where: file, Message: "this is not text; a problem file is TOML, as `lqtui examples paper-ltv` prints",
		}
	}
	source = unpasted(source)
	s := &Spec{file: file, source: source}
	if len(source) > MaxFileSize || nesting(source) > maxNesting {
		return nil, &Error{
			Where: file, Message: fmt.Sprintf("a problem file may have at most %d MiB, and brackets %d deep; "+
				"tabulate a large plant with plant.file", MaxFileSize>>20, maxNesting),
		}
	}
	var parser unstable.Parser
	parser.Reset([]byte(source))
	var section []string
	line, counted := 1, 0
	for parser.NextExpression() {
		node := parser.Expression()
		keys := node.Key()
		var last unstable.Range
		for keys.Next() {
			last = keys.Node().Raw
		}
		end := int(last.Offset + last.Length)
		line, counted = line+strings.Count(source[counted:end], "\n"), end
		if node.Kind != unstable.KeyValue {
			section = path(node)
			if !slices.Contains(sections[1:], section[0]) || node.Kind != unstable.Table {
				return nil, &Error{
					Where: s.place(line), Message: fmt.Sprintf("there is no section %.40q; the sections are [%s]",
						section[0], strings.Join(sections[1:], "], [")),
				}
			}
			continue
		}
		at := setting{value: fromNode(node.Value()), line: line, to: int(node.Raw.Offset + node.Raw.Length)}
		at.from = len(source) - len(strings.TrimLeft(source[end:], " \t="))
		if err := s.add(slices.Concat(section, path(node)), at); err != nil {
			return nil, err
		}
	}
	if err := parser.Error(); err != nil {
		return nil, s.syntaxError(&parser, err)
	}
	s.written = s.settings
	return s, nil
}

var fence = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile("(?m)^```[A-Za-z]* *$") })

// unpasted removes what comes along with text copied from a web page, and keeps the lines.
func unpasted(source string) string {
	return strings.ReplaceAll(fence().ReplaceAllString(source, ""), "\u00a0", " ")
}

func (s *Spec) syntaxError(parser *unstable.Parser, err error) error {
	offset := len(s.source)
	if cause := (*unstable.ParserError)(nil); errors.As(err, &cause) && len(cause.Highlight) > 0 {
		offset = min(offset, max(0, cap(parser.Data())-cap(cause.Highlight)))
	}
	line := 1 + bytes.Count(parser.Data()[:offset], []byte("\n"))
	if r, _ := utf8.DecodeRuneInString(s.source[offset:]); r > unicode.MaxASCII && r != utf8.RuneError {
		return &Error{
			Where:   s.place(line),
			Message: fmt.Sprintf(`%q can stand only between plain quotes ("…"); retype it, or add them`, r),
		}
	}
	return &Error{
		Where: s.place(line),
		Message: fmt.Sprintf("this is not valid TOML (%v); put quotes around words, expressions and MATLAB matrices",
			err),
	}
}

func (s *Spec) add(parts []string, at setting) error {
	if len(parts) == 1 && at.value.kind == table && slices.Contains(sections[1:], parts[0]) {
		for i, name := range at.value.names {
			if err := s.add(append(parts[:1:1], strings.Split(name, ".")...),
				setting{value: at.value.items[i], line: at.line}); err != nil {
				return err
			}
		}
		return nil
	}
	at.key = Key(strings.Join(parts[:min(2, len(parts))], "."))
	if !at.key.known() {
		return &Error{Where: s.place(at.line), Key: at.key, Message: at.key.advice()}
	}
	earlier := s.find(at.key)
	if len(parts) > 2 { // as in [data.center]
		name := strings.Join(parts[2:], ".")
		at.value, at.to = s.Get(at.key).With(name, at.value), 0
		if earlier >= 0 && !s.Get(at.key).Entry(name).IsSet() {
			s.settings[earlier] = at
			return nil
		}
	}
	if earlier >= 0 {
		return &Error{
			Where: s.place(at.line), Key: at.key,
			Message: fmt.Sprintf("it is already set on line %d; remove one", s.settings[earlier].line),
		}
	}
	if len(s.settings) == maxSettings {
		return &Error{
			Where: s.place(at.line), Message: fmt.Sprintf("a problem may have at most %d settings", maxSettings),
		}
	}
	s.settings = append(s.settings, at)
	return nil
}

const maxSettings = 2000

func (s *Spec) find(key Key) int {
	return slices.IndexFunc(s.settings, func(at setting) bool { return at.key == key })
}

// Get returns a key's value.
func (s *Spec) Get(key Key) Value {
	if at := s.find(key); at >= 0 {
		return s.settings[at].value
	}
	return Value{}
}

// Has reports whether a key is set.
func (s *Spec) Has(key Key) bool { return s.find(key) >= 0 }

// Params lists the keys under [params].
func (s *Spec) Params() []Key {
	var params []Key
	for _, at := range s.settings {
		if at.key.Section() == paramsSection {
			params = append(params, at.key)
		}
	}
	return params
}

// Mentions reports whether any setting but the parameter's own has its name in it.
func (s *Spec) Mentions(param Key) bool {
	parts := func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return slices.ContainsFunc(s.settings, func(at setting) bool {
		return at.key != param && at.key != Name &&
			slices.Contains(strings.FieldsFunc(strings.ReplaceAll(at.value.TOML(), `\n`, " "), parts), param.Short())
	})
}

// alternatives are keys of which a change to one removes the other.
var alternatives = map[Key]Key{DataOrder: DataHistory, DataHistory: DataOrder}

// With returns the settings after some changes. Only unknown keys are errors here.
func (s *Spec) With(changes ...Change) (*Spec, error) {
	next := *s
	next.settings = slices.Clone(s.settings)
	for _, c := range changes {
		if parts := strings.SplitN(string(c.Key), ".", 3); len(parts) == 3 && c.Value.IsSet() {
			c.Key = Key(parts[0] + "." + parts[1])
			c.Value = next.Get(c.Key).With(parts[2], c.Value)
		}
		if rival, has := alternatives[c.Key]; has && c.Value.IsSet() {
			next.settings = slices.DeleteFunc(next.settings, func(at setting) bool { return at.key == rival })
		}
		at := next.find(c.Key)
		switch {
		case !c.Key.known():
			return nil, &Error{Key: c.Key, Message: c.Key.advice()}
		case !c.Value.IsSet():
			next.settings = slices.DeleteFunc(next.settings, func(at setting) bool { return at.key == c.Key })
		case at < 0:
			next.settings = append(next.settings, setting{key: c.Key, value: c.Value})
		case !c.Value.Equal(next.settings[at].value):
			next.settings[at] = setting{key: c.Key, value: c.Value}
		}
	}
	return &next, nil
}

// Diff lists the changes that turn s into other.
func (s *Spec) Diff(other *Spec) []Change {
	var changes []Change
	for _, at := range other.settings {
		if !s.Get(at.key).Equal(at.value) {
			changes = append(changes, Change{at.key, at.value})
		}
	}
	for _, at := range s.settings {
		if !other.Has(at.key) {
			changes = append(changes, Change{Key: at.key})
		}
	}
	return changes
}

// negation matches the operators whose precedence the first release got wrong.
var negation = regexp.MustCompile(`\bnot\b|[~!][^=]`)

// Negation returns the first setting of the plant, the cost or the parameters that uses not, ~ or !, or "".
func (s *Spec) Negation() Key {
	for _, key := range slices.Concat(s.Params(), []Key{
		PlantA, PlantB, PlantNext, PlantRate, CostQ, CostR, CostQf, CostS,
	}) {
		if negation.MatchString(s.Get(key).String()) {
			return key
		}
	}
	return ""
}
