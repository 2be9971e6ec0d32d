package ident

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"lqtui/internal/matrix"
)

// Steps is an ascending list of steps.
type Steps []int

// String gives the steps as ranges, such as "steps 0–4, 9", and abridges a long list.
func (s Steps) String() string {
	const shown = 5
	var ranges []string
	for i := 0; i < len(s); {
		if len(ranges) == shown {
			return fmt.Sprintf("steps %s and %d more", strings.Join(ranges, ", "), len(s)-i)
		}
		j := i
		for j+1 < len(s) && s[j+1] == s[j]+1 {
			j++
		}
		text := strconv.Itoa(s[i])
		if j > i {
			text += "–" + strconv.Itoa(s[j])
		}
		ranges, i = append(ranges, text), j+1
	}
	if len(s) == 1 {
		return "step " + ranges[0]
	}
	return "steps " + strings.Join(ranges, ", ")
}

// Shortfall is the error for data that are not enough.
type Shortfall struct {
	// Steps are all that fall short.
	Steps Steps
	// Lack is the trouble at the first of them.
	Lack Deficiency
	// Missing is how many more samples the poorest step needs, if that is the trouble.
	Missing int
	// Reason and Advice are clauses for people.
	Reason, Advice string
}

func (s *Shortfall) Error() string {
	return fmt.Sprintf("the data are not enough: %s; %s", s.Reason, s.Advice)
}

// Shortfall says why the data are not enough, and is nil if they are.
func (f *Fit) Shortfall() *Shortfall {
	steps := f.Where(func(s StepRank) bool { return s.Lack != Enough })
	if len(steps) == 0 {
		return nil
	}
	first, p := f.Steps[steps[0]], f.data.States+f.data.Inputs
	s := &Shortfall{Steps: steps, Lack: first.Lack}
	name, where := f.data.Name(first.Signal), " at "+steps.String()
	if len(steps) == len(f.Steps) {
		where = " at any step"
	}
	if f.History > 0 {
		f.explainHistory(s)
		return s
	}
	if first.Lack != TooFew && f.explainRepeats(s) {
		return s
	}
	switch first.Lack {
	case TooFew:
		for _, k := range steps {
			s.Missing = max(s.Missing, p-f.Steps[k].Samples)
		}
		s.Reason = fmt.Sprintf("D(k) has rank %d of %d at %s", first.Rank, p, steps)
		s.Advice = f.data.AdviseMore(s.Missing)
	case StateUnexcited:
		s.Reason = fmt.Sprintf("the states do not vary independently%s (%s least of all)", where, name)
		s.Advice = "start the experiments from more varied states"
		if steps[0] > 0 && f.Steps[steps[0]-1].Samples > first.Samples {
			s.Advice = "the experiments that end earlier reach states that the rest do not, so let them run longer"
		} else if steps[0] > 0 {
			s.Advice = "later states depend on more than was recorded there, so look for a stuck sensor"
		}
	case InputUnexcited:
		s.Reason = fmt.Sprintf("input %s is not excited%s", name, where)
		if len(steps) == len(f.Steps) {
			s.Reason = fmt.Sprintf("input %s is never excited", name)
		}
		s.Advice = "vary it independently of the other inputs, or leave it out"
	case InputFollowsState:
		s.Reason = fmt.Sprintf("input %s follows the state, as under feedback alone, at %s", name, steps)
		s.Advice = "add excitation to the feedback"
	default:
		s.Reason = fmt.Sprintf("the states have grown so far that rounding hides the rest, at %s", steps)
		s.Advice = "collect in closed loop, or shorten the horizon"
	}
	return s
}

// explainRepeats words a shortfall that is due to experiments which repeat others, and
// reports whether it is one.
func (f *Fit) explainRepeats(s *Shortfall) bool {
	n, m := f.data.States, f.data.Inputs
	var distinct []int
	samples, copied, original := 0, -1, 0
	for j, run := range f.data.Runs {
		if at := slices.IndexFunc(distinct, func(i int) bool { return f.data.repeats(run, f.data.Runs[i]) }); at >= 0 {
			if copied < 0 {
				copied, original = j, distinct[at]
			}
			continue
		}
		distinct = append(distinct, j)
		if beyond := run.Steps(n, m) - s.Steps[0]; beyond > 0 {
			samples++
			if f.data.Period > 0 {
				samples += (beyond - 1) / f.data.Period
			}
		}
		if samples >= n+m {
			return false
		}
	}
	if copied < 0 {
		return false
	}
	s.Lack, s.Missing = TooFew, n+m-samples
	s.Reason = fmt.Sprintf("experiment %d repeats experiment %d, and only %d of the %d differ", copied+1, original+1,
		len(distinct), len(f.data.Runs))
	s.Advice = f.data.AdviseMore(s.Missing)
	return true
}

// repeats reports whether one run is a multiple of another, as far as the records tell.
func (e *Ensemble) repeats(a, b Run) bool {
	if len(a.X) != len(b.X) || len(a.U) != len(b.U) || len(b.X) == 0 {
		return false
	}
	at := matrix.Largest(b.X)
	factor, tolerance := a.X[at]/b.X[at], max(inputTolerance, 4*e.Precision)
	near := func(x, y float64) bool { return math.Abs(x-factor*y) <= tolerance*math.Abs(x) }
	return slices.EqualFunc(a.X, b.X, near) && slices.EqualFunc(a.U, b.U, near)
}

// AdviseMore words the advice to record so many more samples of each step.
func (e *Ensemble) AdviseMore(missing int) string {
	unit := "experiment"
	if e.Period == 1 {
		unit = "sample"
	} else if e.Period > 1 {
		unit = "period"
	}
	if missing == 1 {
		return "one more " + unit + " is needed"
	}
	return fmt.Sprintf("%d more %ss are needed", missing, unit)
}
