package law

import (
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
)

// Observer is states of a law's own, which follow the measured signals and the inputs that were really applied.
type Observer struct {
	Names []string
	// Next takes [z; u] to the next states.
	Next *mat.Dense
	// First takes the first deviation to the first states. Settled takes constant deviations [x; u] to the states at
	// which the observer then settles.
	First, Settled *mat.Dense
}

// Size is the number of its states. It may be called on nil.
func (o *Observer) Size() int {
	if o == nil {
		return 0
	}
	return len(o.Names)
}

// Taps lists the entries of [z; u] that it reads, since a dead time leaves most of them unread.
func (o *Observer) Taps() (taps []int) {
	for j := range o.Next.RawMatrix().Cols {
		if mat.Norm(o.Next.ColView(j), 1) != 0 {
			taps = append(taps, j)
		}
	}
	return taps
}

// predict moves the observer's states on a step. It comes before the history shifts.
func (r *FeedbackRun) predict() {
	o := r.law.Observer
	for i := range r.next {
		row := o.Next.RawRowView(i)
		r.next[i] = dense.Dot(r.z, row) + dense.Dot(r.applied, row[len(r.z):])
	}
	copy(r.z[r.layout.FirstOwn():], r.next)
}
