package collect

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

const (
	// maxRounds bounds how often the experiments begin anew.
	maxRounds = 100
	// noisyPatience is how many rounds of feedback in a row may get no further, under noise.
	noisyPatience = 4
	// maxRescalings bounds how often the spread and the amplitude are chosen anew.
	maxRescalings = 3
	// unbalancedShares is the ratio between the signals' shares of the cost that is worth a new round.
	unbalancedShares = 1e3
	// poorSigma is where an unlucky ensemble would cost a design its digits.
	poorSigma = 1e-7
)

// rounds is the strategy of random inputs. It begins a new round if the experiments need feedback to stay in range,
// or other sizes. Only the last round is designed from.
type rounds struct {
	*Progress
	// feedback is the last that was found, for this round and scale.
	feedback []*mat.Dense
	round    int
	scale    []float64
}

func (r *rounds) length(e *record.Experiment) int { return cmp.Or(e.Length, r.Problem.Collect.Steps) }

// wanted has short experiments make up for their length.
func (r *rounds) wanted() int {
	c, start := r.Problem.Collect, r.Problem.Data.Start
	if len(r.Active) == 0 || r.Active[0].Length <= start || !c.Automatic {
		return c.Experiments
	}
	first := r.Active[0]
	wanted := c.Experiments * max(1, (c.Steps-start)/(first.Length-start))
	if isNoisy(first) {
		wanted *= noisyRepeats
	}
	return wanted
}

func (r *rounds) protocol(ctx context.Context, run *record.Origin) (sim.Protocol, error) {
	err := r.findFeedback(ctx, run.Round, run.Scale)
	protocol := ScaledProtocol(r.Problem, run.Scale)
	protocol.Feedback = r.feedback
	return protocol, err
}

func (r *rounds) next(ctx context.Context, request *Request) (batch, error) {
	now, spare := r.presentRound(), r.Counted()-r.wanted()
	if spare < 0 {
		return batch{now, -spare}, nil
	}
	if size, err := r.nextLocalSize(ctx); size > 0 || err != nil {
		return batch{r.localRound(size), 1}, err
	}
	found, err := r.reviewData(ctx)
	if err != nil {
		return batch{}, err
	}
	if now.Length == 0 {
		if better := r.betterScale(found); better != nil {
			return batch{record.Origin{Round: now.Round + 1, Scale: better}, 1}, nil
		}
		if again, err := r.needsRound(ctx, now.Round, now.Scale); again || err != nil {
			return batch{record.Origin{Round: now.Round + 1, Scale: now.Scale}, 1}, err
		}
	}
	if request.Extra || r.needsSpareRun(found, spare) {
		request.Extra = false
		return batch{now, 1}, nil
	}
	return batch{}, nil
}

// ScaledProtocol is the problem's, with its spread and amplitude scaled.
func ScaledProtocol(p *problem.Problem, scale []float64) sim.Protocol {
	protocol := p.Collect.Protocol
	if n := len(protocol.Spread); scale != nil {
		sizes := slices.Concat(protocol.Spread, protocol.Amplitude)
		floats.Mul(sizes, scale)
		protocol.Spread, protocol.Amplitude = sizes[:n], sizes[n:]
	}
	return protocol
}

// review is what the finished experiments say about themselves.
type review struct {
	fit       *lq.Fit
	shortfall *lq.Shortfall
	// balance holds sizes at which the signals would count alike. It is nil for noisy data.
	balance []float64
	// rounding is how far rounding may move the gains.
	rounding float64
}

// reviewData assesses the experiments if their number is ours to choose, and otherwise returns nil.
func (r *rounds) reviewData(ctx context.Context) (*review, error) {
	p := r.Problem
	if !p.Collect.Automatic || p.Data.Estimates() || p.Disturbances != nil ||
		slices.Min(p.Collect.Protocol.Amplitude) == 0 ||
		slices.Min(p.Collect.Protocol.Spread) == 0 && p.Period == 0 {
		return nil, nil
	}
	data, _ := record.WindowOf(p).Ensemble(r.Active)
	fit, err := lq.Assess(ctx, data, p.Cost.Horizon)
	if err != nil {
		return nil, err
	}
	found := &review{fit: fit, shortfall: fit.Shortfall()}
	if fit.Noise == nil {
		found.balance = fit.Balance(ctx, p.Cost)
		if found.shortfall == nil && fit.Delicate(found.balance) {
			found.rounding = fit.Rounding(ctx, p.Cost, nil).Shift
		}
	}
	return found, ctx.Err()
}

// betterScale returns new factors for the spread and the amplitude, if the data suffer from
// signals whose sizes are far out of balance. No factor exceeds 1, so the settings still
// bound the experiments. About an operating point, smaller deviations would only lose digits.
func (r *rounds) betterScale(found *review) []float64 {
	p := r.Problem
	if found == nil || found.balance == nil || r.rig != nil || p.Data.Center.X != nil ||
		slices.Min(p.Collect.Protocol.Spread) == 0 {
		return nil
	}
	if _, outgrown := r.Outgrown(); !outgrown && found.shortfall == nil && found.rounding <= lq.RoundingTolerance/10 {
		return nil
	}
	tried := slices.CompactFunc(slices.Concat(r.Scouts, r.Active), func(a, b record.Experiment) bool {
		return slices.Equal(a.Scale, b.Scale)
	})
	now := ScaledProtocol(p, r.Active[0].Scale)
	change := floats.DivTo(make([]float64, len(found.balance)), found.balance, slices.Concat(now.Spread, now.Amplitude))
	if len(tried) > maxRescalings || !(slices.Max(change) > unbalancedShares*slices.Min(change)) {
		return nil
	}
	scale := floats.DivTo(change, found.balance, slices.Concat(p.Collect.Protocol.Spread, p.Collect.Protocol.Amplitude))
	largest := slices.Max(scale)
	for i, v := range scale {
		// Powers of two keep the experiments the same on every processor.
		scale[i] = math.Exp2(math.Round(math.Log2(v / largest)))
		if !(scale[i] > 0) {
			return nil
		}
	}
	return scale
}

// needsSpareRun reports whether one more experiment is likely to mend what chance has spoilt.
func (r *rounds) needsSpareRun(found *review, spare int) bool {
	signals := len(r.Problem.Signals())
	if found == nil || spare >= 2*signals ||
		slices.ContainsFunc(r.Active, func(e record.Experiment) bool { return e.Ended != "" }) {
		return false
	}
	if found.shortfall != nil {
		return found.shortfall.Lack != ident.BlownUp
	}
	if found.rounding > lq.RoundingTolerance/10 {
		// Beyond the first few, spare experiments gain a digit or so.
		return spare < 3 || found.rounding > lq.RoundingTolerance && found.rounding < 30*lq.RoundingTolerance
	}
	return spare < 3 &&
		len(found.fit.Ident().Where(func(s ident.StepRank) bool {
			return s.Rank == signals && s.Sigma < poorSigma
		})) > 0
}

// inRange is the number of steps for which all of some experiments stay in range.
func (r *rounds) inRange(experiments []record.Experiment) int {
	return slices.Min(append(sim.InRange(record.Whole(r.Problem, experiments)), r.Problem.Collect.Steps))
}

// Outgrown returns the step at which the finished experiments leave the range where data
// are accurate, if they do.
func (p *Progress) Outgrown() (step int, outgrown bool) {
	data := record.Whole(p.Problem, p.Active)
	if len(data.Runs) < len(p.Active) {
		return 0, false
	}
	for i, reach := range sim.InRange(data) {
		if e := &p.Active[i]; (reach < min(e.Steps(), p.Length(e)) || e.Ended != "") &&
			(!outgrown || reach < step) {
			step, outgrown = reach, true
		}
	}
	return step, outgrown
}

// earlier returns the experiments of one scale from the rounds before this one.
func (r *rounds) earlier(round int, scale []float64) []record.Experiment {
	return slices.DeleteFunc(slices.Concat(r.Scouts, r.Active), func(e record.Experiment) bool {
		return e.Round >= round || e.Length > 0 || !slices.Equal(e.Scale, scale)
	})
}

// needsRound reports whether to begin again with new feedback: when the experiments have
// outgrown their start, and one of the last few feedbacks got further than all before it.
// Under noise a feedback may fail by chance, and its experiments then improve the next.
func (r *rounds) needsRound(ctx context.Context, round int, scale []float64) (bool, error) {
	reach, outgrown := r.Outgrown()
	if !r.Problem.Collect.AutoFeedback || !outgrown || round >= maxRounds {
		return false, nil
	}
	if err := r.findFeedback(ctx, round, scale); err != nil {
		return false, err
	}
	patience := 1
	if r.Problem.Collect.Noise != nil || r.Problem.Collect.Disturbance != nil || r.rig != nil {
		patience = noisyPatience
	}
	if r.feedback != nil && round-r.furthestRound(round, scale, reach) >= patience {
		return false, nil
	}
	err := r.findFeedback(ctx, round+1, scale)
	// With a period, short runs add up until there is enough for a gain.
	return r.feedback != nil || r.Problem.Period > 0 && reach >= r.Problem.Period, err
}

// furthestRound is the first round to have stayed in range for longest, given how long the
// latest did.
func (r *rounds) furthestRound(latest int, scale []float64, reach int) int {
	furthest, earlier := latest, r.earlier(latest, scale)
	for end := len(earlier); end > 0; {
		round := earlier[end-1].Round
		first := slices.IndexFunc(earlier, func(e record.Experiment) bool { return e.Round == round })
		if steps := r.inRange(earlier[first:end]); steps >= reach {
			furthest, reach = round, steps
		}
		end = first
	}
	return furthest
}

// findFeedback designs the feedback for a round from all rounds of its scale before it.
func (r *rounds) findFeedback(ctx context.Context, round int, scale []float64) (err error) {
	if r.round == round && slices.Equal(r.scale, scale) {
		return nil
	}
	protocol := ScaledProtocol(r.Problem, scale)
	r.round, r.scale, r.feedback = round, scale, protocol.Feedback
	if earlier := r.earlier(round, scale); len(earlier) > 0 && r.Problem.Collect.AutoFeedback {
		r.feedback, err = sim.Stabilise(ctx, record.Whole(r.Problem, earlier), protocol.Amplitude)
	}
	return err
}
