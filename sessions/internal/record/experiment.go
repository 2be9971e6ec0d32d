// Package record holds experiments as they were recorded: where each came from, which of them a problem uses, and
// how they are cut into an ensemble about a centre.
//
// Package study exports the types of the records under aliases, so their exported fields and methods are public.
// What only lqtui needs of them is a function.
package record

import (
	"fmt"
	"slices"
	"strings"

	"lqtui/core/lq"
	"lqtui/core/sim"
	"lqtui/sessions/problem"
)

// Source is where an experiment came from.
type Source string

// The sources.
const (
	Simulated Source = "simulated"
	FromLog   Source = "log"
	FromRig   Source = "rig"
)

// Origin is what is known of an experiment before its first sample.
type Origin struct {
	Source Source `json:"source"`
	States int    `json:"n"`
	Inputs int    `json:"m"`
	// Plant is the fingerprint of the plant that was simulated.
	Plant string `json:"plant,omitempty"`
	// Round counts how often feedback or scales had to be found anew. Only the last round is used.
	Round int `json:"round,omitempty"`
	// Scale, if given, multiplies the spread of each state and the amplitude of each input.
	Scale []float64 `json:"scale,omitempty"`
	// Length, if set, takes the place of collect.steps in a round that is kept near the operating point.
	Length int `json:"length,omitempty"`
	// Noise is what was declared when a simulated experiment began.
	Noise []float64 `json:"noise,omitempty"`
	// Disturbance is likewise, and has the hidden states too.
	Disturbance []float64 `json:"disturbance,omitempty"`
	// Attempt is set for a run that method learn made.
	Attempt *LearningRun `json:"learning,omitempty"`
	// Label, Precision and Interval are those of a log.
	Label     string  `json:"label,omitempty"`
	Precision float64 `json:"precision,omitempty"`
	Interval  float64 `json:"interval,omitempty"`
	// Piece is set for a part of a logged run.
	Piece *Piece `json:"piece,omitempty"`
}

// Offset is the number of the first sample, which is 0 unless the experiment is a piece of a longer run.
func (o Origin) Offset() int {
	if o.Piece == nil {
		return 0
	}
	return o.Piece.Offset
}

// valid reports whether the sizes agree, which those of a damaged session may not.
func (o *Origin) valid() bool {
	n, m := o.States, o.Inputs
	return min(n, m) >= 1 && max(n, m) <= problem.MaxSignals &&
		(o.Noise == nil || len(o.Noise) == n) &&
		(o.Disturbance == nil || len(o.Disturbance) >= n) &&
		(o.Scale == nil || len(o.Scale) == n+m) &&
		(o.Length == 0 || o.Length > 0 && o.Length <= problem.MaxSteps && o.Scale != nil) &&
		(o.Attempt == nil || o.Attempt.valid(n, m)) &&
		o.Offset() >= 0 && o.Offset() <= 2*problem.MaxSample
}

// Piece places an experiment in the logged run that it was cut from.
type Piece struct {
	// Recording is the same for all the pieces of one run.
	Recording int `json:"recording"`
	// Offset is the number of its first sample in that run. With PhaseLost it is only an estimate.
	Offset    int  `json:"offset,omitempty"`
	PhaseLost bool `json:"phase_lost,omitempty"`
	// Crop is set if only a part of the log could be read.
	Crop *Crop `json:"crop,omitempty"`
}

// Crop is the data.start and data.end that kept a log's faults out. An End of 0 sets no bound.
type Crop struct {
	Start int `json:"start,omitempty"`
	End   int `json:"end,omitempty"`
}

// LearningRun is what method learn meant one run to be, in the plant's own units.
type LearningRun struct {
	// X and U are the plan. A run with random inputs has only its start, and the input that they are about.
	X []float64 `json:"x"`
	U []float64 `json:"u"`
	// Model is the plant linearised along the plan, from which its gains follow. It is nil for random inputs.
	Model *Matrices `json:"model,omitempty"`
	Steps int       `json:"steps"`
	// Amplitude is that of the excitation, and Bound where the run ends, as a distance from the centre.
	Amplitude []float64 `json:"amplitude"`
	Bound     []float64 `json:"bound,omitempty"`
}

// Planned reports whether the run followed a plan. It may be called on nil.
func (r *LearningRun) Planned() bool { return r != nil && r.Model != nil }

func (r *LearningRun) valid(n, m int) bool {
	states, inputs := 1, 1
	if r.Planned() {
		states, inputs = r.Steps+1, r.Steps
		if r.Model.Len() != r.Steps || r.Model.Rows != n || r.Model.Cols != n+m {
			return false
		}
	}
	return r.Steps > 0 && len(r.X) == states*n && len(r.U) == inputs*m && len(r.Amplitude) == m &&
		(r.Bound == nil || len(r.Bound) == n)
}

// Experiment is one run, finished or not.
type Experiment struct {
	Origin
	Number int
	Run    lq.Run
	// Ended says why it stopped early, if it did.
	Ended string

	hidden []float64 // the true state of a noisy simulation
	shared *lq.Run   // the longest run in Run's storage
}

// Steps is the number of steps taken.
func (e Experiment) Steps() int { return e.Run.Steps(e.States, e.Inputs) }

// TrueState is where a simulated experiment stands, including what noise and plant.hidden keep from its samples.
func TrueState(e *Experiment) []float64 {
	if e.hidden != nil {
		return e.hidden
	}
	return e.Run.X[len(e.Run.X)-e.States:]
}

// SameRecording reports whether two experiments are one, or pieces of one logged run.
func SameRecording(a, b Experiment) bool {
	return a.Number == b.Number || a.Piece != nil && b.Piece != nil && a.Piece.Recording == b.Piece.Recording
}

// Runs has the samples of each experiment.
func Runs(experiments []Experiment) []lq.Run {
	runs := make([]lq.Run, len(experiments))
	for i, e := range experiments {
		runs[i] = e.Run
	}
	return runs
}

// Find searches experiments, which are in order, for a number.
func Find(experiments []Experiment, number int) (at int, found bool) {
	return slices.BinarySearchFunc(experiments, number, func(e Experiment, number int) int { return e.Number - number })
}

// DescribeFailure words a [sim.ErrDiverged] at a step as the end of a sentence about a run.
func DescribeFailure(err error, step int) string {
	return fmt.Sprintf("diverged at step %d%s", step, strings.TrimPrefix(err.Error(), sim.ErrDiverged.Error()))
}
