// Package holdout scores a model on data that it was not fitted to.
package holdout

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// Share is the part of the data that is kept from the fit, to test it.
	Share = 1.0 / 3
	// LeastSteps is the fewest steps of a periodic plant that make a test.
	LeastSteps = 5
	// StepsAhead is how far a model that does not forget its start is run before it is set right again.
	StepsAhead = 10
	// Forgotten is how much of its start a model may remember at the end of a run, to be simulated freely.
	Forgotten = 0.1
)

// Validation is how a model that was fitted on part of the data predicts the rest.
type Validation struct {
	// Scores has 100(1 − ‖y − ŷ‖/‖y − mean‖) for each measured signal: the percentage of its motion that was
	// predicted. It is negative where the mean would have done better.
	Scores []float64
	// Ahead is how many steps the model runs between corrections, and 0 if it is simulated with none.
	Ahead int
	// Segments are the held-out runs, or ends of runs.
	Segments []Segment
	// Growth is the largest ratio of a signal's one-step error on the held-out data to that on the rest.
	Growth float64
}

// Segment is a stretch of held-out data. Each series has the measured signals of one step after another.
type Segment struct {
	// Run is the position of its run in the ensemble, and Start the step of its first sample.
	Run, Start          int
	Measured, Predicted []float64
	// Residuals are the errors of predictions one step ahead.
	Residuals []float64
}

// Score sums up the segments, beside those that the model was fitted to with so many samples to spare.
func Score(v *Validation, n int, fitted []Segment, exactness float64, spare int) {
	for i := range n {
		measured := column(v.Segments, i, n, func(s Segment) []float64 { return s.Measured })
		predicted := column(v.Segments, i, n, func(s Segment) []float64 { return s.Predicted })
		residuals := column(v.Segments, i, n, func(s Segment) []float64 { return s.Residuals })
		own := column(fitted, i, n, func(s Segment) []float64 { return s.Residuals })
		count := float64(len(measured))
		floor := max(exactness*floats.Norm(measured, 2), math.SmallestNonzeroFloat64)
		miss := floats.Distance(measured, predicted, 2)
		floats.AddConst(-floats.Sum(measured)/count, measured)
		score := 100.0
		if !(miss <= floor) {
			score = 100 * (1 - miss/max(floats.Norm(measured, 2), floor))
		}
		v.Scores = append(v.Scores, lowestScoreOr(score))
		if spare > 0 {
			expected := max(floats.Norm(own, 2)*math.Sqrt(count/float64(spare)), floor)
			v.Growth = max(v.Growth, floats.Norm(residuals, 2)/expected)
		}
	}
}

// lowestScoreOr bounds the score of a prediction that has diverged.
func lowestScoreOr(score float64) float64 {
	const lowest = -999
	if !(score > lowest) {
		return lowest
	}
	return score
}

// column gathers signal i of n from a series of each segment, without the first sample, which is given.
func column(segments []Segment, i, n int, series func(Segment) []float64) []float64 {
	var values []float64
	for _, s := range segments {
		all := series(s)
		for at := n + i; at < len(all); at += n {
			values = append(values, all[at])
		}
	}
	return values
}
