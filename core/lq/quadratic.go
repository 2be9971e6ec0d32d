package lq

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

const (
	// productTolerance is how much of a product of signals must be independent of the others.
	productTolerance = 1e-10
	// illConditioned is the condition number of D(k) above which rounding hides the products.
	illConditioned = 1e7
)

// pairs is the number of distinct entries in a symmetric matrix.
func pairs(order int) int { return order * (order + 1) / 2 }

// products sets column j of dst to the features of column v of a: v'Mv is their product
// with M's upper triangle, taken row by row.
func products(dst, a *dense.Mat) *dense.Mat {
	dst.Shape(pairs(a.Rows), a.Cols).Zero()
	at := 0
	for i := range a.Rows {
		for j, factor := i, 1.0; j < a.Rows; j, factor = j+1, 2 {
			row, other := dst.Row(at), a.Row(j)
			for s, v := range a.Row(i) {
				row[s] = factor * v * other[s]
			}
			at++
		}
	}
	return dst
}

// upper lists the upper triangle of a, row by row.
func upper(a *dense.Mat) []float64 {
	values := make([]float64, 0, pairs(a.Rows))
	for i := range a.Rows {
		values = append(values, a.Row(i)[i:]...)
	}
	return values
}

// fromUpper is the inverse of upper, for a symmetric matrix.
func fromUpper(dst *dense.Mat, order int, values []float64) *dense.Mat {
	dst.Shape(order, order).Zero()
	for i := range order {
		for j := i; j < order; j++ {
			dst.Set(i, j, values[0])
			dst.Set(j, i, values[0])
			values = values[1:]
		}
	}
	return dst
}

// sampleLimits bounds the samples that a quadratic fit takes at full size. Where one run
// gives many samples, those of a growing plant would otherwise drown the early ones.
func (f *Fit) sampleLimits() []float64 {
	const outgrown = 10
	if f.Data().Period == 0 {
		return nil
	}
	limits := f.Data().EarlySizes()
	matrix.Scale(limits, outgrown)
	return limits
}

// QuadraticShortfall is [Fit.Shortfall] for [QBackward] and [PolicyIteration]. They fit the
// p(p+1)/2 entries of G(k) to one number from each sample, so they need that many samples,
// and the signals' products must be independent. The error is the context's.
func (f *Fit) QuadraticShortfall(ctx context.Context) (*Shortfall, error) {
	if short := f.Shortfall(); short != nil && short.Lack != ident.TooFew {
		return short, nil
	}
	if short := f.tooFewForProducts(); short != nil {
		return short, nil
	}
	if short := f.Shortfall(); short != nil {
		return short, nil
	}
	var (
		w        whitened
		features dense.Mat
	)
	short, limits := &Shortfall{Lack: ident.InputUnexcited}, f.sampleLimits()
	for k := range f.Steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		w.read(f, k, limits)
		if independentRows(products(&features, &w.z), max(productTolerance, 1e-14*w.spread)) {
			continue
		}
		short.Steps = append(short.Steps, k)
		if len(short.Steps) == 1 && w.spread > illConditioned {
			short.Lack = ident.BlownUp
		}
	}
	switch {
	case short.Steps == nil:
		return nil, nil
	case short.Lack == ident.BlownUp:
		short.Reason = fmt.Sprintf("the samples are so nearly dependent at %s that rounding hides their products, "+
			"which this method fits", short.Steps)
		short.Advice = "collect in closed loop, or shorten the horizon"
	default:
		short.Reason = fmt.Sprintf("this method needs %d independent products of the signals, "+
			"but at %s some are dependent, as when inputs take only two values",
			pairs(f.signals()), short.Steps)
		short.Advice = "excite with inputs and initial states of many different sizes, such as Gaussian ones"
	}
	return short, nil
}

func (f *Fit) tooFewForProducts() *Shortfall {
	p := f.signals()
	short := &Shortfall{Lack: ident.TooFew}
	for k, step := range f.Steps {
		needed := pairs(p)
		if step.Lack == ident.Enough && step.Samples >= p {
			needed = pairs(step.Rank)
		}
		if step.Samples >= needed {
			continue
		}
		short.Steps = append(short.Steps, k)
		if needed-step.Samples > short.Missing {
			short.Missing = needed - step.Samples
			short.Reason = fmt.Sprintf("this method needs %d samples of each step, one for each entry of G(k), "+
				"but step %d has %d", needed, k, step.Samples)
		}
	}
	if short.Steps == nil {
		return nil
	}
	short.Advice = f.Data().AdviseMore(short.Missing)
	return short
}

// independentRows reports whether each row of a, which it destroys, stands clear of the
// span of those before it.
func independentRows(a *dense.Mat, tolerance float64) bool {
	floor := tolerance * matrix.Norm(a.Data) / math.Sqrt(float64(a.Rows))
	a.Triangulate(a.Rows)
	for i := range a.Rows {
		if !(math.Abs(a.At(i, i)) > floor) {
			return false
		}
	}
	return true
}

// quadraticReference returns the reference for a method that fits G(k), or why it cannot run.
func (f *Fit) quadraticReference(ctx context.Context, cost Cost) (*reference, error) {
	short, err := f.QuadraticShortfall(ctx)
	if err != nil {
		return nil, err
	}
	if short != nil {
		return nil, short
	}
	if err := f.Ident().Covers(cost.Horizon); err != nil {
		return nil, err
	}
	return newReference(ctx, f.Model, cost)
}

// backup is the algebra of one step of a backward sweep.
type backup struct {
	// g is G(k), policy is [I; K(k)] and value is P(k).
	g, policy, value dense.Mat
	factor           dense.Mat
	scratch          dense.Mat
}

// assemble sets G = Λ(k) + γ·t'Mt.
func (b *backup) assemble(cost Cost, k int, t, m *dense.Mat) {
	b.scratch.Mul(m, t)
	matrix.LoadSym(&b.g, cost.At(k)).AddMulT(cost.Discount, t, &b.scratch)
}

// improve takes the policy that minimises G, and reports whether there is one.
func (b *backup) improve(states int) bool {
	return matrix.Finite(b.g.Data) && matrix.Minimiser(&b.policy, &b.g, &b.factor, states) &&
		matrix.Finite(b.policy.Data)
}

// follow takes the policy of a given gain.
func (b *backup) follow(gain *mat.Dense) {
	m, n := gain.Dims()
	b.policy.Shape(n+m, n).Zero()
	for j := range n {
		b.policy.Set(j, j, 1)
	}
	for i := range m {
		copy(b.policy.Row(n+i), gain.RawRowView(i))
	}
}

func (b *backup) gain() *mat.Dense {
	n := b.policy.Cols
	return matrix.ToDense(matrix.Block(&b.scratch, &b.policy, n, 0, b.policy.Rows-n, n))
}

// evaluate sets P to the cost of the policy. It is made exactly symmetric, since an
// unstable plant would amplify the skew part of its rounding from step to step.
func (b *backup) evaluate() {
	b.value.MulT(&b.policy, b.scratch.Mul(&b.g, &b.policy))
	for i := range b.value.Rows {
		for j := range i {
			b.value.Set(i, j, b.value.At(j, i))
		}
	}
}

func blankDesign(horizon int) *Design {
	return &Design{Gains: make([]*mat.Dense, horizon), QFunction: make([]*mat.SymDense, horizon)}
}
