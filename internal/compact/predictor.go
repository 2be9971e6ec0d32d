package compact

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// predictor is a model of standardised data, in the form that gives the one-step errors e = y − Cx:
//
//	x(k+1) = Ax + Ke + Bu + c
type predictor struct {
	a, c dense.Mat
	// drive is [K B c], which takes [e; u; 1] to the state.
	drive  dense.Mat
	delays []int
}

func (p *predictor) order() int { return p.a.Rows }

// skip is the number of samples at the start of a run that answer to inputs from before it.
func (p *predictor) skip() int { return slices.Max(p.delays) }

func (p *predictor) clone() *predictor {
	other := &predictor{delays: slices.Clone(p.delays)}
	other.a.CopyOf(&p.a)
	other.c.CopyOf(&p.c)
	other.drive.CopyOf(&p.drive)
	return other
}

// gain is K.
func (p *predictor) gain() *dense.Mat {
	return matrix.Block(new(dense.Mat), &p.drive, 0, 0, p.order(), p.c.Rows)
}

// closed is F = A − KC, by which the predictor forgets.
func (p *predictor) closed() *dense.Mat {
	f := new(dense.Mat).CopyOf(&p.a)
	dense.Axpy(-1, new(dense.Mat).Mul(p.gain(), &p.c).Data, f.Data)
	return f
}

// unknowns is the length of a step: see [predictor.moved].
func (p *predictor) unknowns() int {
	outputs := p.c.Rows
	return p.order()*(outputs+p.drive.Cols) + p.mixings()
}

// mixings is the number of entries of D. With one output, D would only scale the state.
func (p *predictor) mixings() int {
	if p.c.Rows == 1 {
		return 0
	}
	return p.c.Rows * p.c.Rows
}

// moved is the predictor after a step, which has the columns of L, those of the change in [K B c], and the rows of D.
// A gains (L + KD)C, and C gains DC. These reach every model nearby, whatever the basis of the state.
func (p *predictor) moved(step []float64) *predictor {
	n, outputs := p.order(), p.c.Rows
	next, l := p.clone(), dense.New(n, outputs)
	for i := range n {
		for j := range outputs {
			l.Set(i, j, step[j*n+i])
		}
		for j := range p.drive.Cols {
			next.drive.Add(i, j, step[(outputs+j)*n+i])
		}
	}
	if p.mixings() > 0 {
		d := dense.New(outputs, outputs)
		for at, v := range step[len(step)-p.mixings():] {
			d.Set(at/outputs, at%outputs, v)
		}
		dense.Axpy(1, new(dense.Mat).Mul(p.gain(), &d).Data, l.Data)
		dense.Axpy(1, new(dense.Mat).Mul(&d, &p.c).Data, next.c.Data)
	}
	dense.Axpy(1, new(dense.Mat).Mul(&l, &p.c).Data, next.a.Data)
	return next
}

// slownessWeight multiplies the penalty on a predictor that is slow to forget. The exact likelihood has a weight of 1.
// On short logs that still lets a pole reach 1, where the free initial state soaks up the drift.
const slownessWeight = 3

// slowness is that penalty, −Σ log(1 − |pole|²) for the poles of F. It is infinite if F is unstable.
func (p *predictor) slowness() float64 {
	poles := eigenvalues(p.closed())
	if poles == nil {
		return math.Inf(1)
	}
	sum := 0.0
	for _, pole := range poles {
		size := cmplx.Abs(pole)
		if size >= 1 {
			return math.Inf(1)
		}
		sum -= math.Log1p(-size * size)
	}
	return slownessWeight * sum
}

// eigenvalues is nil for a matrix that is not finite.
func eigenvalues(a *dense.Mat) []complex128 {
	var eigen mat.Eigen
	if !matrix.Finite(a.Data) || !eigen.Factorize(matrix.ToDense(a), mat.EigenNone) {
		return nil
	}
	return eigen.Values(nil)
}

// filter runs the predictor from the state x at sample from, and shows visit each sample's state and [ŷ; e; u; 1]. It
// ends when visit returns false.
func (p *predictor) filter(r run, from int, x []float64, visit func(k int, x, signals []float64) bool) {
	n, outputs := p.order(), p.c.Rows
	// The state is followed by the signals, so that one product gives each entry of the next state.
	rows := make([]float64, 0, n*(n+outputs+p.drive.Cols))
	for i := range n {
		rows = append(append(append(rows, p.a.Row(i)...), make([]float64, outputs)...), p.drive.Row(i)...)
	}
	width := len(rows) / n
	all, next := make([]float64, width), make([]float64, n)
	copy(all, x)
	all[width-1] = 1
	predicted, errs, inputs := all[n:n+outputs], all[n+outputs:n+2*outputs], all[n+2*outputs:]
	for k := from; k < r.length(); k++ {
		for o := range predicted {
			predicted[o] = dense.Dot(p.c.Row(o), all)
			errs[o] = r.y[k*outputs+o] - predicted[o]
		}
		if r.missing[k] {
			clear(errs)
		}
		r.delayed(inputs, k, p.delays)
		if !visit(k, all[:n], all[n:]) {
			return
		}
		for i := range next {
			next[i] = dense.Dot(all, rows[i*width:])
		}
		copy(all, next)
	}
}

// start is the state at sample from that leaves the least errors. Whitener weighs them.
func (p *predictor) start(r run, from int, whitener *dense.Mat) []float64 {
	// The state's size is about 1, which decides only what the errors leave open.
	const prior, faded = 1e-2, 1e-20
	n, outputs := p.order(), p.c.Rows
	f, effect, later := p.closed(), new(dense.Mat).Mul(whitener, &p.c), new(dense.Mat)
	gram, pull := dense.New(n, n), make([]float64, n)
	first := dense.Dot(effect.Data, effect.Data)
	p.filter(r, from, make([]float64, n), func(k int, _, signals []float64) bool {
		if r.missing[k] {
			effect, later = later.Mul(effect, &p.a), effect
			return true
		}
		gram.AddMulT(1, effect, effect)
		for o := range outputs {
			dense.Axpy(dense.Dot(whitener.Row(o), signals[outputs:]), effect.Row(o), pull)
		}
		effect, later = later.Mul(effect, f), effect
		return dense.Dot(effect.Data, effect.Data) > faded*first
	})
	for i := range n {
		gram.Add(i, i, prior+1e-13*gram.At(i, i))
	}
	if !gram.Cholesky() {
		return make([]float64, n)
	}
	return solve(&gram, pull)
}

// solve overwrites b with (U'U)⁻¹b, for the Cholesky factor U.
func solve(factor *dense.Mat, b []float64) []float64 {
	for i := range b {
		b[i] /= factor.At(i, i)
		dense.Axpy(-b[i], factor.Row(i)[i+1:len(b)], b[i+1:])
	}
	return backSubstitute(factor, b)
}

// backSubstitute overwrites b with U⁻¹b.
func backSubstitute(factor *dense.Mat, b []float64) []float64 {
	for i := len(b) - 1; i >= 0; i-- {
		b[i] = (b[i] - dense.Dot(b[i+1:], factor.Row(i)[i+1:])) / factor.At(i, i)
	}
	return b
}
