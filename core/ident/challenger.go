package ident

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/matrix"
)

// Challenger is a richer model of the same data, against which a design is tested. It has a constant term, and
// a longer history than the design's where the data allow one.
type Challenger struct {
	*Predictor
	// Likeliest has the history that predicts best, or the design's if that is longer. Plants are drawn about it,
	// since each needless lag would only add to their scatter.
	Likeliest *Predictor
	Choice    HistoryChoice
	// Means and Deviations are the mean and the standard deviation of each state and input.
	Means, Deviations []float64
}

// NewChallenger fits the challenger for a design with a history of h. The choice is from [ChooseHistory].
func NewChallenger(ctx context.Context, data Ensemble, horizon, h int, choice HistoryChoice) *Challenger {
	likeliest := max(h, choice.Best)
	c := &Challenger{Predictor: data.predictor(ctx, horizon, likeliest, nil), Choice: choice}
	c.Likeliest = c.Predictor
	if h > 0 && !choice.Exact {
		longer := min(h+max(2, h/2), MaxHistoryState/(data.States+data.Inputs)-1)
		if longer = data.longestCarried(ctx, horizon, longer, samplesPerRegressor); longer > c.History {
			c.Predictor = data.predictor(ctx, horizon, longer, nil)
		}
	}
	c.Means, c.Deviations = data.Moments()
	return c
}

// Missing is how many more samples the poorest phase needs for its coefficients to be determined.
func (c *Challenger) Missing() int {
	missing := 0
	for _, fit := range c.fits {
		missing = max(missing, c.regressors(0)-fit.samples)
	}
	return missing
}

// Moments gives the mean and the standard deviation of each state and input.
func (e *Ensemble) Moments() (means, deviations []float64) {
	n, p := e.States, e.States+e.Inputs
	means, deviations = make([]float64, p), make([]float64, p)
	counts := make([]float64, p)
	add := func(values []float64, first, signals int) {
		for at, v := range values {
			i := first + at%signals
			counts[i]++
			step := v - means[i]
			means[i] += step / counts[i]
			deviations[i] += step * (v - means[i])
		}
	}
	for _, run := range e.Runs {
		add(run.X, 0, n)
		add(run.U, n, e.Inputs)
	}
	for i, squares := range deviations {
		deviations[i] = math.Sqrt(squares / max(counts[i], 1))
	}
	return means, deviations
}

// Equilibrium is a point at which a model rests.
type Equilibrium struct {
	// Point has the states, and then the inputs.
	Point []float64
	// Distance is how far it is from the point that was asked for, in standard deviations of the signals.
	Distance float64
}

// Equilibrium finds the point of rest that is nearest to a given one. Only the signals from firstFree on may
// move, where the inputs follow the states. If none rests, it is the point that comes nearest to resting.
func (c *Challenger) Equilibrium(near []float64, firstFree int) Equilibrium {
	p, units := c.Predictor, c.Deviations
	n, free := p.States, len(near)-firstFree
	unit := func(i int) float64 { return cmp.Or(units[i], 1) }
	// At rest, y = F[z; u] + c with every past sample the same: balance·[y; u] + c = 0.
	balance, drift := mat.NewDense(n*len(p.Rows), free, nil), mat.NewVecDense(n*len(p.Rows), nil)
	for k := range p.Rows {
		rows := p.Balance(k)
		for i := range n {
			sums := rows.RawRowView(i)
			moved := p.Offsets[k][i]
			for j, sum := range sums {
				moved += sum * near[j]
				if j >= firstFree {
					balance.Set(k*n+i, j-firstFree, sum*unit(j)/unit(i))
				}
			}
			drift.SetVec(k*n+i, -moved/unit(i))
		}
	}
	step := matrix.LeastNorm(balance, drift)
	found := Equilibrium{Point: append([]float64{}, near...), Distance: step.Norm(2)}
	for j := range free {
		found.Point[firstFree+j] += step.AtVec(j) * unit(firstFree+j)
	}
	return found
}

// Offset is how far the centre of the data is from resting, in standard deviations of the signals. It is 0
// if chance could explain the constant term.
func (c *Challenger) Offset() float64 {
	// With this many standard errors, chance is out of the question.
	const significant = 4
	evidence, terms := 0.0, 0.0
	for k, fit := range c.fits {
		if len(fit.kept) == 0 || fit.spare() == 0 {
			continue
		}
		// The variance of the constant is that of the residuals times the squared first column of L⁻¹.
		spread, column := 0.0, make([]float64, len(fit.kept))
		for i := range column {
			row := fit.factor.Row(i)
			if i == 0 {
				column[i] = 1
			}
			for j, v := range row[:i] {
				column[i] -= v * column[j]
			}
			column[i] /= row[i]
			spread = math.Hypot(spread, column[i])
		}
		for i, offset := range c.Offsets[k] {
			deviation := max(fit.residual(i), exactMisfit*fit.size(i)) / math.Sqrt(float64(fit.spare()))
			// This turns the square of Student's t into a chi-square, however few samples are spare.
			t, spare := offset/(deviation*spread), float64(fit.spare())
			evidence += (spare - 0.5) * math.Log1p(t*t/spare)
			terms++
		}
	}
	if !(evidence > terms+significant*significant*math.Sqrt(terms)) {
		return 0
	}
	return c.Equilibrium(make([]float64, len(c.Means)), 0).Distance
}

// InputPace is how much the slowest input changes in a step, over its standard deviation. White noise has √2.
func (e *Ensemble) InputPace() (pace float64, input int) {
	_, deviations := e.Moments()
	m, changes, count := e.Inputs, make([]float64, e.Inputs), 0.0
	for _, run := range e.Runs {
		for at := m; at < len(run.U); at++ {
			change := run.U[at] - run.U[at-m]
			changes[at%m] += change * change
			count += 1 / float64(m)
		}
	}
	pace = math.Inf(1)
	for i, squares := range changes {
		if own := math.Sqrt(squares/count) / deviations[e.States+i]; own < pace {
			pace, input = own, i
		}
	}
	return pace, input
}
