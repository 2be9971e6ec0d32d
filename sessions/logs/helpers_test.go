package logs

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"lqtui/core/lq"
)

// save writes files, given as a name and then a text for each, to a new folder.
func save(t testing.TB, namesAndTexts ...string) string {
	t.Helper()
	folder := t.TempDir()
	for i := 0; i < len(namesAndTexts); i += 2 {
		if err := os.WriteFile(filepath.Join(folder, namesAndTexts[i]), []byte(namesAndTexts[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func open(t testing.TB, paths ...string) *Log {
	t.Helper()
	l, err := Open(t.Context(), paths)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func load(t testing.TB, s Selection, paths ...string) (*Data, error) {
	l, err := Open(t.Context(), paths)
	if err != nil {
		return nil, err
	}
	return l.Select(t.Context(), s)
}

func mustLoad(t testing.TB, s Selection, paths ...string) *Data {
	t.Helper()
	d, err := load(t, s, paths...)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// named selects by two comma-separated lists.
func named(states, inputs string) Selection {
	return Selection{States: strings.Split(states, ","), Inputs: strings.Split(inputs, ",")}
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func mentions(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in: %s", part, text)
		}
	}
}

func refused(t testing.TB, err error, parts ...string) {
	t.Helper()
	if !errors.Is(err, ErrInvalid) {
		t.Fatalf("got %v, want ErrInvalid", err)
	}
	mentions(t, err.Error(), parts...)
}

const (
	body   = "0,1.5,-2,0.25\n1,2.5,3,-0.5\n2,3.5,4.75,\n"
	single = "k,x1,x2,u1\n" + body
	double = "experiment,k,x1,x2,u1\n1,0,1.5,-2,0.25\n1,1,2.5,3,-0.5\n1,2,3.5,4.75,\n2,0,7,8,9\n2,1,0.5,6,1\n2,2,5,4,\n"
)

// cleanRuns are the runs of double. The first is that of single.
func cleanRuns() []lq.Run {
	return []lq.Run{
		{X: []float64{1.5, -2, 2.5, 3, 3.5, 4.75}, U: []float64{0.25, -0.5}},
		{X: []float64{7, 8, 0.5, 6, 5, 4}, U: []float64{9, 1}},
	}
}

func swap(text string, oldAndNew ...string) string {
	return strings.NewReplacer(oldAndNew...).Replace(text)
}
