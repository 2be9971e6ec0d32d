package importer

import (
	"slices"

	"lqtui/sessions/logs"
	"lqtui/sessions/problem"
)

const (
	// proposedHorizon goes with a single run, whose length says nothing about the horizon that is wanted.
	proposedHorizon = 50
	// repeatRatio is how many times the variance of the mean run over time must exceed the variance between the
	// runs, for them to count as repeats of one motion. Independent runs give less than 1.
	repeatRatio = 4
)

// survey is what one reading of the chosen signals shows. Each list has the states and then the inputs.
type survey struct {
	// traces are those of the first recording.
	traces []trace
	means  []float64
	// recordings counts the runs as they were logged, before any was split.
	recordings int
	// shortest and longest are the least and the greatest number of a recording's last sample.
	shortest, longest int
	// offset is set if some signal's mean is further from zero than its standard deviation.
	offset bool
	// repeats is set if the runs follow one motion, and are enough to spare one for their mean.
	repeats bool
}

func newSurvey(data *logs.Data) *survey {
	n, m := len(data.States), len(data.Inputs)
	s := &survey{shortest: problem.MaxSteps}
	for j, run := range data.Runs {
		if data.EndsRecording(j) {
			end := data.Place(j).Offset + run.Steps(n, m)
			s.recordings++
			s.shortest, s.longest = min(s.shortest, end), max(s.longest, end)
		}
	}
	for i := range n + m {
		var drawn, beginnings []signal
		var all moments
		for j, run := range data.Runs {
			piece, at := signalOf(run, i, n, m), data.Place(j)
			piece.first = at.Offset
			for k := range piece.len() {
				all.add(piece.at(k))
			}
			if at.Recording == data.Place(0).Recording {
				drawn = append(drawn, piece)
			}
			if at.Offset == data.Place(0).Offset {
				beginnings = append(beginnings, piece)
			}
		}
		s.traces = append(s.traces, newTrace(drawn...))
		s.means = append(s.means, all.mean)
		s.offset = s.offset || all.mean*all.mean > all.variance()
		s.repeats = s.repeats || i < n && len(beginnings) > n+m && followOneMotion(beginnings)
	}
	return s
}

func followOneMotion(runs []signal) bool {
	shortest := slices.MinFunc(runs, func(a, b signal) int { return a.len() - b.len() })
	var meanRun, between moments
	for k := range shortest.len() - 1 {
		var now moments
		for _, run := range runs {
			now.add(run.at(k))
		}
		meanRun.add(now.mean)
		between.add(now.variance())
	}
	return meanRun.variance() > repeatRatio*between.mean
}

// moments is a running mean and variance, by Welford's recurrence.
type moments struct{ count, mean, squares float64 }

func (m *moments) add(v float64) {
	m.count++
	before := v - m.mean
	m.mean += before / m.count
	m.squares += before * (v - m.mean)
}

func (m *moments) variance() float64 { return m.squares / max(m.count, 1) }

// propose lists likely settings for the data. It leaves alone those that the user has given.
func propose(stateWith *problem.Spec, data *logs.Data, s *survey) []problem.Change {
	changes := []problem.Change{
		{Key: problem.States, Value: problem.List(data.States, problem.Text)},
		{Key: problem.Inputs, Value: problem.List(data.Inputs, problem.Text)},
	}
	offer := func(key problem.Key, value problem.Value) {
		if !stateWith.Has(key) {
			changes = append(changes, problem.Change{Key: key, Value: value})
		}
	}
	if stateWith.Has(problem.DataOrder) { // it has defaults of its own
		return changes
	}
	if s.recordings == 1 && !stateWith.Has(problem.Period) {
		offer(problem.Period, problem.Number(1))
		offer(problem.Horizon, problem.Number(proposedHorizon))
	}
	// Not every method or formulation can use a history.
	if !stateWith.Has(problem.DesignMethod) && !stateWith.Has(problem.DesignFormulation) {
		offer(problem.DataHistory, problem.Text(problem.Auto))
	}
	// Finding a centre uses up a run of a time-varying ensemble, which may have none to spare.
	canCentre := s.recordings == 1 || stateWith.Has(problem.Period) || s.recordings > len(s.means)
	switch {
	case s.repeats && !stateWith.Has(problem.Period):
		offer(problem.DataCenter, problem.Text(meanRun))
	case s.offset && canCentre:
		offer(problem.DataCenter, problem.Text(problem.Auto))
	}
	return changes
}
