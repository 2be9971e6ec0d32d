package design

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/internal/dense"
	"lqtui/internal/linear"
	"lqtui/internal/matrix"
)

// Previews reports whether a steady-state controller follows a target that moves.
func (t *Task) Previews() bool {
	n, m := t.Dims()
	return t.Steady && (len(t.Wish.X) > n || len(t.Wish.U) > m)
}

// preview finds the optimal motion from x0 for a target that moves, with no limits, until it has settled on the last
// one. The law for that last target is optimal but for an added input v(k) = G₂₂⁻¹ Σ γʲ H(j)'Λ r(k+j), where H(j) is
// the loop's response to such an input, and r the target less its last.
func (d *Design) preview(ctx context.Context, quick Solver) error {
	t, target := d.Task, d.Course.Target
	n, m := t.Dims()
	steps := len(target.X) / n
	last, still := lq.Motion(target.At(steps, n, m)), *t
	still.Wish, still.Course = plan.Wish{Motion: last, Given: t.Wish.Given}, &Course{Target: last}
	still.Integral, still.EstimatesLoads = nil, false
	still.InputLimits, still.RateLimits, still.StateLimits = nil, nil, nil
	plain, err := Designer{Gains: quick}.Make(ctx, d.Model, &still)
	if err != nil || plain.Gains == nil {
		return err
	}
	system, feedback, steady := d.Model.System(), plain.Law.Linear(), plain.Course.Nominal
	// run closes the loop from a deviation from the steady motion, and gives [y; u] at each step until it is at rest.
	run := func(start []float64, added []float64) (signals []float64) {
		const faded, longest = 1e-10, 5000
		plant, law := system.From(system.Start(start, system.Held(start))), feedback.From(feedback.Start(start,
			feedback.Held(start)))
		y, peak, quiet := start, 0.0, 0
		for k := 0; k*m < len(added) || quiet <= system.PastInputs+n && k < len(added)/m+longest; k++ {
			u := law.AnswerWith(y, added[min(k*m, len(added)):min((k+1)*m, len(added))])
			signals = append(append(signals, y...), u...)
			size := floats.Norm(signals[k*(n+m):], 1)
			if peak, quiet = max(peak, size), quiet+1; size > faded*peak {
				quiet = 0
			}
			y = plant.Move(k, u)
		}
		return signals
	}

	pulls := make([]float64, 0, steps*(n+m))
	for k := range steps {
		away := lq.Motion(target.At(k, n, m)).Plus(-1, last, n, m)
		pulls = append(pulls, product(t.Cost.At(0),
			mat.NewVecDense(n+m, slices.Concat(away.X, away.U))).RawMatrix().Data...)
	}
	gradient := mat.NewDense(m, steps, nil)
	for input := range m {
		response := run(make([]float64, n), matrix.Identity(m, m).RawRowView(input))
		for j := range len(response) / (n + m) {
			floats.Scale(math.Pow(t.Cost.Discount, float64(j)), response[j*(n+m):][:n+m])
		}
		for k := range steps {
			ahead := pulls[k*(n+m):]
			gradient.Set(input, k, dense.Dot(ahead[:min(len(ahead), len(response))], response))
		}
	}
	added := mat.DenseCopyOf(matrix.LeastNormColumns(mat.DenseCopyOf(plain.curvatures()[0]), gradient).T())
	var motion linear.Motion
	for point := range slices.Chunk(append(run(t.Away(steady), added.RawMatrix().Data), make([]float64, n+m)...), n+m) {
		motion.X, motion.U = append(motion.X, point[:n]...), append(motion.U, point[n:]...)
	}
	d.Course.Nominal, d.Law.Previews = motion.Plus(1, steady, n, m), true
	return nil
}
