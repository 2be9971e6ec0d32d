package ident

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/linear"
	"lqtui/internal/matrix"
)

// Predictor gives the next outputs from a history: y(k+1) = F(k)[z(k); u(k)] + c(k). It is an ARX model.
type Predictor struct {
	Layout
	// Rows holds F(k) and Offsets c(k). They repeat. Offsets is nil if there is no constant term.
	Rows    Model
	Offsets [][]float64

	// fits is nil if the predictor is only a view of a fit with no history.
	fits []phaseFit
}

// phaseFit is what the samples of one phase say about the error of its fit.
type phaseFit struct {
	kept []int
	// factor is that of the kept regressors and y(k+1). Its last block is the root of the residuals' Gram matrix.
	factor  *dense.Mat
	samples int
}

// predictor fits each phase by least squares, with a constant term. Inspect, if given,
// sees each regression.
func (e *Ensemble) predictor(
	ctx context.Context, horizon, h int, inspect func(k int, r *regression),
) *Predictor {
	p := &Predictor{Layout: e.layout(h)}
	for k := 0; k < e.phases(horizon) && ctx.Err() == nil; k++ {
		r := e.regression(ctx, k, h)
		if inspect != nil {
			inspect(k, r)
		}
		fit := phaseFit{kept: r.independent(e.exactness()), samples: r.samples}
		fit.factor = r.reduced(fit.kept)
		p.fits = append(p.fits, fit)
		p.Rows = append(p.Rows, mat.NewDense(e.States, p.Size()+e.Inputs, nil))
		p.Offsets = append(p.Offsets, make([]float64, e.States))
		for i := range e.States {
			p.addSolution(k, i, slices.Clone(fit.factor.Row(len(fit.kept) + i)[:len(fit.kept)]))
		}
	}
	return p
}

// addSolution adds to row i of phase k the coefficients that give the row its coordinates, which it overwrites.
func (p *Predictor) addSolution(k, i int, coordinates []float64) {
	p.fits[k].factor.DivideLower(coordinates)
	for at, row := range p.fits[k].kept {
		if row == 0 {
			p.Offsets[k][i] += coordinates[at]
		} else {
			p.Rows[k].RawRowView(i)[p.positionOf(row)] += coordinates[at]
		}
	}
}

// spare is the number of samples beyond those that the fit interpolates.
func (f phaseFit) spare() int { return max(0, f.samples-len(f.kept)) }

// residual is the root of the sum of squares that the fit leaves of output i.
func (f phaseFit) residual(i int) float64 {
	return matrix.Norm(f.factor.Row(len(f.kept) + i)[len(f.kept):])
}

// size is the root of the sum of squares of output i.
func (f phaseFit) size(i int) float64 { return matrix.Norm(f.factor.Row(len(f.kept) + i)) }

// Next sets next to y(k+1), without the constant term.
func (p *Predictor) Next(k int, z, u, next []float64) {
	rows := p.Rows.At(k)
	for i := range next {
		row := rows.RawRowView(i)
		next[i] = dense.Dot(row[:len(z)], z) + dense.Dot(row[len(z):], u)
	}
}

// Coefficient is that of a signal so many steps back, in the prediction of output i at step k. The inputs follow
// the states among the signals.
func (p *Predictor) Coefficient(k, i, signal, lag int) float64 {
	if signal < p.States {
		return p.Rows.At(k).At(i, p.general().State(lag)+signal)
	}
	return p.Rows.At(k).At(i, p.general().Input(lag)+signal-p.States)
}

// Balance is the matrix that takes [y; u] to y(k+1) − y, for signals that have been constant. The constant term
// is left out.
func (p *Predictor) Balance(k int) *mat.Dense {
	balance := mat.NewDense(p.States, p.States+p.Inputs, nil)
	for i := range p.States {
		row := balance.RawRowView(i)
		row[i] = -1
		for signal := range row {
			for lag := range p.History + 1 {
				row[signal] += p.Coefficient(k, i, signal, lag)
			}
		}
	}
	return balance
}

// Model is the predictor as a plant whose state is z. It leaves out the constant term.
func (p *Predictor) Model() Model { return p.System().Matrices() }

// System is the predictor in the form that any law can be joined to. It leaves out the constant term.
func (p *Predictor) System() linear.System { return linear.System{Layout: p.general(), Out: p.Rows} }

// Draw returns a predictor that the data cannot tell from this one, which must have been fitted with a history
// or as a [Challenger].
func (p *Predictor) Draw(random *rand.Rand) *Predictor {
	drawn := &Predictor{Layout: p.Layout, fits: p.fits}
	for k, fit := range p.fits {
		drawn.Rows = append(drawn.Rows, mat.DenseCopyOf(p.Rows[k]))
		drawn.Offsets = append(drawn.Offsets, slices.Clone(p.Offsets[k]))
		count := len(fit.kept)
		white := dense.New(p.States, count)
		for i := range p.States {
			copy(white.Row(i), normals(random, count))
			coloured := make([]float64, count)
			for j, v := range fit.factor.Row(count + i)[count : count+i+1] {
				dense.Axpy(v/math.Sqrt(float64(max(1, fit.spare()))), white.Row(j), coloured)
			}
			drawn.addSolution(k, i, coloured)
		}
	}
	return drawn
}

// Past completes a start. Given the newest h+1 outputs and h inputs in z, and zero for older inputs, it sets
// the older outputs to what the data make likeliest. A plant that has been at rest where it cannot rest would be
// far outside the data.
func (p *Predictor) Past(z []float64, h int) {
	fit := p.fits[0]
	var known, unknown []int
	for at, row := range fit.kept {
		lag, signal := p.signalOf(row)
		switch {
		case row == 0 || signal < p.States && lag <= h || signal >= p.States && lag > 0:
			known = append(known, at)
		case signal < p.States:
			unknown = append(unknown, at)
		}
	}
	if len(unknown) == 0 {
		return
	}
	rows := func(list []int) *dense.Mat {
		chosen := dense.New(len(list), len(fit.kept))
		for i, at := range list {
			copy(chosen.Row(i), fit.factor.Row(at))
		}
		return &chosen
	}
	given := make([]float64, len(known))
	for i, at := range known {
		if row := fit.kept[at]; row == 0 {
			given[i] = 1
		} else {
			given[i] = z[p.positionOf(row)]
		}
	}
	slopes := matrix.Regress(rows(known), rows(unknown))
	for i, at := range unknown {
		z[p.positionOf(fit.kept[at])] = dense.Dot(slopes.Row(i), given)
	}
}

func normals(random *rand.Rand, count int) []float64 {
	z := make([]float64, count)
	for i := range z {
		z[i] = random.NormFloat64()
	}
	return z
}

// residuals is the standard deviation of each output's one-step error, and nil if no sample is spare. The
// first steps of a time-varying fit do not count, since their history is short.
func (p *Predictor) residuals(from int) []float64 {
	squares, spare := make([]float64, p.States), 0
	for _, fit := range p.fits[min(from, len(p.fits)-1):] {
		spare += fit.spare()
		for i := range squares {
			squares[i] = math.Hypot(squares[i], fit.residual(i))
		}
	}
	if spare == 0 {
		return nil
	}
	matrix.Scale(squares, 1/math.Sqrt(float64(spare)))
	return squares
}

// Predictor is the fit in the form that predicts the measured signals.
func (f *Fit) Predictor() *Predictor {
	if f.predictor != nil {
		return f.predictor
	}
	return &Predictor{Layout: f.Layout(), Rows: f.Model}
}

// Layout says what the state of the fit's model is made of.
func (f *Fit) Layout() Layout { return f.data.layout(f.History) }

// Measuring turns the first so many inputs into measured disturbances, which follow the outputs and stay as they are.
// It leaves out the constant term.
func (p *Predictor) Measuring(disturbances int) *Predictor {
	if disturbances == 0 {
		return p
	}
	n, m := p.States+disturbances, p.Inputs-disturbances
	wider := &Predictor{Layout: Layout{States: n, Inputs: m, History: p.History}}
	layout := linear.Layout{States: n, Inputs: m, PastStates: p.History, PastInputs: p.History}
	for k := range p.Rows {
		rows := mat.NewDense(n, layout.Size()+m, nil)
		for i := range p.States {
			for lag := range p.History + 1 {
				for signal := range n + m {
					at := layout.State(lag) + signal
					if signal >= n {
						at = layout.Input(lag) + signal - n
					}
					rows.Set(i, at, p.Coefficient(k, i, signal, lag))
				}
			}
		}
		for i := p.States; i < n; i++ {
			rows.Set(i, i, 1)
		}
		wider.Rows = append(wider.Rows, rows)
	}
	return wider
}
