package edit

import (
	"math"
	"slices"
	"testing"

	"lqtui/sessions/problem"
)

func TestStepsLandOnRoundValues(t *testing.T) {
	for _, c := range []struct {
		name  string
		step  func(float64, int) float64
		from  float64
		steps int
		want  float64
	}{
		{"Step", Step, 1, 1, 1.5}, {"Step", Step, 1, -1, 0.7}, {"Step", Step, 0.03, Decade, 0.3},
		{"Step", Step, 4, 1, 5}, {"Step", Step, 4, -1, 3}, {"Step", Step, 0, 1, 0.001}, {"Step", Step, 0, -1, 0},
		{"Step", Step, math.MaxFloat64, 1, 1.5e40},
		{"StepSigned", StepSigned, -1, 1, -0.7}, {"StepSigned", StepSigned, 0, -1, -0.1},
		{"StepSigned", StepSigned, 0.001, -1, 0}, {"StepSigned", StepSigned, -0.001, 1, 0},
		{"StepDiscount", StepDiscount, 1, 1, 1}, {"StepDiscount", StepDiscount, 1, -1, 0.999},
		{"StepDiscount", StepDiscount, 0.96, 1, 0.97}, {"StepDiscount", StepDiscount, 0.96, -1, 0.95},
		{"StepDiscount", StepDiscount, 0.05, -1, 0.05}, {"StepDiscount", StepDiscount, 0.05, 1, 0.1},
	} {
		if got := c.step(c.from, c.steps); got != c.want || math.Signbit(got) != math.Signbit(c.want) {
			t.Errorf("%s(%g, %d) = %g, want %g", c.name, c.from, c.steps, got, c.want)
		}
	}
}

func TestAStepBackUndoesAStep(t *testing.T) {
	for v := 1e-30; v < 1e30; v = Step(v, 1) {
		if up := Step(v, 1); up <= v || Step(up, -1) != v {
			t.Fatalf("%g goes up to %g and back to %g", v, up, Step(up, -1))
		}
	}
	const most = 50_000
	for count := 1; count < most; count = StepCount(count, 1, 1, most) {
		if up := StepCount(count, 1, 1, most); up <= count || StepCount(up, -1, 1, most) != count {
			t.Fatalf("%d goes up to %d and back to %d", count, up, StepCount(up, -1, 1, most))
		}
	}
	if low, high := StepCount(2, -Decade, 1, 9), StepCount(8, Decade, 1, 9); low != 1 || high != 9 {
		t.Errorf("counts between 1 and 9 reach %d and %d", low, high)
	}
}

func TestAnExpressionKeepsOneFactor(t *testing.T) {
	for _, c := range []struct {
		from  string
		steps int
		want  string
	}{
		{"2", 1, "3"}, {"1 + k", 1, "1.5*(1 + k)"}, {"1.5*(1 + k)", 1, "2*(1 + k)"}, {"1.5*(1 + k)", -1, "1 + k"},
		{"2*(k) + (1)", 1, "1.5*(2*(k) + (1))"},
	} {
		if got := StepExpression(c.from, c.steps); got != c.want {
			t.Errorf("%q by %d is %q, want %q", c.from, c.steps, got, c.want)
		}
	}
}

func TestAMatrixKeepsItsProportions(t *testing.T) {
	for _, c := range []struct {
		from  string
		steps int
		want  []string
	}{
		{"[10, 1]", 1, []string{"20", "2"}}, {"[10, 1]", -Decade, []string{"1", "0.1"}},
		{"[2 1; 1 3]", -1, []string{"1", "0.5", "0.5", "1.5"}}, {`["2*(1+k)", 0]`, 1, []string{"4*(1+k)", "0"}},
	} {
		if got := cells(t, StepValue(problem.ParseValue(c.from), c.steps)); !slices.Equal(got, c.want) {
			t.Errorf("%s by %d is %q, want %q", c.from, c.steps, got, c.want)
		}
	}
}

func TestOneEntryChangesAlone(t *testing.T) {
	for from, want := range map[string][]string{
		"1": {"1", "7"}, "[2, 3]": {"2", "7"}, "[7, 3]": {"7"}, "[2 1; 1 3]": {"2", "1", "1", "7"},
	} {
		v := WithEntry(problem.ParseValue(from), 2, 1, "7")
		if got := cells(t, v); !slices.Equal(got, want) || Entries(v, 2)[1] != "7" {
			t.Errorf("%s becomes %q, want %q", from, got, want)
		}
	}
}

func cells(t *testing.T, v problem.Value) []string {
	t.Helper()
	m, err := v.Matrix()
	if err != nil {
		t.Fatal(err)
	}
	return m.Cells
}
