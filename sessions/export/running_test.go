package export_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The settings for a model of each kind.
var (
	compactTurret   = []string{"data.order=3", "data.delay=[1,2,2,3]"}
	historyTurret   = []string{"data.history=3", "period=1", "horizon=inf", "data.center=auto"}
	compactConveyor = []string{"data.order=1", "data.delay=[300,20]"}
)

// day is a closed loop, with the loads and the disturbance that act now.
type day struct {
	*motion
	t           *testing.T
	controller  runner
	loads       []float64
	disturbance float64
	// inputs has all that the controller has given.
	inputs []float64
}

// run closes the loop for so many steps, and returns the last input. Now and then a bad sample comes first.
func (d *day) run(steps int) (u []float64) {
	for k := range steps {
		x := d.measure(d.disturbance)
		if k%20 == 7 {
			bad := slices.Clone(x)
			bad[k/20%len(x)] = []float64{math.NaN(), math.Inf(1), -1e20, math.NaN()}[k/20%4]
			d.refuses(update, bad...)
			d.refuses(takeOver, append(bad, u...)...)
			d.refuses(takeOver, slices.Concat(x, u[1:], bad[k/20%len(x):][:1])...)
		}
		u = d.does(update, x...)
		d.inputs = append(d.inputs, u...)
		d.move(append(floats.AddTo(make([]float64, len(u)), u, d.loads), d.disturbance)...)
	}
	return u
}

func (d *day) does(c call, values ...float64) []float64 {
	u, accepted := d.controller(c, values...)
	if !accepted {
		d.t.Fatalf("call %d refuses %v", c, values)
	}
	return u
}

func (d *day) refuses(c call, values ...float64) {
	if _, accepted := d.controller(c, values...); accepted {
		d.t.Fatalf("call %d accepts %v", c, values)
	}
}

// takesOver hands over an input, and expects the next to be the one that was applied.
func (d *day) takesOver(handed, applied []float64, rounding float64) {
	d.t.Helper()
	d.does(takeOver, append(d.measure(d.disturbance), handed...)...)
	wantNear(d.t, "the input after taking over", d.run(1), applied, rounding)
}

func (d *day) wantAt(what string, tolerance float64, outputs ...float64) {
	d.t.Helper()
	if apart := floats.Distance(d.state[:len(outputs)], outputs, math.Inf(1)); !(apart <= tolerance) {
		d.t.Errorf("%s, the plant is at %v, want %v", what, d.state[:len(outputs)], outputs)
	}
}

// restingTurret is two turns on from a heading of −100, at a level of 2, under loads and a wind.
func restingTurret(t *testing.T, c runner) (d *day, u []float64) {
	m := turret.from([]float64{620, 2, 0}, []float64{-0.4, 0.5, 1.8, 0.6})
	return &day{motion: m, t: t, controller: c, loads: []float64{0.3, -0.2, 0}, disturbance: 0.6},
		[]float64{-0.7, 0.7, 1.8}
}

func TestEveryLanguageRunsATurretAlike(t *testing.T) {
	for name, settings := range map[string][]string{
		"observer": append([]string{"cost.Rd=0.3"}, compactTurret...),
		"sums":     append([]string{"cost.Rd=0.3"}, historyTurret...),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			inEveryLanguage(t, turret.solved(t, settings...), func(c runner, rounding float64) []float64 {
				d, u := restingTurret(t, c)
				d.does(setTarget, -100, 2)
				d.takesOver(u, u, rounding)
				for range 100 {
					d.run(1)
					d.wantAt("after taking over", 0.02, 620, 2)
				}
				d.does(setTarget, 120, 3)
				d.run(300)
				d.wantAt("the short way round", 0.01, 480, 3)
				for k := range 300 {
					d.does(setTarget, math.Remainder(120+3.6*float64(k+1), 360), 3)
					d.run(1)
				}
				d.loads, d.disturbance = []float64{-0.5, 0.3, 0}, -0.4
				d.run(500)
				d.wantAt("three turns on, under other loads", 0.01, 1560, 3)
				d.takesOver([]float64{1e9, -7, 2}, []float64{2, -1, 2}, rounding)
				d.run(500)
				d.wantAt("after an input beyond the limits", 0.01, 1560, 3)
				if !slices.Contains(d.inputs, -2) || !slices.Contains(d.inputs, 1.5) {
					t.Error("the limits do not bind")
				}
				return d.inputs
			})
		})
	}
}

func TestEveryLanguageTakesOverWithNoIntegralActionOrAlongAPlan(t *testing.T) {
	for name, settings := range map[string][]string{
		"no loads": append([]string{"target.integral=[]"}, compactTurret...),
		"plan":     append([]string{"horizon=40", "cost.Rd=0.3", "design.method=data-riccati"}, compactTurret...),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			inEveryLanguage(t, turret.solved(t, settings...), func(c runner, rounding float64) []float64 {
				d, u := restingTurret(t, c)
				d.run(10)
				d.takesOver(u, u, rounding)
				d.run(29)
				return d.inputs
			})
		})
	}
}

func TestALongDeadTimeIsRunInEveryLanguage(t *testing.T) {
	t.Parallel()
	inEveryLanguage(t, conveyor.solved(t, compactConveyor...), func(c runner, rounding float64) []float64 {
		d := &day{motion: conveyor.from([]float64{1}, []float64{0.5, 0}), t: t, controller: c, loads: []float64{0.2}}
		d.takesOver([]float64{0.3}, []float64{0.3}, rounding)
		d.run(700)
		d.wantAt("after taking over", 1e-4, 1)
		d.does(setTarget, 4)
		d.run(600)
		d.wantAt("at a new set point", 0.01, 4)
		d.loads, d.disturbance = []float64{-0.3}, 0.5
		d.run(2500)
		d.wantAt("under another load", 1e-3, 4)
		return d.inputs
	})
}

func TestSumsTakeOverAnyShareOfSpareInputs(t *testing.T) {
	for _, limits := range []string{"limits.u=", "limits.u=[3,100]"} {
		o := solved(t, twoHeaters, limits, "cost.R=[0.4,0.1]", "plant.B=[[0.3,0.1],[0.01,0]]")
		state, x := o.Controller().Reset(), []float64{5, 0.06}
		if err := state.TakeOver(x, []float64{3, 1}); err != nil {
			t.Fatal(err)
		}
		var u []float64
		for range 200 {
			u = state.Step(x)
			x = []float64{0.9*x[0] + 0.3*u[0] + 0.1*u[1] - 0.5, 0.5*x[1] + 0.01*u[0]}
			if math.Abs(x[0]-5) > 1e-9 {
				t.Fatalf("with %s, T moves to %v", limits, x[0])
			}
		}
		if u[0] > 2.9 {
			t.Errorf("with %s, the share stays at %v", limits, u)
		}
	}
}
