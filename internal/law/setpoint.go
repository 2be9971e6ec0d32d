package law

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/linear"
)

// Steady says how a periodic plant's steady motion follows from the targets r of some states: it is
// Offset + Σ r[i]·Slopes[i]. Each motion has a sample for each step of the period.
type Steady struct {
	States []int
	Offset linear.Motion
	Slopes []linear.Motion
}

// SetPoint lets a periodic law follow new targets. They leave z alone, and add a term to the input.
//
// The steady motion is the nominal one plus Σ aim[i]·Moves[i]. The aim is zero until there are new targets. It is then
// r − Designed followed by 1, and with spare inputs by an entry for each input: see [ShareOut].
type SetPoint struct {
	Steady
	Designed []float64
	Moves    []linear.Motion
	// Push takes the aim to the input's term, at each step of the period.
	Push []*mat.Dense
	// Held takes z to how far its disturbances and loads move the steady input. It is nil if it has none.
	Held *mat.Dense
}

// Follow gives the law a set point. With spare inputs, spare has a move for each input: see [ShareOut].
func (f *Feedback) Follow(steady Steady, spare []linear.Motion, held *mat.Dense) {
	n, m := f.States, f.Inputs
	s := &SetPoint{Steady: steady, Held: held}
	rest := steady.Offset.Plus(-1, f.Nominal, n, m)
	for i, state := range steady.States {
		s.Designed = append(s.Designed, f.Nominal.At(0, n, m).X[state])
		rest = rest.Plus(s.Designed[i], steady.Slopes[i], n, m)
	}
	s.Moves = slices.Concat(steady.Slopes, []linear.Motion{rest}, spare)
	for k := range f.Gains {
		s.Push = append(s.Push, mat.NewDense(m, len(s.Moves), nil))
		for j, move := range s.Moves {
			s.Push[k].SetCol(j, f.Lacks(move, k))
		}
	}
	f.SetPoint = s
}

// Lacks is what must be added to K(k)z, for the law to keep the plant on a periodic motion.
func (f *Feedback) Lacks(motion linear.Motion, k int) []float64 {
	fed := make([]float64, f.Inputs)
	addProduct(fed, f.Gain(k), f.along(motion, k))
	return floats.SubTo(fed, motion.At(k, f.States, f.Inputs).U, fed)
}

// along is z at step k, for a plant that keeps to a periodic motion.
func (f *Feedback) along(motion linear.Motion, k int) []float64 {
	layout, now := f.Layout(), motion.At(k, f.States, f.Inputs)
	z := f.resting(now.X, now.U)
	for lag := range max(f.PastStates, f.PastInputs) + 1 {
		point := motion.At(f.phase(k-lag), f.States, f.Inputs)
		if lag <= f.PastStates {
			copy(z[layout.State(lag):], point.X)
		}
		if lag > 0 && lag <= f.PastInputs {
			copy(z[layout.Input(lag):], point.U)
		}
	}
	return z
}

// Aims is the length of the aim. It may be called on nil.
func (s *SetPoint) Aims() int {
	if s == nil {
		return 0
	}
	return len(s.Moves)
}

// Spare lists the moves that share the effort out between spare inputs. It may be called on nil.
func (s *SetPoint) Spare() []linear.Motion {
	if s.Aims() == 0 {
		return nil
	}
	return s.Moves[len(s.States)+1:]
}

// SetTarget implements [Run].
func (r *FeedbackRun) SetTarget(targets []float64) {
	if s := r.law.SetPoint; s != nil {
		for at, state := range s.States {
			target := targets[at]
			if r.law.StateLimits != nil {
				target = r.law.StateLimits[state].Clip(target)
			}
			r.aim[at] = target - s.Designed[at]
			if r.law.Turns != nil {
				r.aim[at] = Wrap(r.aim[at], r.law.Turns[state])
			}
		}
		if r.aim[len(s.States)] = 1; r.ahead != nil {
			r.ahead.foreseen = false
		}
	}
}

// aimedAt is the present target of a state, as a deviation from the nominal motion.
func (r *FeedbackRun) aimedAt(state int) (target float64) {
	f := r.law
	for i, aim := range r.aim {
		target += aim * f.SetPoint.Moves[i].At(f.phase(r.K), f.States, f.Inputs).X[state]
	}
	return target
}

// shareOut keeps the steady input within the limits, as far as spare inputs allow.
func (r *FeedbackRun) shareOut(nominal []float64) {
	s := r.law.SetPoint
	spare := s.Spare()
	if len(spare) == 0 {
		return
	}
	steady, targets := r.u, len(r.aim)-len(spare)
	copy(steady, nominal)
	addProduct(steady, s.Held, r.z)
	for i, aim := range r.aim[:targets] {
		floats.AddScaled(steady, aim, s.Moves[i].U)
	}
	ShareOut(r.aim[targets:], steady, spare, r.law.Limits, ShareSweeps)
}

// ShareSweeps is how often a running law lets [ShareOut] go through the inputs.
const ShareSweeps = 30

// ShareOut moves a steady input u to the cheapest one within the limits that holds the same targets, by Hildreth's
// method. Move i is the cheapest change of the steady state that raises input i by 1, or zero if there is none. It sets
// amounts to how much of each it took.
func ShareOut(amounts, u []float64, moves []linear.Motion, limits []linear.Range, sweeps int) {
	clear(amounts)
	for moved := true; moved && sweeps > 0; sweeps-- {
		moved = false
		for i, limit := range limits {
			without := u[i] - amounts[i]*moves[i].U[i]
			amount := limit.Clip(without) - without
			floats.AddScaled(u, amount-amounts[i], moves[i].U)
			amounts[i], moved = amount, moved || amount != amounts[i]
		}
	}
}
