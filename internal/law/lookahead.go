package law

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/linear"
	"lqtui/internal/matrix"
)

// Lookahead keeps the limits over the next steps. With Root·v(k) added to the policy's input, the cost to go rises by
// Σ‖v(k)‖². So at each step the law runs itself on a model, with no limits, and then finds the least corrections v that
// bring that path within them. While no limit binds they are zero.
type Lookahead struct {
	// Steps is the number of inputs that are corrected. Lead is the dead time, by which the states' rows lie further
	// ahead.
	Steps, Lead int
	// Model takes [z; u] to the next deviation. It repeats.
	Model []*mat.Dense
	// Roots has the inverse root of the Q-function's curvature in u, for each gain.
	Roots   []*mat.Dense
	Watched []Watched
	// Effects has, for each gain's step and each watched signal, how its row at that step answers to the corrections of
	// the last Steps steps, the earliest first.
	Effects [][][]float64
	// Growth is 1/√γ. Under a discount, the effects on the rows of step j are those times Growth^j.
	Growth float64
	// Learning is the share of the model's latest error that goes into its lasting one, which is added to each
	// prediction.
	Learning float64
}

// Quantity is a kind of signal that has a limit.
type Quantity int

// The quantities. A Rate is u(k) − u(k−1).
const (
	Input Quantity = iota
	Rate
	State
)

// Watched is a signal with a limit.
type Watched struct {
	Quantity
	// Index is that of the input or the state.
	Index int
	linear.Range
	// Scale is the length of its longest row of effects. Slack is how far it passes its limit for each unit of its
	// multiplier, and is 0 for a limit that must hold.
	Scale, Slack float64
}

// Room is the most limits that can bind at once.
func (l *Lookahead) Room() int {
	_, each := l.Roots[0].Dims()
	for _, w := range l.Watched {
		if w.Quantity == State {
			each++
		}
	}
	return l.Steps * min(each, len(l.Watched))
}

// Iterations is the most that a step may take.
func (l *Lookahead) Iterations() int { return 20 + 6*l.Room() }

// Tabulate fills in the Effects of a look-ahead that has all else, and the Scale of each watched signal. It drops the
// signals that no correction moves. A limit on a state gets the given softness, as a share of its Scale squared.
func (f *Feedback) Tabulate(l *Lookahead, softness float64) {
	m, phases := f.Inputs, len(f.Gains)
	closed := f.system()
	closed.Out = l.Model
	l.Effects = make([][][]float64, phases)
	for k := range l.Effects {
		l.Effects[k] = slices.Collect(slices.Chunk(make([]float64, len(l.Watched)*l.Steps*m), l.Steps*m))
	}
	u, before := make([]float64, m), make([]float64, m)
	for source := range phases * m {
		first, column := source/m, source%m
		z := make([]float64, closed.Size())
		replica := closed.From(z)
		clear(before)
		for lag := 0; lag < l.Lead+l.Steps && (f.Periodic || first+lag < phases); lag++ {
			clear(u)
			if addProduct(u, f.Gain(first+lag), z); lag == 0 {
				mat.Col(u, column, l.Roots[first])
			}
			y := replica.Move(first+lag, u)
			for s, w := range l.Watched {
				if step, value := w.pick(lag, l.Lead, y, u, before); step >= 0 && step < l.Steps {
					l.Effects[f.phase(first+step)][s][(l.Steps-1-step)*m+column] = value * math.Pow(l.Growth,
						-float64(step))
				}
			}
			copy(before, u)
		}
	}
	for s := len(l.Watched) - 1; s >= 0; s-- {
		w := &l.Watched[s]
		for _, rows := range l.Effects {
			w.Scale = max(w.Scale, floats.Norm(rows[s], 2))
		}
		if w.Quantity == State {
			w.Slack = softness * w.Scale * w.Scale
		}
		if w.Scale == 0 {
			l.Watched = slices.Delete(l.Watched, s, s+1)
			for k, rows := range l.Effects {
				l.Effects[k] = slices.Delete(rows, s, s+1)
			}
		}
	}
	if f.Lookahead = l; len(l.Watched) == 0 {
		f.Lookahead = nil
	}
}

// pick gives the signal's value, and the step of its row, from the input u so many steps ahead and the states after it.
func (w *Watched) pick(ahead, lead int, y, u, before []float64) (step int, value float64) {
	switch w.Quantity {
	case Input:
		return ahead, u[w.Index]
	case Rate:
		return ahead, u[w.Index] - before[w.Index]
	default:
		return ahead - lead, y[w.Index]
	}
}

// foresight is what a run keeps for its look-ahead.
type foresight struct {
	// ghost is the run on the model, y has room for its states, and before for its earlier input.
	ghost     *FeedbackRun
	y, before []float64
	// expected is the deviation that the model gave for the present sample, and miss its lasting error.
	expected, miss []float64
	// foreseen says that all has gone as the ghost had it, with no limit in sight. The ghost then only goes a step
	// further.
	foreseen bool
	activeSet
}

func (f *Feedback) newForesight() *foresight {
	if f.Lookahead == nil {
		return nil
	}
	blind := *f
	blind.Lookahead = nil
	return &foresight{
		ghost: blind.Begin(), y: make([]float64, f.States), before: make([]float64, f.Inputs),
		expected: make([]float64, f.States),
		miss:     make([]float64, f.States), activeSet: newActiveSet(f),
	}
}

// learn takes in the model's error for the present sample.
func (r *FeedbackRun) learn(x []float64) {
	for i := 0; r.ahead != nil && r.started && i < len(x); i++ {
		miss := r.deviation[i] - r.ahead.expected[i]
		if r.law.Turns != nil {
			miss = Wrap(miss, r.law.Turns[i])
		}
		surprise := miss - r.ahead.miss[i]
		r.ahead.foreseen = r.ahead.foreseen &&
			math.Abs(surprise) <= Tolerance*(math.Abs(x[i])+floats.Norm(r.deviation, 1))
		if i < r.law.States-r.law.Disturbances {
			r.ahead.miss[i] += r.law.Lookahead.Learning * surprise
		}
	}
}

// expect sets next to the model's deviation after the present input.
func (r *FeedbackRun) expect(model []*mat.Dense, next []float64) {
	rows := model[r.K%len(model)]
	for i := range next {
		row := rows.RawRowView(i)
		next[i] = dense.Dot(r.z, row) + dense.Dot(r.applied, row[len(r.z):])
	}
}

// correct adds to the wanted input what keeps the limits ahead.
func (r *FeedbackRun) correct() {
	f, l, a := r.law, r.law.Lookahead, r.ahead
	steps := l.Steps
	if !f.Periodic {
		steps = min(steps, len(f.Gains)-r.K)
	}
	if steps <= 0 {
		return
	}
	first := 0
	if a.foreseen && f.Periodic {
		first = steps - 1
		copy(a.free, a.free[len(l.Watched):])
	} else {
		r.beginGhost()
	}
	for ahead := first; ahead < steps+l.Lead; ahead++ {
		y, u, before := r.foresee(nil)
		for s := range l.Watched {
			if step, value := l.Watched[s].pick(ahead, l.Lead, y, u, before); step >= 0 && step < steps {
				a.free[step*len(l.Watched)+s] = value
			}
		}
	}
	a.solve(r.K, steps)
	a.foreseen = len(a.active) == 0 && !a.unfinished && l.Lead == 0
	if addProduct(r.u, l.Roots[f.phase(r.K)], a.v[:f.Inputs]); !matrix.Finite(r.u) { // the plant is long lost
		copy(r.u, r.wanted)
	}
}

func (r *FeedbackRun) beginGhost() {
	g := r.ahead.ghost
	g.K = r.K
	copy(g.z, r.z)
	copy(g.aim, r.aim)
	copy(g.bump, r.bump)
	copy(g.last, r.last)
}

// foresee moves the ghost on a step, with any correction and no limits. It gives the input, with the one before it and
// the states after it.
func (r *FeedbackRun) foresee(v []float64) (y, u, before []float64) {
	f, a, g := r.law, r.ahead, r.ahead.ghost
	nominal := g.nominalNow()
	if g.want(nominal); v != nil {
		addProduct(g.wanted, f.Lookahead.Roots[f.phase(g.K)], v)
	}
	copy(a.before, g.last)
	copy(g.u, g.wanted)
	g.apply(nominal)
	g.expect(f.Lookahead.Model, a.y)
	g.remember()
	floats.AddTo(g.z[:f.States], a.y, a.miss)
	return floats.AddTo(a.y, g.z[:f.States], g.nominalNow().X), g.u, a.before
}

// Path is [FeedbackRun.Step], and gives the motion that the look-ahead expects from x on. The law must have one.
func (r *FeedbackRun) Path(x []float64) linear.Motion {
	r.decide(x)
	path, a, m := linear.Motion{X: slices.Clone(x)}, r.ahead, r.law.Inputs
	r.beginGhost()
	for ahead := range a.steps + r.law.Lookahead.Lead {
		v := make([]float64, m)
		if ahead < a.steps {
			floats.ScaleTo(v, a.growth[ahead], a.v[ahead*m:][:m])
		}
		y, u, _ := r.foresee(v)
		path.X, path.U = append(path.X, y...), append(path.U, u...)
	}
	a.foreseen = false
	r.moveOn()
	return path
}

// Work is the number of iterations that the look-ahead took in the last step, and whether they were enough.
func (r *FeedbackRun) Work() (iterations int, finished bool) {
	if r.ahead == nil {
		return 0, true
	}
	return r.ahead.iterations, !r.ahead.unfinished
}
