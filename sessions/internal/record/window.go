package record

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/lq"
	"lqtui/sessions/problem"
)

// Window is the part of the experiments that a fit sees, and the centre that it sees them from.
type Window struct {
	Start, Steps int
	// Mean takes the mean run as the centre, in place of Center.
	Mean   bool
	Center lq.Motion

	problem *problem.Problem
	// logsOnly exempts other experiments from data.end.
	logsOnly bool
}

// WindowOf is the window of a problem's design.
func WindowOf(p *problem.Problem) Window {
	if p.Design.Method.Learns() {
		return wholeRuns(p)
	}
	w := Window{Start: p.Data.Start, Steps: p.Cost.Horizon, Mean: p.Data.Mean, Center: p.Data.Center, problem: p}
	if p.Period > 0 {
		w.Steps = math.MaxInt32
	}
	return w
}

func wholeRuns(p *problem.Problem) Window {
	return Window{Steps: math.MaxInt32, Center: p.Data.Center, problem: p, logsOnly: true}
}

// Whole is all of some experiments, about the operating point.
func Whole(p *problem.Problem, experiments []Experiment) lq.Ensemble {
	data, _ := wholeRuns(p).Ensemble(experiments)
	return data
}

// StepsOf is the number of an experiment's steps that the fit uses.
func (w Window) StepsOf(e Experiment) int {
	_, steps, _ := w.place(e)
	return steps
}

// place finds the steps of an experiment that lie in the window: their number, and the first in its own count.
// Step 0 of a fit is the window's start, so a piece that begins later joins in at the next whole period. It is
// stranded, and gives no steps, if it lies in the window and cannot be lined up.
func (w Window) place(e Experiment) (first, steps int, stranded bool) {
	offset, period, end := e.Offset(), w.problem.Period, w.problem.Data.End
	from, to := max(w.Start, offset), offset+e.Steps()
	if end > 0 && (!w.logsOnly || e.Source == FromLog) {
		to = min(to, end)
	}
	if to-w.Start > w.Steps {
		to = w.Start + w.Steps
	}
	late, phaseLost := from-w.Start, e.Piece != nil && e.Piece.PhaseLost
	switch {
	case to <= from:
		return 0, 0, false
	case (period == 0 || w.Mean) && (late > 0 || phaseLost), period > 1 && phaseLost:
		return 0, 0, true
	case period > 1:
		from += (period - late%period) % period
	}
	return from - offset, max(0, to-from), false
}

// Ensemble cuts experiments to the window, and takes the centre from them.
func (w Window) Ensemble(experiments []Experiment) (lq.Ensemble, lq.Motion) {
	data, _ := w.Cut(experiments)
	return w.Centred(data)
}

// Start is where a run of an ensemble begins: in which of the experiments, and at which sample of its recording.
type Start struct{ Experiment, Sample int }

// Cut has the experiments' samples in the window, in the plant's own units.
func (w Window) Cut(experiments []Experiment) (lq.Ensemble, []Start) {
	p := w.problem
	n, m := p.Dims()
	data := lq.Ensemble{
		States: n, Inputs: m, Period: p.Period, Names: p.Signals(), Noise: p.Collect.Noise,
		Disturbance: p.Collect.Disturbance,
	}
	var simulated []float64
	var starts []Start
	for at, e := range experiments {
		data.Precision = max(data.Precision, e.Precision)
		if e.Noise != nil && (simulated == nil || slices.Max(e.Noise) > slices.Max(simulated)) {
			simulated = e.Noise
		}
		if first, steps, _ := w.place(e); steps > 0 {
			data.Runs = append(data.Runs, lq.Run{
				X: e.Run.X[first*n : (first+steps+1)*n], U: e.Run.U[first*m : (first+steps)*m],
			})
			starts = append(starts, Start{at, e.Offset() + first})
		}
	}
	if p.Turns != nil {
		w.unwrap(data.Runs)
	}
	if len(experiments) > 0 && experiments[0].Source == Simulated {
		data.Noise, data.Disturbance = simulated, experiments[0].Disturbance // the settings may have changed since
	}
	if data.Disturbance != nil {
		data.Disturbance = data.Disturbance[:n]
	}
	return data, starts
}

// Centred takes the centre from data that have been cut, which it leaves as they are.
func (w Window) Centred(data lq.Ensemble) (lq.Ensemble, lq.Motion) {
	switch {
	case w.Mean && len(data.Runs) > 0:
		return aboutMean(data)
	case w.Center.X != nil:
		data.Runs = slices.Clone(data.Runs)
		for i, run := range data.Runs {
			data.Runs[i] = lq.Run{X: minus(run.X, w.Center.X), U: minus(run.U, w.Center.U)}
		}
	}
	return data, w.Center
}

// minus subtracts b from a, repeating b as needed.
func minus(a, b []float64) []float64 {
	difference := make([]float64, len(a))
	for i, v := range a {
		difference[i] = v - b[i%len(b)]
	}
	return difference
}

// aboutMean takes the mean of the longest runs as the centre. Their l deviations add up to
// zero, so they are replaced by l−1 orthonormal contrasts, which give the same fit and an
// honest count of samples.
func aboutMean(data lq.Ensemble) (lq.Ensemble, lq.Motion) {
	longest := slices.MaxFunc(data.Runs, func(a, b lq.Run) int { return len(a.X) - len(b.X) })
	var mean []float64
	var contrasts, shorter []lq.Run
	count := 0.0
	for _, run := range data.Runs {
		if len(run.X) < len(longest.X) {
			shorter = append(shorter, run)
			continue
		}
		whole := slices.Concat(run.X, run.U)
		count++
		if mean == nil {
			mean = whole
			continue
		}
		floats.Sub(whole, mean)
		floats.AddScaled(mean, 1/count, whole)
		floats.Scale(math.Sqrt((count-1)/count), whole)
		contrasts = append(contrasts, lq.Run{X: whole[:len(run.X)], U: whole[len(run.X):]})
	}
	center := lq.Motion{X: mean[:len(longest.X)], U: mean[len(longest.X):]}
	for _, run := range shorter {
		contrasts = append(contrasts, lq.Run{X: minus(run.X, center.X), U: minus(run.U, center.U)})
	}
	data.Runs = contrasts
	return data, center
}
