package edit

import (
	"strings"
	"testing"

	"lqtui/sessions/problem"
)

const cart = `horizon = 5
states = ["pos", "vel"]
inputs = ["force"]
x0 = [1, 2]
[plant]
A = [[1, "0.1*k"], ["0.", -0.5]]
B = [[0], [2]]
[cost]
Q = [[2, 1], [1, 3]]
R = 4
S = [[0], [0.5]]
`

// plant is a Plant whose edits must succeed.
type plant struct {
	Plant
	t *testing.T
}

func newPlant(t *testing.T) plant {
	spec, err := problem.Parse("", cart)
	if err != nil {
		t.Fatal(err)
	}
	return plant{Plant{Spec: spec}, t}.after(nil, nil)
}

func (p plant) after(changes []problem.Change, err error) plant {
	p.t.Helper()
	if err == nil {
		p.Spec, err = p.With(changes...)
	}
	if err != nil {
		p.t.Fatal(err)
	}
	p.States, p.Inputs = p.Signals(nil)
	return p
}

// want compares settings with their cells, row by row with | between.
func (p plant) want(settings map[problem.Key]string) {
	p.t.Helper()
	for key, want := range settings {
		got := ""
		if p.Has(key) {
			got = strings.Join(cells(p.t, p.Get(key)), "|")
		}
		if got != want {
			p.t.Errorf("%s is %q, want %q", key, got, want)
		}
	}
}

func TestWhatIsTypedInACellGoesWhereItFits(t *testing.T) {
	for _, c := range []struct {
		key   problem.Key
		typed string
		a, b  string
	}{
		{problem.PlantA, "sin(k)", "1|0.1*k|sin(k)|-0.5", "0|2"},
		{problem.PlantA, "[7 8]", "1|0.1*k|7|8", "0|2"},
		{problem.PlantA, "np.array([[1, 2], [3, 4]])", "1|2|3|4", "0|2"},
		{problem.PlantA, "[1 2 3; 4 5 6; 7 8 9]", "1|2|3|4|5|6|7|8|9", "0|2|0"},
		{problem.PlantB, "[7 8]", "", "7|8"},
		{problem.PlantB, "[1 2; 3 4]", "", "1|2|3|4"},
	} {
		p := newPlant(t)
		p = p.after(p.Cell(c.key, 1, 0, c.typed))
		p.want(map[problem.Key]string{problem.PlantB: c.b})
		if c.a != "" {
			p.want(map[problem.Key]string{problem.PlantA: c.a})
		}
		if size := len(p.States) * len(p.Inputs); size != strings.Count(c.b, "|")+1 {
			t.Errorf("after %s there are states %q and inputs %q", c.typed, p.States, p.Inputs)
		}
	}
	if _, err := newPlant(t).Cell(problem.PlantA, 0, 0, "[1 2 3; 4 5 6]"); err == nil ||
		!strings.Contains(err.Error(), "2×3") {
		t.Errorf("an oblong A gave %v", err)
	}
}

func TestResizingKeepsWhatItCan(t *testing.T) {
	p := newPlant(t)
	p = p.after(p.Resize(3, 2))
	p.want(map[problem.Key]string{
		problem.States: "pos|vel|x3", problem.Inputs: "force|u2", problem.X0: "1|2|0", problem.PlantB: "0|0|2|0|0|0",
		problem.CostQ: "2|1|0|1|3|0|0|0|1", problem.CostR: "4", problem.CostS: "0|0|0.5|0|0|0",
	})
	p.after(p.Resize(1, 1)).want(map[problem.Key]string{
		problem.States: "pos", problem.PlantA: "1", problem.CostQ: "2", problem.X0: "1",
	})
	for _, size := range [][2]int{{0, 1}, {1, 0}, {problem.MaxSignals, 1}} {
		if _, err := p.Resize(size[0], size[1]); err == nil {
			t.Errorf("%v was accepted", size)
		}
	}
}

func TestAPlantIsWrittenOutAsEquationsAndBack(t *testing.T) {
	p := newPlant(t)
	p = p.after(p.Nonlinear(), nil)
	const equations = "pos + (0.1*k)*vel|-0.5*vel + 2*force"
	p.want(map[problem.Key]string{problem.PlantNext: equations, problem.PlantA: "", problem.PlantB: ""})
	p.after(p.Linear(), nil).want(map[problem.Key]string{
		problem.PlantNext: "", problem.PlantA: "1|0|0|1", problem.PlantB: "0|0",
	})

	p = p.after(p.Interval(problem.Number(0.1)), nil)
	p.want(map[problem.Key]string{problem.PlantNext: "", problem.PlantRate: equations})
	p.after(p.Linear(), nil).want(map[problem.Key]string{problem.PlantRate: "", problem.PlantA: "0|0|0|0"})
	p.after(p.Interval(problem.Value{}),
		nil).want(map[problem.Key]string{problem.PlantNext: equations, problem.PlantRate: ""})
}

func TestNewNamesReachTheEquations(t *testing.T) {
	p := newPlant(t)
	p = p.after(p.Nonlinear(), nil)
	for names, want := range map[string]string{
		"vel,pos":     "vel + (0.1*k)*pos|-0.5*pos + 2*force",
		"a,air speed": "a + (0.1*k)*x2|-0.5*x2 + 2*force",
		"a,b,c":       "a + (0.1*k)*b|-0.5*b + 2*force|0",
	} {
		p.after(p.Rename(problem.States, strings.Split(names, ","))).want(
			map[problem.Key]string{problem.PlantNext: want})
	}
}

func TestDisturbancesKeepTheirColumnsAndDelays(t *testing.T) {
	p := newPlant(t)
	p = p.after(p.Disturb([]string{"wind", "slope"}), nil)
	p = p.after(p.Cell(problem.PlantB, 0, 0, "[1 2 3; 4 5 6]"))
	p = p.after([]problem.Change{
		{Key: problem.DataDelay, Value: problem.ParseValue("[7, 8, 9]")},
		{Key: problem.Angles, Value: problem.ParseValue("{ pos = 360 }")},
	}, nil)
	p = p.after(p.Rename(problem.Inputs, []string{"push", "brake"}))
	p = p.after(p.Rename(problem.States, []string{"heading", "rate"}))
	p = p.after(p.Disturb([]string{"slope"}), nil)
	p.want(map[problem.Key]string{problem.PlantB: "1|0|3|4|0|6"})
	p = p.after(p.Nonlinear(), nil)
	p = p.after(p.Disturb([]string{"hill"}), nil)
	p.want(map[problem.Key]string{
		problem.PlantNext: "heading + (0.1*k)*rate + push + 3*hill|-0.5*rate + 4*push + 6*hill",
	})
	if got := p.Get(problem.DataDelay).String() + p.Get(problem.Angles).String(); got !=
		"{ push = 7, hill = 9 }{ heading = 360 }" {
		t.Errorf("the delays and the angles are %s", got)
	}
	if _, err := problem.Compile(p.after(p.Linear(), nil).Spec, problem.Context{}); err != nil {
		t.Error(err)
	}
}
