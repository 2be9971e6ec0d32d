package collect

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/learn"
	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// learning is the strategy of method learn: runs with random inputs, and then one run of each plan.
type learning struct{ *Progress }

// length takes another method's runs as they are.
func (learning) length(e *record.Experiment) int {
	if e.Attempt == nil {
		return e.Steps()
	}
	return e.Attempt.Steps
}

func (l learning) wanted() int { return l.Problem.Collect.Experiments }

func (l learning) next(ctx context.Context, request *Request) (batch, error) {
	var plan *learn.Round
	if !l.Exploring() {
		next, unconfirmed, err := request.Replan(ctx)
		if err != nil || next == nil || !unconfirmed && !request.Extra {
			return batch{}, err
		}
		plan, request.Extra = next, false
	}
	return batch{record.Origin{Round: l.presentRound().Round, Attempt: l.LearningRun(plan)}, 1}, nil
}

// protocol lets collect.bound outrank the run's own.
func (l learning) protocol(ctx context.Context, origin *record.Origin) (sim.Protocol, error) {
	p, run := l.Problem, origin.Attempt
	protocol := p.Collect.Protocol
	protocol.Nominal, protocol.Amplitude = lq.Motion{X: run.X, U: run.U}, run.Amplitude
	protocol.Excitation, protocol.Feedback, protocol.Period = sim.Steps, nil, 0
	if protocol.Bound == nil {
		protocol.Bound = run.Bound
	}
	if !run.Planned() {
		return protocol, nil
	}
	cost := p.Cost
	cost.Horizon = run.Steps
	design, err := problem.Learn.Traits().Design(ctx, problem.Given{
		Model: record.Unpack(run.Model), Cost: cost, Options: p.Design.Options,
	})
	if err != nil {
		return protocol, err
	}
	protocol.Excitation, protocol.Feedback = sim.Gaussian, design.Gains
	return protocol, nil
}

// Exploring reports whether learning has yet to make its first runs, which have random inputs.
func (p *Progress) Exploring() bool {
	return p.Explored() < learn.ExploratoryRuns && (p.rig != nil || p.CanSimulate())
}

// Explored counts the runs that serve as those. Measured runs of any kind do.
func (p *Progress) Explored() (count int) {
	for _, e := range p.Active {
		if e.Source != record.Simulated || e.Attempt != nil && p.rig == nil {
			count++
		}
	}
	return count
}

// LearningRun is what method learn runs next: random inputs while [Progress.Exploring], and then the plan.
func (p *Progress) LearningRun(plan *learn.Round) *record.LearningRun {
	if p.Exploring() {
		return exploration(p.Problem, p.Explored())
	}
	return runOfPlan(p.Set, plan)
}

// LearningTarget is the target as a deviation from a fixed centre, at which whatever it leaves out stays.
func LearningTarget(p *problem.Problem) lq.Motion {
	n, m := p.Dims()
	if !p.Target.Any() {
		return lq.Motion{}.OrOrigin(n, m)
	}
	target := p.Target.Plus(-1, p.Data.Center, n, m)
	for at := range target.X {
		if !p.Target.Given[at%n] {
			target.X[at] = 0
		}
	}
	for at := range target.U {
		if !p.Target.Given[n+at%m] {
			target.U[at] = 0
		}
	}
	return target
}

// inputRange is half the range of each input. One with no limits gets the size that it is given.
func inputRange(p *problem.Problem, unlimited []float64) []float64 {
	sizes := slices.Clone(unlimited)
	for i, limit := range p.Collect.Protocol.Limit {
		if half := (limit.High - limit.Low) / 2; !math.IsInf(half, 0) {
			sizes[i] = half
		}
	}
	return sizes
}

// exploration is a run with random inputs. The first is gentle, so that there is a good model near the start
// whatever the second does. The second is at half the inputs' range.
func exploration(p *problem.Problem, number int) *record.LearningRun {
	const gentle, bold, blownUp = 0.1, 0.5, 20
	n, m := p.Dims()
	center, target := p.Data.Center.At(0, n, m), LearningTarget(p)
	amplitude := slices.Clone(p.Collect.Protocol.Amplitude)
	if !p.Spec.Has(problem.CollectAmplitude) {
		floats.Scale(1/bold, amplitude)
		floats.ScaleTo(amplitude, bold, inputRange(p, amplitude))
	}
	if number == 0 {
		floats.Scale(gentle, amplitude)
	}
	run := &record.LearningRun{
		X:     floats.AddTo(make([]float64, n), center.X, p.X0),
		U:     floats.AddTo(make([]float64, m), center.U, target.At(0, n, m).U),
		Steps: p.Cost.Horizon, Amplitude: amplitude,
	}
	for i, limit := range p.Collect.Protocol.Limit {
		// An input at or beyond a limit could move one way at most.
		atLimit := run.U[i] <= limit.Low || run.U[i] >= limit.High
		if atLimit && !math.IsInf(limit.High-limit.Low, 0) {
			run.U[i] = (limit.Low + limit.High) / 2
		}
		run.U[i] = limit.Clip(run.U[i])
	}
	if size := floats.Norm(slices.Concat(p.X0, target.X), math.Inf(1)); size > 0 {
		run.Bound = slices.Repeat([]float64{blownUp * size}, n)
	}
	return run
}

// runOfPlan ends if a state goes far beyond both the plan and the runs so far.
func runOfPlan(s record.Set, next *learn.Round) *record.LearningRun {
	p := s.Problem
	n, m := p.Dims()
	sizes := slices.Clone(p.Collect.Protocol.Amplitude)
	for at, u := range next.Plan.U {
		sizes[at%m] = max(sizes[at%m], math.Abs(u-next.Plan.U[at%m]))
	}
	motion := p.Data.Center.Plus(1, lq.Motion(next.Plan.Run), n, m)
	run := &record.LearningRun{
		X: motion.X, U: motion.U, Model: record.Pack(next.Model), Steps: p.Cost.Horizon,
		Amplitude: inputRange(p, sizes),
	}
	floats.Scale(next.Dither, run.Amplitude)
	run.Bound = learn.Reach(append(record.Whole(p, s.Active).Runs, next.Plan.Run), n)
	for at, x := range next.Plan.X {
		const margin = 2
		run.Bound[at%n] = max(run.Bound[at%n], margin*math.Abs(x))
	}
	for i, bound := range run.Bound {
		run.Bound[i] = cmp.Or(bound, slices.Max(run.Bound), 1)
	}
	return run
}
