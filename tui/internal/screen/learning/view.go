package learning

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"lqtui/core/lq"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/widget/plots"
)

// view is what one frame shows. Its motions are in the plant's own units.
type view struct {
	*problem.Problem
	n, m int
	runs []study.Experiment
	// at is the position of the run on view, or len(runs) for the next plan.
	at        int
	run, plan lq.Motion
	// costed has the first runs, as far as they have been costed.
	costed []study.LearnedRun
	// latest has the latest plan, which is that of earlier runs or settings unless current is set. It may be nil.
	latest  *study.Learning
	current bool
	// axes are the states on the phase plane.
	axes [2]int
}

func (s *Screen) newView() *view {
	v := &view{Problem: s.Setup().Problem, runs: s.runs(), at: s.position(), current: s.hasNext()}
	v.n, v.m = v.Dims()
	// The last outcome stays while the next is worked out, for as long as the runs only grow.
	o := s.Outcome()
	if o != nil && o.Learning != nil && len(o.Active) <= len(v.runs) &&
		o.Active[len(o.Active)-1].Number == v.runs[len(o.Active)-1].Number {
		v.costed = o.Learning.Runs
		if o.Learning.Next != nil {
			v.latest = o.Learning
		}
	}
	if v.at == len(v.runs) {
		v.plan = plots.InPlantUnits(v.latest.Next.Plan.Run, o.Center, v.n, v.m)
	} else {
		e := v.runs[v.at]
		v.run = lq.Motion(e.Run)
		if e.Attempt.Planned() {
			v.plan = lq.Motion{X: e.Attempt.X, U: e.Attempt.U}
		}
	}
	across, up := v.defaultAxes()
	v.axes = [2]int{(across + s.axisShifts[0]) % v.n, (up + s.axisShifts[1]) % v.n}
	return v
}

// column picks one signal out of interleaved samples.
func column(samples []float64, signal, stride int) []float64 {
	var values []float64
	for at := signal; at < len(samples); at += stride {
		values = append(values, samples[at])
	}
	return values
}

// signal is one of a motion's states and inputs.
func (v *view) signal(motion lq.Motion, i int) []float64 {
	if i < v.n {
		return column(motion.X, i, v.n)
	}
	return column(motion.U, i-v.n, v.m)
}

// target is where a state should be at each step. One that has no target should stay at the centre.
func (v *view) target(state int) []float64 {
	motion := v.Data.Center
	if v.Target.Any() && v.Target.Given[state] {
		motion = v.Target.Motion
	}
	values := make([]float64, v.Cost.Horizon+1)
	for k := range values {
		values[k] = motion.At(k, v.n, v.m).X[state]
	}
	return values
}

// defaultAxes are the state with the furthest to go, and the one that is most like its rate in the first run.
func (v *view) defaultAxes() (across, up int) {
	const fewestSamples = 8
	first, furthest := lq.Motion(v.runs[0].Run), 0.0
	if len(first.X) < v.n {
		return 0, 1 % v.n
	}
	for i := range v.n {
		distance := math.Abs(v.target(i)[v.Cost.Horizon] - first.X[i])
		if distance > furthest {
			across, furthest = i, distance
		}
	}
	position := v.signal(first, across)
	up = (across + 1) % v.n
	if len(position) < fewestSamples {
		return across, up
	}
	rate, best := make([]float64, len(position)-2), 0.0
	for k := range rate {
		rate[k] = position[k+2] - position[k]
	}
	for i := range v.n {
		likeness := stat.Correlation(rate, v.signal(first, i)[1:len(rate)+1], nil)
		if i != across && likeness > best {
			up, best = i, likeness
		}
	}
	return across, up
}
