package evaluate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/lq"
	"lqtui/core/sim"
)

// A limited input can lose a plant long before the numbers overflow. These thresholds say when it has.
const (
	// atRest is the share of its peak that an error may still move in the last quarter of a run that has come to rest.
	atRest = 1e-4
	// quarterlyGrowth is the least factor by which a growing error's peak rises in each of the last two quarters of a
	// run. A steady drift gives 4/3.
	quarterlyGrowth = 1.2
	// steadyGrowth and finiteGrowth are how many times its early size a growing error must reach. A finite horizon
	// may end before a limited input has turned the plant round, so it takes more than a steady drift's factor of 4.
	steadyGrowth, finiteGrowth = 2, 10
	// saturatedShare is the share of the later steps at which an input must be at its limit.
	saturatedShare = 0.5
)

// comesToRest reports whether a steady-state run ends as it stood a quarter of its periods earlier, to a share of its
// peak.
func (t Task) comesToRest(r *sim.Response, share float64) bool {
	n, period, misses := len(t.Names), t.Period, r.Errors()
	earlier := r.Steps() - period*max(1, r.Steps()/period/4)
	for i := range n {
		peaks := quarterPeaks(misses, i, n)
		if math.Abs(misses[r.Steps()*n+i]-misses[earlier*n+i]) > share*slices.Max(peaks[:]) {
			return false
		}
	}
	return true
}

// lost names the state whose error grows most while an input stays at its limit, and is nil if there is none.
func (t Task) lost(r *sim.Response) (failure error) {
	n, m := t.Dims()
	later := r.Steps() / 2
	if !t.limited() || float64(t.SaturatedSteps(r.Run, later)) <= saturatedShare*float64(r.Steps()-later) {
		return nil
	}
	most, misses := float64(finiteGrowth), r.Errors()
	if t.Steady {
		most = steadyGrowth
	}
	for i := range n {
		peaks := quarterPeaks(misses, i, n)
		early := peaks[0]
		for k := range len(r.Target.X) / n { // a target that moves away is not the loop's own growth
			early = max(early, math.Abs(r.Target.At(k, n, m).X[i]-r.X[i]))
		}
		if grows(peaks) && peaks[3] > most*early {
			most = peaks[3] / early
			failure = fmt.Errorf("%w: %s keeps growing with an input at its limit", sim.ErrDiverged, t.Names[i])
		}
	}
	return failure
}

// oscillates names a state that swings for ever while an input meets its limits, and is nil if there is none.
func (t Task) oscillates(r *sim.Response) error {
	const visible = 0.01
	n, misses, first := len(t.Names), r.Errors(), r.Steps()*3/4/t.Period*t.Period
	for i := 0; i < n && t.SaturatedSteps(r.Run, first) > 0; i++ {
		var values []float64
		for k := first; k <= r.Steps(); k += t.Period {
			values = append(values, misses[k*n+i])
		}
		peaks, swing := quarterPeaks(misses, i, n), slices.Max(values)-slices.Min(values)
		travel := floats.Distance(values[1:], values[:len(values)-1], 1)
		if swing > visible*slices.Max(peaks[:]) && travel > 3*swing {
			return fmt.Errorf("%w: %s keeps swinging with an input at its limit", sim.ErrDiverged, t.Names[i])
		}
	}
	return nil
}

func (t Task) limited() bool { return t.InputLimits != nil || t.RateLimits != nil }

// Excess is the furthest that a state passes its limit in a run, after the start.
type Excess struct {
	State, Step int
	// Value is in the plant's own units.
	Value, Limit float64
	// Share is that of the state's motion by which it passes, beyond what it did at the start.
	Share float64
}

// Excesses has one for each state that passes a limit by more than the look-ahead's own slack.
func (t Task) Excesses(run lq.Run) (all []Excess) {
	const slack = 1e-3
	n, m := t.Dims()
	states := t.Center.Plus(1, lq.Motion(run), n, m).X[:len(run.X)]
	for i, limit := range t.StateLimits {
		worst, most, motion := Excess{State: i}, 0.0, 0.0
		for k := 1; k*n < len(states); k++ {
			x := states[k*n+i]
			if motion = max(motion, math.Abs(x-states[i])); math.Abs(x-limit.Clip(x)) > most {
				worst.Step, worst.Value, worst.Limit, most = k, x, limit.Clip(x), math.Abs(x-limit.Clip(x))
			}
		}
		if most > slack*motion {
			worst.Share = max(0, most-math.Abs(states[i]-limit.Clip(states[i]))) / max(motion, most)
			all = append(all, worst)
		}
	}
	return all
}

// quarterPeaks is the largest magnitude in each quarter of signal i of some interleaved ones.
func quarterPeaks(values []float64, i, signals int) (peaks [4]float64) {
	for at := i; at < len(values); at += signals {
		quarter := (at / signals) * len(peaks) / (len(values) / signals)
		peaks[quarter] = max(peaks[quarter], math.Abs(values[at]))
	}
	return peaks
}

func grows(peaks [4]float64) bool {
	return peaks[2] > quarterlyGrowth*peaks[1] && peaks[3] > quarterlyGrowth*peaks[2]
}

// SaturatedSteps counts the steps of a run, from the first given, at which an input or its rate is at its limit.
func (t Task) SaturatedSteps(run lq.Run, first int) int {
	const rounding = 1e-7
	n, m := t.Dims()
	count, centers := 0, t.Center.OrOrigin(n, m)
	for k := first; k < run.Steps(n, m); k++ {
		saturated := false
		for i, limit := range t.InputLimits {
			center := centers.At(k, n, m).U[i]
			u := center + run.U[k*m+i]
			slack := rounding * (math.Abs(center) + math.Abs(u))
			saturated = saturated || u <= limit.Low+slack || u >= limit.High-slack
		}
		for i := 0; i < len(t.RateLimits) && k > 0; i++ {
			change := run.U[k*m+i] - run.U[(k-1)*m+i] + centers.At(k, n, m).U[i] - centers.At(k-1, n, m).U[i]
			saturated = saturated || t.RateLimits[i].Clip(change*(1+100*rounding)) != change*(1+100*rounding)
		}
		if saturated {
			count++
		}
	}
	return count
}
