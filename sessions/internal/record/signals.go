package record

import (
	"slices"

	"lqtui/core/lq"
	"lqtui/internal/law"
)

// unwrap counts each angle's turns, and then brings each run as near to the centre as whole turns can. With no centre
// the first run stands in for it. It gives the runs new samples.
func (w Window) unwrap(runs []lq.Run) {
	n, near := len(w.problem.States), slices.Clone(w.Center.X)
	for r := range runs {
		x, means := slices.Clone(runs[r].X), make([]float64, n)
		for at := range x {
			if turn := w.problem.Turns[at%n]; turn > 0 && at >= n {
				x[at] = x[at-n] + law.Wrap(x[at]-x[at-n], turn)
			}
			means[at%n] += x[at] / float64(len(x)/n)
		}
		for i, turn := range w.problem.Turns {
			if len(near) == i {
				near = append(near, law.Wrap(means[i], turn))
			}
			away := means[i] - near[i]
			for at := i; at < len(x); at += n {
				x[at] -= away - law.Wrap(away, turn)
			}
		}
		runs[r].X = x
	}
}

// Exogenous moves the last so many states of some data, which are disturbances, to the front of the inputs. The signals
// stay in the same order.
func Exogenous(data lq.Ensemble, disturbances int) lq.Ensemble {
	if disturbances == 0 {
		return data
	}
	n, m, outputs := data.States, data.Inputs, data.States-disturbances
	data.States, data.Inputs, data.Runs = outputs, disturbances+m, slices.Clone(data.Runs)
	for r, run := range data.Runs {
		var moved lq.Run
		for k := range len(run.X) / n {
			moved.X = append(moved.X, run.X[k*n:][:outputs]...)
			if k < run.Steps(n, m) {
				moved.U = append(append(moved.U, run.X[k*n+outputs:][:disturbances]...), run.U[k*m:][:m]...)
			}
		}
		data.Runs[r] = moved
	}
	data.Noise = data.Noise[:min(len(data.Noise), outputs)]
	data.Disturbance = data.Disturbance[:min(len(data.Disturbance), outputs)]
	return data
}
