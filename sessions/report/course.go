package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/internal/law"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
)

// Plan is the nominal motion in the plant's own units. In steady state it is one period.
type Plan struct {
	X [][]float64 `json:"x"`
	U [][]float64 `json:"u"`
}

func newPlan(o *study.Outcome) *Plan {
	p := o.Problem
	if !p.HasTask() || o.Design.Gains == nil {
		return nil
	}
	n, m := p.Dims()
	nominal, plan := o.Controller().Nominal, &Plan{}
	last := p.Cost.Horizon
	if len(p.Target.X) > n && p.Steady {
		last = len(nominal.X)/n - 1
	}
	for k := range last {
		plan.X, plan.U = append(plan.X, nominal.At(k, n, m).X), append(plan.U, nominal.At(k, n, m).U)
	}
	if p.Steady && len(p.Target.X) <= n {
		last = 0
	}
	plan.X = append(plan.X, nominal.At(last, n, m).X)
	return plan
}

func horizonOf(p *problem.Problem) *int {
	if p.Steady {
		return nil
	}
	return &p.Cost.Horizon
}

// HorizonWords gives the horizon, such as "horizon 40".
func HorizonWords(p *problem.Problem) string {
	if p.Steady {
		return "steady state"
	}
	return fmt.Sprint("horizon ", p.Cost.Horizon)
}

// Point gives the value of each state and input by name.
func Point(p *problem.Problem, point lq.Point) string {
	const rounding = 1e-12
	values := slices.Concat(point.X, point.U)
	var parts []string
	for i, v := range values {
		if math.Abs(v) < rounding*floats.Norm(values, math.Inf(1)) {
			v = 0
		}
		if i < len(p.Turns) && math.Abs(v) > p.Turns[i] {
			v = law.Wrap(v, p.Turns[i])
		}
		parts = append(parts, fmt.Sprintf("%s = %.6g", p.Signals()[i], v))
	}
	return strings.Join(parts, ", ")
}

// CourseLines word the target, the integral action and the saturation of a design with gains.
func CourseLines(o *study.Outcome) []Line { return Describe(o).lines(topicTarget, TopicLookahead) }

func (d Description) target() string {
	p := d.o.Problem
	n, m := p.Dims()
	if !p.Target.Any() || len(p.Target.X) != n { // there is none, or it moves
		return ""
	}
	return Point(p, d.o.Center.Plus(1, d.o.Course.Target, n, m).At(0, n, m))
}

func (d Description) integral() string {
	p := d.o.Problem
	var integrals []string
	if steps := d.o.Course.LoadNoise; steps != nil {
		return "by an estimate of the load, with design.load_noise = " + strings.Trim(fmt.Sprint(steps), "[]")
	}
	for at, state := range p.Target.Integral {
		integrals = append(integrals,
			fmt.Sprintf("%s with cost.Qi = %g", p.States[state], d.o.Course.IntegralWeights[at]))
	}
	return strings.Join(integrals, ", ")
}

func (d Description) limits() string {
	if limits := d.o.Problem.Limits; limits.U == nil && limits.Du == nil {
		return ""
	}
	return Saturation(d.o)
}

// Lookahead is how the running controller keeps its limits, from x0.
type Lookahead struct {
	Steps int `json:"steps"`
	// Iterations is the most that a step took.
	Iterations int `json:"iterations"`
	// Passed has the states that pass a limit.
	Passed []Excess `json:"passed"`
}

// Excess is the furthest that a state passes its limit.
type Excess struct {
	State string  `json:"state"`
	Limit float64 `json:"limit"`
	By    float64 `json:"by"`
	Step  int     `json:"step"`
}

func newLookahead(o *study.Outcome) *Lookahead {
	if o.Course.Lookahead == 0 {
		return nil
	}
	l := &Lookahead{Steps: o.Course.Lookahead, Passed: []Excess{}}
	l.Iterations, _ = o.WorstWork()
	for _, e := range o.Excesses() {
		l.Passed = append(l.Passed, Excess{o.Problem.States[e.State], e.Limit, math.Abs(e.Value - e.Limit), e.Step})
	}
	return l
}

func (d Description) lookahead() string {
	p, steps := d.o.Problem, d.o.Course.Lookahead
	if steps == 0 {
		return ""
	}
	words := []string{english.Count(steps, "step") + inSeconds(steps, p)}
	for _, e := range d.o.Excesses() {
		words = append(words, study.DescribeExcess(p, e)+inSeconds(e.Step, p))
	}
	return strings.Join(words, "; ") + when(len(words) == 1 && p.Limits.X != nil, "; every state keeps its limits")
}

// Saturation says for how long an input is at its limit.
func Saturation(o *study.Outcome) string {
	steps := o.SaturatedSteps()
	if steps == 0 {
		return "no input saturates"
	}
	return "an input saturates for " + english.Count(steps, "step") + inSeconds(steps, o.Problem)
}

// inSeconds follows a number of steps with their time, if the sampling time is known.
func inSeconds(steps int, p *problem.Problem) string {
	return when(p.SamplingTime > 0, fmt.Sprintf(" (%.4g s)", float64(steps)*p.SamplingTime))
}

// Response sums up the closed loop.
func Response(o *study.Outcome) string { return Describe(o).response() }

func (d Description) response() string {
	if run := d.o.Loop; run.Failure != nil {
		return study.DescribeFailure(run.Failure, run.Steps())
	}
	settling, _ := d.settling()
	return d.peakInput() + ", " + settling
}

// responseParts come in order of importance.
func (d Description) responseParts() []Line {
	if d.o.Loop.Failure != nil {
		return []Line{line("", d.response())}
	}
	_, settling := d.settling()
	return []Line{line("", strings.TrimPrefix(d.limits(), "an input ")), line("", d.peakInput()), line("", settling)}
}

// peakInput is in the plant's own units, as the actuator sees it.
func (d Description) peakInput() string {
	n, m := d.o.Problem.Dims()
	center, peak := d.o.Center.OrOrigin(n, m), 0.0
	for at, u := range d.o.Loop.U {
		peak = max(peak, math.Abs(u+center.At(at/m, n, m).U[at%m]))
	}
	return fmt.Sprintf("peak |u| %.4g", peak)
}

// settling gives the step and the time, and in brief only the time if that is known.
func (d Description) settling() (full, brief string) {
	step, settles := d.o.Settling()
	if !settles {
		const never = "does not settle to 2%"
		return never, never
	}
	full = fmt.Sprintf("settles at step %d", step) + inSeconds(step, d.o.Problem)
	if dt := d.o.Problem.SamplingTime; dt > 0 {
		return full, fmt.Sprintf("settles at %.4g s", float64(step)*dt)
	}
	return full, full
}

func (d Description) trial() string {
	if d.o.Trial == nil {
		return ""
	}
	return d.o.Trial.String()
}
