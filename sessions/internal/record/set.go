package record

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"lqtui/internal/english"
	"lqtui/sessions/problem"
)

// ErrUsage is wrapped by errors about a request that cannot be met as it stands.
var ErrUsage = errors.New("bad request")

// Set is the experiments that a problem uses.
type Set struct {
	Problem *problem.Problem
	// Active are those of the last round, which a design uses. Scouts are those of earlier rounds.
	Active, Scouts []Experiment
}

// Select picks the experiments that belong to a problem's plant. Measured ones take the place of simulated ones.
func Select(p *problem.Problem, experiments []Experiment) Set {
	n, m := p.Dims()
	fits := func(e Experiment) bool { return e.States == n && e.Inputs == m }
	measured := slices.ContainsFunc(experiments, func(e Experiment) bool { return fits(e) && e.Source != Simulated })
	s, round := Set{Problem: p}, 0
	for _, e := range experiments {
		switch {
		case !fits(e) || e.Source == Simulated && (measured || e.Plant != p.Fingerprint): // of another plant
		case e.Round > round:
			s.Scouts, s.Active, round = append(s.Scouts, s.Active...), []Experiment{e}, e.Round
		case e.Round < round:
			s.Scouts = append(s.Scouts, e)
		default:
			s.Active = append(s.Active, e)
		}
	}
	return s
}

// Measured reports whether the data come from logs or a rig.
func (s Set) Measured() bool { return len(s.Active) > 0 && s.Active[0].Source != Simulated }

// CanSimulate reports whether experiments can be added without a rig.
func (s Set) CanSimulate() bool { return s.Problem.Plant != nil && !s.Measured() }

// Recordings lists the last piece of each active experiment as it was recorded.
func (s Set) Recordings() []Experiment {
	var last []Experiment
	for i, e := range s.Active {
		if i+1 == len(s.Active) || !SameRecording(e, s.Active[i+1]) {
			last = append(last, e)
		}
	}
	return last
}

// Reach is the number of steps that the longest experiment has from data.start to data.end.
func (s Set) Reach() int {
	w, longest := WindowOf(s.Problem), 0
	w.Steps = math.MaxInt32
	for _, e := range s.Active {
		longest = max(longest, w.StepsOf(e))
	}
	return longest
}

// Stranded says how much of the split logs the fit cannot use. It is empty if the fit uses them all.
func (s Set) Stranded() string {
	p, w, count := s.Problem, WindowOf(s.Problem), 0
	for _, e := range s.Active {
		if _, _, stranded := w.place(e); stranded {
			count++
		}
	}
	if count == 0 {
		return ""
	}
	reason := "the clock does not show at which step of the period it goes on"
	if w.Mean {
		reason = "the mean run is that of runs which begin together; choose another data.center to use the rest"
	} else if p.Period == 0 {
		reason = "with no period, a run ends at its first gap; set period = 1 if the plant is time-invariant"
	}
	return fmt.Sprintf("the fit leaves out %s after a gap in the logs: %s", english.Count(count, "piece"), reason)
}

// CheckSize refuses experiments that are too large to fit, wherever they came from.
func (s Set) CheckSize() error {
	values := 0.0
	for _, e := range s.Active {
		values += float64(e.Steps() * (e.States + e.Inputs))
	}
	if limit := s.Problem.MaxValues(); values > limit {
		return fmt.Errorf("%w: the experiments hold %s; use fewer or shorter ones", ErrUsage, OverLimit(values, limit))
	}
	return nil
}

// OverLimit words a number of values that passes [problem.Problem.MaxValues].
func OverLimit(values, limit float64) string {
	return fmt.Sprintf("%.0f million values, over the limit of %.0f million that fit in %d GiB",
		math.Ceil(values/1e6), math.Floor(limit/1e6), problem.MaxBytes>>30)
}
