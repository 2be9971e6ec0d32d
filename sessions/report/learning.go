package report

import (
	"fmt"
	"strings"

	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/sessions/study"
)

// Learning is a [study.Learning] with its keys.
type Learning struct {
	// Measured and Predicted have an entry for each run.
	Measured  []*float64 `json:"measured"`
	Predicted []*float64 `json:"predicted"`
	// Run is the number of the run whose plan and gains these are, and null if they have not been run.
	Run         *int `json:"run"`
	TimeVarying bool `json:"time_varying"`
}

func newLearning(o *study.Outcome) *Learning {
	if o.Learning == nil {
		return nil
	}
	l := &Learning{TimeVarying: o.Learning.TimeVarying}
	for _, run := range o.Learning.Runs {
		l.Measured, l.Predicted = append(l.Measured, run.Measured), append(l.Predicted, run.Predicted)
	}
	if o.Learning.Chosen >= 0 {
		l.Run = new(o.Learning.Chosen + 1)
	}
	return l
}

// Learned words how learning stands.
func Learned(o *study.Outcome) string {
	runs := o.Learning.Runs
	switch o.Design.Status {
	case lq.Converged:
		return fmt.Sprintf("converged to a local optimum in %s; the last measured %.6g",
			english.Count(len(runs), "run"), *runs[len(runs)-1].Measured)
	case lq.OutOfExperiments:
		return fmt.Sprintf("out of experiments; the best of %d measured %.6g", len(runs),
			*runs[o.Learning.Chosen].Measured)
	default:
		return fmt.Sprintf("planned from %s; another is needed", english.Count(len(runs), "run"))
	}
}

// RunCosts lists the measured cost of the last few runs. A dash is for one that ended early or began elsewhere.
func RunCosts(l *study.Learning) string {
	const shown = 8
	var costs []string
	if len(l.Runs) > shown {
		costs = []string{"…"}
	}
	for _, run := range l.Runs[max(0, len(l.Runs)-shown):] {
		cost := "–"
		if run.Measured != nil {
			cost = Cost(*run.Measured, 5)
		}
		costs = append(costs, cost)
	}
	return strings.Join(costs, " → ")
}

func (d Description) runs() string {
	if d.o.Learning == nil {
		return ""
	}
	return RunCosts(d.o.Learning)
}
