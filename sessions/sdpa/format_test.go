package sdpa

import (
	"errors"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/sdp"
)

// hyperbola minimises x + 4y subject to [x 1; 1 y] ⪰ 0, x ≥ 4 and y ≥ 0. Its optimum is 5.
const hyperbola = "2\n2\n2 -2\n1 4\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n0 2 1 1 4\n1 2 1 1 1\n2 2 2 2 1\n"

func parse(t *testing.T, text string) *sdp.Problem {
	t.Helper()
	p, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func written(t *testing.T, p *sdp.Problem, comments ...string) string {
	t.Helper()
	var text strings.Builder
	if err := Write(&text, p, comments...); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func wantOptimum(t *testing.T, p *sdp.Problem, want float64) {
	t.Helper()
	r, err := sdp.Solve(t.Context(), p, sdp.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != sdp.Solved || !(math.Abs(r.Best.Primal-want) <= 1e-8*math.Abs(want)) {
		t.Errorf("%v at %.12g, want %.12g", r.Status, r.Best.Primal, want)
	}
}

func TestDialectsReadAlike(t *testing.T) {
	entries := strings.SplitN(hyperbola, "\n", 5)[4]
	for name, text := range map[string]string{
		"plain":             hyperbola,
		"comments":          "\"a title\n* 7 7\n" + hyperbola + "# the end",
		"labels and braces": "2 = mDIM\n2 = nBLOCK\n(2, -2) = bLOCKsTRUCT\n{+1.0, 4e0}\n" + entries,
		"Windows":           "\ufeff" + strings.ReplaceAll(hyperbola, "\n", "\r\n"),
		"Fortran exponents": strings.Replace(hyperbola, "1 4\n", "1.0D+00 0.4d1\n", 1),
		"lower triangle":    strings.Replace(hyperbola, "0 1 1 2", "0 1 2 1", 1),
		"repeated entries":  hyperbola + "0 1 2 1 -1\n2 1 2 2 1\n",
		"no last newline":   strings.TrimSpace(hyperbola),
		"tabs and gaps":     strings.NewReplacer(" ", "\t", "\n", " \n\n").Replace(hyperbola),
		"a folded header":   "2\n2\n2\n-2\n{1,\n4}\n" + entries,
		"commas":            strings.ReplaceAll(hyperbola, " ", ", "),
	} {
		t.Run(name, func(t *testing.T) { wantOptimum(t, parse(t, text), 5) })
	}
}

func TestRoundTripKeepsEveryBit(t *testing.T) {
	p := parse(t, hyperbola)
	p.Groups[0].Objective = []float64{math.Pi, 1e-300}
	p.LMIs[0].Constant.SetSym(1, 1, 1.0/3)
	p.LMIs[0].Entries[0].Value = -math.MaxFloat64
	if text := written(t, p, "a comment", "one of\n2 lines"); !reflect.DeepEqual(parse(t, text), p) {
		t.Errorf("the problem changed on the way through\n%s", text)
	}
}

func TestEntriesThatShareAPlaceAreWrittenAsTheirSum(t *testing.T) {
	p := parse(t, hyperbola)
	p.LMIs[1].Entries = append(p.LMIs[1].Entries, p.LMIs[1].Entries...) // 2x ≥ 4
	wantOptimum(t, parse(t, written(t, p)), 4)
}

func TestMaximisedCongruencesAreWrittenNegated(t *testing.T) {
	// The largest Y with I − 2T'YT ⪰ 0 is (2TT')⁻¹. Its 105 unknowns are read as two groups.
	const n = 14
	triangle, identity := mat.NewDense(n, n, nil), mat.NewSymDense(n, nil)
	for i := range n {
		identity.SetSym(i, i, 1)
		triangle.Set(i, i/2, 0.5)
		triangle.Set(i, i, 2)
	}
	var inverse mat.Dense
	if err := inverse.Inverse(triangle); err != nil {
		t.Fatal(err)
	}
	p := &sdp.Problem{Maximize: true, Groups: []sdp.Group{sdp.Trace(n, 1)}, LMIs: []sdp.LMI{
		{Size: n, Constant: identity, Congruences: []sdp.Congruence{{Weight: -2, T: triangle}}},
	}}
	wantOptimum(t, parse(t, written(t, p)), -math.Pow(inverse.Norm(2), 2)/2)
}

var malformed = []struct{ text, want string }{
	{"", "line 1: the file ends where the number of unknowns"},
	{"time,x1\n", `line 1: the number of unknowns should be here, but "time"`},
	{"0\n", "line 1: the number of unknowns must be"},
	{"1.5\n", "line 1: the number of unknowns must be"},
	{"1e9\n", "line 1: the number of unknowns must be"},
	{"1\n1e9\n", "line 2: the number of blocks must be"},
	{"1\n1\n0\n", "line 3: block 1 has size 0"},
	{"1\n1\n100000\n", "line 3: block 1 has size 100000"},
	{"1\n1\n-1000000\n", "line 3: block 1 has size -1000000"},
	{"2\n1\n2\n1\n", "line 4: the file ends where an objective coefficient"},
	{hyperbola + "3 1 1 1 1", "line 11: a matrix number"},
	{hyperbola + "1 3 1 1 1", "line 11: a block number"},
	{hyperbola + "1 1 3 1 1", "line 11: a row"},
	{hyperbola + "1 1 1 0 1", "line 11: a column"},
	{hyperbola + "1 2 1 2 1", "line 11: block 2 is diagonal"},
	{hyperbola + "1 1 1 2 NaN", `line 11: a value should be here, but "NaN"`},
	{hyperbola + "1 1 1 2 1e999", `line 11: a value should be here, but "1e999"`},
	{hyperbola + "1 1 1 2\n1 1 2 2 1\n", "line 11: an entry is five numbers"},
	{hyperbola + "1 1 1 2 1 1\n", "line 11: an entry is five numbers"},
	{strings.Replace(hyperbola, "1 4\n", "1\n", 1), "line 5: an entry is five numbers"},
	{hyperbola + "0 1 2 1 7", "line 11: entry (2,1) of matrix 0, block 1 is 7 here but -1 on line 5"},
	{hyperbola + "1 1 1 2", "line 11: the file ends where a value"},
}

func TestErrorsNameTheLineAndTheFault(t *testing.T) {
	for _, c := range malformed {
		if _, err := Parse(c.text); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%q: error %v, want %s", c.text, err, c.want)
		}
	}
}

func TestWriteReportsAFailedWriter(t *testing.T) {
	reader, writer := io.Pipe()
	reader.Close()
	if err := Write(writer, parse(t, hyperbola)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("error %v", err)
	}
}

// FuzzParse checks that a file is either refused with a line number, or is a valid problem
// that survives a round trip.
func FuzzParse(f *testing.F) {
	f.Add(hyperbola)
	f.Add(hyperbola + "1 1 2 1 1e308\n0 1 1 1 1e-320\n")
	for _, c := range malformed {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := Parse(text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "line ") {
				t.Errorf("no line number in %q", err)
			}
			return
		}
		rows := 0
		for _, l := range p.LMIs {
			rows += l.Size
		}
		if rows > 50 {
			t.Skip("too large to solve quickly")
		}
		if first := written(t, p); written(t, parse(t, first)) != first {
			t.Errorf("a round trip changes\n%s", first)
		}
		if _, err := sdp.Solve(t.Context(), p, sdp.Settings{}); err != nil {
			t.Error(err)
		}
	})
}
