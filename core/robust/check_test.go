package robust

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
)

// disturbed is a design for an unstable plant of two states, from one run with a disturbance.
func disturbed(t *testing.T) Problem {
	t.Helper()
	random := rand.New(rand.NewPCG(3, 15))
	run := ident.Run{X: []float64{0, 0}}
	for k := range 60 {
		x, v := run.X[2*k], run.X[2*k+1]
		u := random.NormFloat64() - x - v
		run.U = append(run.U, u)
		run.X = append(run.X, 1.05*x+0.3*v+0.1*random.NormFloat64(), 0.9*v+0.5*u+0.1*random.NormFloat64())
	}
	data := ident.Ensemble{States: 2, Inputs: 1, Runs: []ident.Run{run}, Period: 1}
	fit, err := ident.Assess(t.Context(), data, 20)
	if err != nil {
		t.Fatal(err)
	}
	region, err := fit.Region(true)
	if err != nil {
		t.Fatal(err)
	}
	cost := lq.Cost{
		Horizon: 20, Discount: 1, Stage: []*mat.SymDense{mat.NewSymDense(3, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1})},
		Terminal: mat.NewSymDense(2, []float64{1, 0, 0, 1}),
	}
	return Problem{Model: fit.Model, Region: region, Caution: 1, Cost: cost, Initial: []float64{1, 0}}
}

func TestTheCheckRefusesAWrongBound(t *testing.T) {
	p := disturbed(t)
	s, err := newSetting(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	for name, spoil := range map[string]func(d *lq.Design){
		"nothing":       func(*lq.Design) {},
		"a lower bound": func(d *lq.Design) { d.Value.ScaleSym(0.9999, d.Value) },
		"a lower value": func(d *lq.Design) { d.QFunction[7].ScaleSym(0.9999, d.QFunction[7]) },
		"a wrong gain":  func(d *lq.Design) { d.Gains[0].Scale(0.99, d.Gains[0]) },
		"no caution":    func(d *lq.Design) { *d = *s.nominal },
	} {
		b := s.coordinateDescent(t.Context(), s.radius, thoroughSweeps)
		d := s.checked(b, 0)
		spoil(d.Design)
		violation := s.violation(d.Design, b.multiplier)
		if (violation > lq.CheckTolerance) != (name != "nothing") {
			t.Errorf("with %s the violation is %g", name, violation)
		}
	}
}

func TestWhatStandsInForTheProgramAgreesWithIt(t *testing.T) {
	finite, steady := disturbed(t), disturbed(t)
	steady.Steady, steady.Cost.Horizon = true, 1
	for _, p := range []Problem{finite, steady} {
		d, err := Solve(t.Context(), p, lq.Options{})
		if err != nil {
			t.Fatal(err)
		}
		s, err := newSetting(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		other := s.withoutProgram(t.Context())
		if off := max(math.Abs(other.objective/d.Objective-1), other.slack); d.Iterations == 0 ||
			off > lq.CheckTolerance {
			t.Errorf("it reaches %v within %g, and the program %v in %d iterations", other.objective, other.slack,
				d.Objective, d.Iterations)
		}
	}
}
