package ident

import (
	"context"
	"math"
	"slices"

	"lqtui/internal/holdout"

	"gonum.org/v1/gonum/floats"
)

type (
	// Validation is how a model that was fitted on part of the data predicts the rest. Its Scores are the percentage of
	// each measured signal's motion that was predicted, over the held-out Segments.
	Validation = holdout.Validation
	// Segment is a stretch of held-out data, as Measured and as Predicted, with the Residuals one step ahead.
	Segment = holdout.Segment
)

// Validate makes the fit again without the last third of the data, and predicts that. Without a period it holds
// out whole runs. It returns nil if the data are too few to spare any.
func (f *Fit) Validate(ctx context.Context) (*Validation, error) {
	training, heldOut := f.holdOut()
	if len(heldOut) == 0 || f.Shortfall() != nil {
		return nil, nil
	}
	fit, err := AssessHistory(ctx, training, f.horizon, f.History)
	if err != nil || fit.Shortfall() != nil {
		return nil, err
	}
	if fit, err = fit.By(ctx, f.Estimator()); err != nil {
		return nil, err
	}
	v, predictor := &Validation{}, fit.Predictor()
	length := f.data.Runs[heldOut[0].Run].Steps(f.data.States, f.data.Inputs) - heldOut[0].Start
	cyclic := f.data.Period > 0 && len(fit.Model) == f.data.Period
	if cyclic && length > holdout.StepsAhead &&
		!(math.Pow(fit.Model.Radius(nil), float64(length)) < holdout.Forgotten) {
		v.Ahead = holdout.StepsAhead
	}
	for _, segment := range heldOut {
		v.Segments = append(v.Segments, f.predict(predictor, f.data.Runs[segment.Run], segment, v.Ahead))
	}
	var fitted []Segment
	for _, run := range training.Runs {
		fitted = append(fitted, f.predict(predictor, run, Segment{Start: f.firstPredicted()}, 1))
	}
	holdout.Score(v, f.data.States, fitted, f.data.exactness(), fit.Redundancy)
	return v, ctx.Err()
}

// firstPredicted is the first step of a run from which the model predicts.
func (f *Fit) firstPredicted() int {
	if f.data.Period == 0 {
		return 0
	}
	return f.History
}

// holdOut divides the data into those to fit and those to predict.
func (f *Fit) holdOut() (training Ensemble, heldOut []Segment) {
	training = f.data
	n, m, runs := training.States, training.Inputs, f.data.Runs
	count := int(holdout.Share * float64(len(runs)))
	if f.data.Period == 0 {
		needed := n + m
		if f.History > 0 {
			needed = f.Layout().regressors(f.History)
		}
		count = (len(runs) - needed + 2) / 3
	}
	if count > 0 || f.data.Period == 0 {
		kept := len(runs) - max(count, 0)
		for i := kept; i < len(runs); i++ {
			if runs[i].Steps(n, m) > f.firstPredicted() {
				heldOut = append(heldOut, Segment{Run: i, Start: f.firstPredicted()})
			}
		}
		training.Runs = runs[:kept]
		return training, heldOut
	}
	training.Runs = slices.Clone(runs)
	for i, run := range runs {
		steps := run.Steps(n, m)
		if cut := steps - int(holdout.Share*float64(steps)); steps-cut >= holdout.LeastSteps && cut >= f.History {
			training.Runs[i] = Run{X: run.X[:(cut+1)*n], U: run.U[:cut*m]}
			heldOut = append(heldOut, Segment{Run: i, Start: cut})
		}
	}
	return training, heldOut
}

// predict fills in a segment, setting the model right every so many steps, or never.
func (f *Fit) predict(p *Predictor, run Run, s Segment, ahead int) Segment {
	const runaway = 1e150 // keeps the squares of a diverging prediction finite
	n, m := p.States, p.Inputs
	steps := run.Steps(n, m)
	if f.data.Period == 0 || len(p.Rows) < f.data.Period {
		steps = min(steps, len(p.Rows))
	}
	if s.Start >= steps {
		return s
	}
	first := max(0, s.Start-p.History)
	measured := p.Rest(run.X[first*n:(first+1)*n], nil)
	for t := first; t < s.Start; t++ {
		p.Advance(measured, run.U[t*m:(t+1)*m], run.X[(t+1)*n:(t+2)*n])
	}
	simulated, next := slices.Clone(measured), make([]float64, n)
	step := func(t int, z, u []float64) {
		p.Next(t, z, u, next)
		if p.Offsets != nil {
			floats.Add(next, p.Offsets[t%len(p.Offsets)])
		}
	}
	s.Measured = run.X[s.Start*n : (steps+1)*n]
	s.Predicted, s.Residuals = slices.Clone(s.Measured[:n]), make([]float64, n, len(s.Measured))
	for t := s.Start; t < steps; t++ {
		u, after := run.U[t*m:(t+1)*m], run.X[(t+1)*n:(t+2)*n]
		if ahead > 0 && (t-s.Start)%ahead == 0 {
			copy(simulated, measured)
		}
		step(t, simulated, u)
		for i, v := range next {
			next[i] = min(max(v, -runaway), runaway)
		}
		s.Predicted = append(s.Predicted, next...)
		p.Advance(simulated, u, next)
		step(t, measured, u)
		s.Residuals = append(s.Residuals, floats.SubTo(next, after, next)...)
		p.Advance(measured, u, after)
	}
	return s
}
