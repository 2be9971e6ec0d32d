package decode

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"lqtui/internal/english"
	"lqtui/internal/ndarray"
	"lqtui/sessions/logs/internal/field"
	"lqtui/sessions/logs/internal/message"
)

// language decides how a message writes an index.
type language int

const (
	python language = iota
	matlab
)

// element is "X[1, 3]" or "X(2,4)".
func (l language) element(name string, index []int) string {
	if l == matlab {
		return name + "(" + joinInts(index, 1, ",") + ")"
	}
	return name + "[" + joinInts(index, 0, ", ") + "]"
}

func joinInts(values []int, offset int, separator string) string {
	var words []string
	for _, v := range values {
		words = append(words, strconv.Itoa(v+offset))
	}
	return strings.Join(words, separator)
}

// variable is an array with the name by which it is sought, and its path within the file.
type variable struct {
	*ndarray.Array
	name, path string
	unlabelled bool // it is part of a Simulink structure that does not name it
}

func (v variable) String() string {
	switch v.Kind {
	case ndarray.Numbers:
		if v.Len() == 1 {
			return v.path + " (one number)"
		}
		return v.path + " (" + joinInts(v.Shape, 0, "×") + ")"
	case ndarray.List:
		return v.path + " (" + english.Count(len(v.Items), "element") + ")"
	case ndarray.Record:
		return v.path + " (" + english.Count(len(v.Items), "field") + ")"
	}
	return v.path + " (" + v.Content + ")"
}

// item is the i-th element of a list, under the list's name.
func (v variable) item(i int) variable {
	form := "%s{%d}"
	if v.Items[i].Kind == ndarray.Record {
		form = "%s(%d)"
	}
	return variable{Array: v.Items[i], name: v.name, path: fmt.Sprintf(form, v.path, i+1)}
}

func variablesOf(arrays []*ndarray.Array, prefix string) []variable {
	variables := make([]variable, len(arrays))
	for i, a := range arrays {
		name := message.Printable(a.Name, message.MaxCell)
		variables[i] = variable{Array: a, name: a.Name, path: message.Printable(prefix, message.MaxPath) + name}
	}
	return variables
}

// scope is variables that may belong together: a file's, a struct's, or the i-th cells of several.
type scope struct {
	label     string // empty for the file itself
	depth     int
	variables []variable
	outOfStep []variable // Simulink's signals that were logged at other times than those among the variables
}

// find takes the first of some names, spelled exactly if it can be.
func (s scope) find(names ...string) (variable, bool) {
	for _, key := range []func(string) string{strings.TrimSpace, field.Fold} {
		for _, name := range names {
			name = key(name)
			if i := slices.IndexFunc(s.variables, func(v variable) bool { return key(v.name) == name }); i >= 0 {
				return s.variables[i], true
			}
		}
	}
	return variable{}, false
}

func (s scope) contents() string {
	if len(s.variables) == 0 {
		return "nothing"
	}
	return message.List(s.variables, variable.String)
}

// flatten appends the scope and all that lie within it, each as join leaves it.
func (s scope) flatten(all []scope, join func(scope) scope) []scope {
	s = join(s)
	all = append(append(all, s), s.taggedPairs()...)
	lists := map[int][]variable{} // lists of arrays, by their length
	var lengths []int
	for _, v := range slices.SortedStableFunc(slices.Values(s.variables),
		func(a, b variable) int { return field.NaturalOrder(a.name, b.name) }) {
		if v.Kind == ndarray.List &&
			slices.ContainsFunc(v.Items, func(a *ndarray.Array) bool { return a.Kind == ndarray.Numbers }) {
			if lists[len(v.Items)] == nil {
				lengths = append(lengths, len(v.Items))
			}
			lists[len(v.Items)] = append(lists[len(v.Items)], v)
		} else {
			all = v.flatten(all, s.depth+1, join)
		}
	}
	for _, length := range lengths {
		for i := range length {
			cells := scope{label: fmt.Sprintf("cell %d", i+1), depth: s.depth + 1}
			for _, list := range lists[length] {
				cells.variables = append(cells.variables, list.item(i))
			}
			all = append(all, cells)
		}
	}
	return all
}

func (v variable) flatten(all []scope, depth int, join func(scope) scope) []scope {
	if _, isRun := asStructure(v, Wanted{}); isRun {
		return append(all, join(scope{label: v.path, depth: depth, variables: []variable{v}}))
	}
	if v.Kind == ndarray.Record {
		return scope{label: v.path, depth: depth, variables: variablesOf(v.Items, v.path+".")}.flatten(all, join)
	}
	for i := range v.Items {
		all = v.item(i).flatten(all, depth, join)
	}
	return all
}

// taggedPairs finds runs that are saved side by side, as X1, U1, X2, U2 or run1_X, run1_U.
func (s scope) taggedPairs() []scope {
	byTag := map[string][]variable{}
	var tags []string
	for _, v := range s.variables {
		if letter, tag := splitTag(v.name); tag != "" && v.Kind == ndarray.Numbers {
			if byTag[tag] == nil {
				tags = append(tags, tag)
			}
			byTag[tag] = append(byTag[tag], variable{Array: v.Array, name: letter, path: v.path})
		}
	}
	slices.SortFunc(tags, field.NaturalOrder)
	var pairs []scope
	for _, tag := range tags {
		pair := scope{depth: s.depth + 1, variables: byTag[tag]}
		x, hasX := pair.find("X")
		if _, hasU := pair.find("U"); !hasX || !hasU || isVector(x.Array) {
			return nil
		}
		pair.label = x.path
		pairs = append(pairs, pair)
	}
	return pairs
}

// splitTag separates a capital X or U at either end of a name from the rest.
func splitTag(name string) (letter, tag string) {
	const separators = "_-. "
	for _, letter := range []string{"X", "U"} {
		if tag, found := strings.CutPrefix(name, letter); found &&
			(tag == "" || strings.ContainsAny(tag[:1], separators+"0123456789")) {
			return letter, tag
		}
		if tag, found := strings.CutSuffix(name, letter); found && strings.ContainsAny(tag[len(tag)-1:], separators) {
			return letter, tag
		}
	}
	return "", ""
}
