package law

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/matrix"
)

// Sums give integral action: each adds up one state's errors. So that it does not wind up, a sum pauses while it would
// push every input that it acts through further into a limit.
type Sums struct {
	States []int
	// Through lists the inputs that each sum acts through. See [ActsThrough].
	Through [][]int
	// Timid pauses a sum as soon as it would push any input further, as in designs that earlier releases stored.
	Timid bool
}

// leastShare is the share of a sum's effort below which a spare input is taken to have no part in it.
const leastShare = 1e-4

// ActsThrough finds the inputs of each sum, from a gain whose last columns are those of the sums. The weights, which
// may be nil, are those of the inputs in the cost.
//
// Each sum gets the input that does most for it, by the relative gain array. Were it to go on through another sum's
// input, the two would wind up against each other. The spare inputs serve every sum that they have a share in.
func ActsThrough(gain *mat.Dense, sums int, weights []float64) [][]int {
	if sums == 0 {
		return nil
	}
	inputs, size := gain.Dims()
	effort := mat.DenseCopyOf(gain.Slice(0, inputs, size-sums, size))
	for i, weight := range weights {
		if weight > 0 {
			matrix.Scale(effort.RawRowView(i), math.Sqrt(weight))
		}
	}
	var shares mat.Dense
	shares.MulElem(effort, matrix.LeastNormColumns(effort, matrix.Identity(inputs, inputs)).T())

	through, taken := make([][]int, sums), make([]bool, inputs)
	for range min(sums, inputs) {
		input, sum, most := 0, 0, math.Inf(-1)
		for at, share := range shares.RawMatrix().Data {
			if i, j := at/sums, at%sums; !taken[i] && through[j] == nil && !(share <= most) {
				input, sum, most = i, j, share
			}
		}
		through[sum], taken[input] = []int{input}, true
	}
	for at, share := range shares.RawMatrix().Data {
		if i, j := at/sums, at%sums; !taken[i] && share > leastShare {
			through[j] = append(through[j], i)
		}
	}
	return through
}

// integrate adds the present errors to their sums.
func (r *FeedbackRun) integrate() {
	f := r.law
	first := len(r.z) - len(f.Sums.States)
	for at, state := range f.Sums.States {
		miss := r.z[state] - r.aimedAt(state)
		hasRoom := func(i int) bool { return !((r.wanted[i]-r.u[i])*f.Gain(r.K).At(i, first+at)*miss > 0) }
		goesOn := slices.ContainsFunc(f.Sums.Through[at], hasRoom)
		for i := 0; f.Sums.Timid && i < f.Inputs; i++ {
			goesOn = goesOn && hasRoom(i)
		}
		if goesOn {
			r.z[first+at] += miss
		}
	}
}
