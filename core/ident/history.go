package ident

import (
	"context"
	"fmt"
	"math"
	"sort"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

const (
	// MaxHistoryState bounds the length of [z; u] for a history that is given.
	MaxHistoryState = 400
	// longestSearch bounds it for a history that is chosen, and longestHistory bounds that history itself.
	longestSearch  = 120
	longestHistory = 50
	// samplesPerRegressor is how many samples a chosen history must leave for each coefficient of a row.
	samplesPerRegressor = 3
	// phasesSearched bounds how many phases take part in the choice.
	phasesSearched = 200
)

// AssessHistory is [Assess] for a state that includes h past samples: see [Layout]. The fit has a constant
// term. A history that is longer than exact data need is no shortfall.
func AssessHistory(ctx context.Context, data Ensemble, horizon, h int) (*Fit, error) {
	if h == 0 {
		return Assess(ctx, data, horizon)
	}
	if err := data.validate(horizon); err != nil {
		return nil, err
	}
	layout := data.layout(h)
	if h < 0 || layout.Size()+data.Inputs > MaxHistoryState {
		return nil, invalid(fmt.Sprintf("a history must be from 0 to %d samples",
			MaxHistoryState/(data.States+data.Inputs)-1))
	}
	f := &Fit{History: h, data: data, horizon: horizon}
	f.predictor = data.predictor(ctx, horizon, h, func(k int, r *regression) {
		f.Steps = append(f.Steps, data.rankWithHistory(k, r))
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	f.Model = f.predictor.Model()
	for k, fit := range f.predictor.fits {
		if f.Steps[k].Lack != Enough {
			f.Model[k] = nil
			continue
		}
		f.Redundancy += fit.spare()
		for i := 0; i < data.States && k >= data.filled(h, horizon); i++ {
			if misfit := fit.residual(i) / fit.size(i); misfit > data.exactness() {
				f.Misfit = max(f.Misfit, misfit)
			}
		}
	}
	if matrix.Norm(data.Noise) > 0 {
		f.Noise = data.Noise
	} else if f.Misfit > 0 {
		f.Noise = f.predictor.residuals(data.filled(h, horizon))
	}
	if len(f.Where(func(s StepRank) bool { return s.Lack != Enough })) > 0 {
		f.carried = data.longestCarried(ctx, horizon, h, 1)
	}
	return f, ctx.Err()
}

// filled is the first phase at which a history of h is full.
func (e *Ensemble) filled(h, horizon int) int {
	if e.Period > 0 {
		return 0
	}
	return min(h, horizon-1)
}

// lags is how much of a history of h the samples of phase k have.
func (e *Ensemble) lags(k, h int) int {
	if e.Period > 0 {
		return h
	}
	return min(k, h)
}

// rankWithHistory describes a phase in terms of the measured signals and the inputs. They have full rank if
// there are samples for every coefficient, and each input brings something new at every lag. Sigma is the least
// share of an input that is new.
func (e *Ensemble) rankWithHistory(k int, r *regression) StepRank {
	p, lags := e.States+e.Inputs, e.lags(k, r.History)
	step := StepRank{Samples: r.samples, Rank: p, StateRank: e.States, Floor: max(inputTolerance, e.Precision/10)}
	if needed := r.regressors(lags); r.samples < needed {
		step.Lack, step.Rank = TooFew, p*r.samples/needed
		step.StateRank = min(step.Rank, e.States)
		return step
	}
	share, input := r.excitation(lags, e.exactness())
	step.Sigma, step.Signal = share, e.States+input
	if !(share > step.Floor) {
		step.Lack, step.Rank = InputUnexcited, p-1
	}
	return step
}

// searched lists the phases that stand for all in the choice of a history of up to h.
func (e *Ensemble) searched(horizon, h int) []int {
	var phases []int
	first, count := e.filled(h, horizon), e.phases(horizon)
	for k := first; k < count; k += (count - first + phasesSearched - 1) / phasesSearched {
		phases = append(phases, k)
	}
	return phases
}

// longestSampled is the longest history, up to most, that leaves so many samples for each coefficient.
func (e *Ensemble) longestSampled(horizon, most, samplesEach int) int {
	tooLong := func(h int) bool {
		for k := range e.phases(horizon) {
			if e.countUsable(k, h) < samplesEach*e.layout(h).regressors(e.lags(k, h)) {
				return true
			}
		}
		return false
	}
	return sort.Search(most, func(i int) bool { return tooLong(i + 1) })
}

// longestCarried is the longest such history over which the inputs are exciting too.
func (e *Ensemble) longestCarried(ctx context.Context, horizon, most, samplesEach int) int {
	longest := e.longestSampled(horizon, most, samplesEach)
	for _, k := range e.searched(horizon, longest) {
		longest = e.longestExcited(k, e.regression(ctx, k, longest))
	}
	return longest
}

func (e *Ensemble) longestExcited(k int, r *regression) int {
	excited := func(h int) bool {
		share, _ := r.excitation(e.lags(k, h), e.exactness())
		return share > max(inputTolerance, e.Precision/10)
	}
	if excited(r.History) {
		return r.History
	}
	return sort.Search(r.History, func(i int) bool { return !excited(i + 1) })
}

// explainHistory words the shortfall of a fit with history.
func (f *Fit) explainHistory(s *Shortfall) {
	first := f.Steps[s.Steps[0]]
	s.Reason = fmt.Sprintf("input %s does not vary enough for a history of %d", f.data.Name(first.Signal), f.History)
	remedy := "excite it with more frequencies"
	if first.Lack == TooFew {
		for _, k := range s.Steps {
			s.Missing = max(s.Missing, f.Layout().regressors(f.data.lags(k, f.History))-f.Steps[k].Samples)
		}
		s.Reason = fmt.Sprintf("a history of %d has %d coefficients for each signal, and there are %d samples",
			f.History, f.Layout().regressors(f.History), first.Samples)
		remedy = "record more: " + f.data.AdviseMore(s.Missing)
	}
	s.Advice = fmt.Sprintf("the longest history that these data can carry is %d, so lower data.history, or %s",
		f.carried, remedy)
}

// HistoryChoice is what the data say about the length of history that they need.
type HistoryChoice struct {
	// Best is the length that predicts best by Akaike's criterion, or the shortest that fits exact data.
	Best int
	// Longest is the longest that was tried. It is 0 if the data are too few to try any, or exact without one.
	Longest int
	// Exact says that Best leaves nothing but rounding.
	Exact bool
	// Errors has, for each length, the geometric mean over the outputs of the one-step error.
	Errors []float64
}

// ChooseHistory compares histories of every length that the data can carry, unless they are exact without one.
func ChooseHistory(ctx context.Context, data Ensemble, horizon int) (HistoryChoice, error) {
	if err := data.validate(horizon); err != nil {
		return HistoryChoice{}, err
	}
	most := min(longestHistory, max(1, longestSearch/(data.States+data.Inputs)-1))
	if data.Period == 0 {
		most = min(most, horizon/3)
	}
	choice := HistoryChoice{Longest: data.longestSampled(horizon, most, samplesPerRegressor)}
	// Few samples still show whether exact data have a history, as long as some are spare.
	roomy := choice.Longest
	choice.Longest = max(roomy, data.longestSpared(horizon, most))
	scores := data.scoreHistories(ctx, horizon, choice.Longest)
	choice.Longest = len(scores) - 1
	for h, score := range scores {
		choice.Errors = append(choice.Errors, math.Exp(score.logVariance/score.samples/float64(2*data.States)))
		if !choice.Exact && (!score.inexact || h <= roomy && score.criterion < scores[choice.Best].criterion) {
			choice.Best, choice.Exact = h, !score.inexact
		}
	}
	return choice, ctx.Err()
}

// scoreHistories scores each length up to the longest over which the inputs are exciting. If the data are exact
// without a history, no other length can do better, and none is tried.
func (e *Ensemble) scoreHistories(ctx context.Context, horizon, longest int) []historyScore {
	phases := e.searched(horizon, longest)
	var plain, scores []historyScore
	for _, k := range phases {
		r := newRegression(e.layout(0), e.countUsable(k, longest))
		e.usable(k, longest, r.add)
		if plain = r.fold().score(plain, e.exactness()); plain[0].inexact {
			break
		}
	}
	if !plain[0].inexact {
		return plain
	}
	for _, k := range phases {
		r := e.regression(ctx, k, longest)
		longest = e.longestExcited(k, r)
		scores = r.score(scores, e.exactness())
	}
	return scores[:longest+1]
}

// longestSpared is the longest history, up to most, that leaves two samples spare at every phase.
func (e *Ensemble) longestSpared(horizon, most int) int {
	const spare = 2
	longest := e.longestSampled(horizon, most, 1)
	for _, k := range e.searched(horizon, longest) {
		for longest > 0 && e.countUsable(k, longest) < e.layout(longest).regressors(longest)+spare {
			longest--
		}
	}
	return longest
}

// historyScore is how well one length of history predicts, summed over the phases.
type historyScore struct {
	// criterion is Akaike's, with the usual correction for few samples.
	criterion float64
	// logVariance sums the log determinant of the errors' covariance over the samples.
	logVariance, samples float64
	inexact              bool
}

// score adds this phase to the scores of each length of history.
func (r *regression) score(scores []historyScore, exactness float64) []historyScore {
	n, kept := r.States, r.independent(exactness)
	if scores == nil {
		scores = make([]historyScore, r.History+1)
	}
	factor := r.reduced(kept)
	var errors dense.Mat
	for h := range r.History + 1 {
		used := sort.Search(len(kept), func(i int) bool { return kept[i] >= r.regressors(h) })
		// A floor of rounding's size keeps the determinant finite when an output is predicted exactly.
		width := len(kept) + n - used
		errors.Shape(n, width+n).Zero()
		for i := range n {
			row := factor.Row(len(kept) + i)
			floor := max(exactness*matrix.Norm(row), math.SmallestNonzeroFloat64)
			copy(errors.Row(i), row[used:used+width])
			scores[h].inexact = scores[h].inexact || matrix.Norm(errors.Row(i)) > floor || used >= r.samples
			errors.Set(i, width+i, floor)
		}
		errors.Triangulate(n)
		samples, logDeterminant := float64(r.samples), 0.0
		for i := range n {
			logDeterminant += 2 * math.Log(math.Abs(errors.At(i, i)))
		}
		spare := max(samples-float64(used), 1)
		penalty := 2 * float64(n*used) * samples / max(spare-float64(n)-1, 0.5)
		scores[h].criterion += samples*logDeterminant + penalty
		scores[h].logVariance += samples * (logDeterminant - float64(n)*math.Log(spare))
		scores[h].samples += samples
	}
	return scores
}
