package lq

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/sdp"
	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Covariance designs by covariance selection: one semidefinite program in the closed
// loop's state covariances S(k) = X(k)H(k), with K(k) = U(k)H(k)S(k)⁻¹. H(k) is kept in the
// row space of D(k), since the rest of it can only fit noise. The Q-function is that of the
// gains, evaluated on the data. The error is a [*Shortfall] if the data are not enough.
func Covariance(ctx context.Context, fit *Fit, cost Cost, options Options) (*Design, error) {
	if err := fit.Ident().Covers(cost.Horizon); err != nil {
		return nil, err
	}
	ref, err := newReference(ctx, fit.Model, cost)
	if err != nil {
		return nil, err
	}
	n, m := cost.Dims()
	c := covariances{cost: cost, n: n, m: m, frames: diagonalFrames(n+m, cost.Horizon, ref.scales)}
	if c.successors, err = successors(ctx, fit); err != nil {
		return nil, err
	}
	var best *Design
	run, least := newRunner(withoutRestarts(options)), math.Inf(1)
	tolerance, wanted := margin*run.options.Tolerance, max(100*run.options.Tolerance, CheckTolerance/10)
	for pass := 1; ; pass++ {
		program := c.program()
		result, err := run.solve(ctx, program, tolerance, start{})
		if err != nil {
			return nil, err
		}
		d, regret := c.read(result, ref.scales)
		run.stamp(d, program, settled(result, run.options.Tolerance))
		if best == nil || converged(d.Solver) && (regret < least || !converged(best.Solver)) {
			best, least = d, regret
		}
		good := converged(best.Solver) && least <= wanted
		if good || wanted > CheckTolerance || pass == passes || run.left() <= 0 || d.Gains == nil || !c.rescale(d) {
			break
		}
		tolerance = max(tolerance/100, min(tolerance, finest))
	}
	best.Iterations = run.iterations
	ref.judge(best, converged(best.Solver))
	return best, nil
}

// successors returns X(k+1)D(k)⁺ for each step alone. With H = D⁺[S; L] it takes [S; L] to
// X(k+1)H, and the equality S = X(k)H holds by construction.
func successors(ctx context.Context, fit *Fit) ([]dense.Mat, error) {
	var w whitened
	maps := make([]dense.Mat, len(fit.Steps))
	for k := range maps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		w.read(fit, k, nil)
		maps[k].Mul(matrix.Regress(&w.z, &w.next), &w.to)
	}
	return maps, nil
}

// covariances writes and reads the program. In the frames, with L = U H and Λ = [Q N; N' R]:
//
//	minimise    tr S(N) + Σ tr(Q S(k)) + 2 tr(N L(k)) + tr O(k)
//	subject to  S(0) ⪰ I
//	            [S(k+1) − I, √γ X(k+1)H(k); ·, S(k)] ⪰ 0
//	            [O(k), R^½ L(k); ·, S(k)] ⪰ 0
//
// The frame of step N is Qf^½. Group 2k is the upper triangle of S(k) and then L(k), and
// group 2k+1 is O(k). Inequality j bounds the matrix that begins group j.
type covariances struct {
	cost       Cost
	n, m       int
	successors []dense.Mat
	frames     frames
	terminal   matrix.Rooter
}

// index is the place among its group's unknowns of entry (i, j) of [S; L].
func (c *covariances) index(i, j int) int {
	if i < c.n {
		return sdp.Group{Order: c.n}.Index(i, j)
	}
	return pairs(c.n) + (i-c.n)*c.n + j
}

func (c *covariances) program() *sdp.Problem {
	n, m, steps := c.n, c.m, c.cost.Horizon
	p := &sdp.Problem{Groups: make([]sdp.Group, 2*steps+1), LMIs: make([]sdp.LMI, 0, 2*steps+1)}
	p.Groups[2*steps] = sdp.Trace(n, 1)
	p.LMIs = append(p.LMIs, sdp.LMI{Size: n, Constant: minusIdentity(n, n), Entries: placeSymmetric(nil, 0, n, 0)})
	var (
		stageRoots             matrix.Rooter
		t, weight, next, after dense.Mat
	)
	drive, effort := minusIdentity(n, 2*n), sdp.Trace(m, 1)
	for k := range steps {
		from := &c.frames[k].from
		stageRoots.Factor(c.cost.At(k))
		weight.MulT(t.Mul(&stageRoots.Root, from), &t)
		objective := make([]float64, pairs(n)+m*n)
		for j := range n {
			for i := j; i < n+m; i++ {
				objective[c.index(i, j)] = 2 * weight.At(i, j)
			}
			objective[c.index(j, j)] = weight.At(j, j)
		}
		p.Groups[2*k], p.Groups[2*k+1] = sdp.Group{Objective: objective}, effort

		// Triangulating the inputs' columns of Λ^½ leaves a root of R.
		matrix.Block(&weight, next.TransposeOf(&t), n, 0, m, t.Rows).Triangulate(m)
		next.Shape(m, n+m).Zero()
		for i := range m {
			for j := i; j < m; j++ {
				next.Set(i, n+j, weight.At(j, i))
			}
		}
		p.LMIs = append(p.LMIs, c.bound(2*k+1, k, &next, nil))

		next.Mul(c.stateFrame(&after, k+1), t.Mul(&c.successors[k%len(c.successors)], from))
		matrix.Scale(next.Data, math.Sqrt(c.cost.Discount))
		p.LMIs = append(p.LMIs, c.bound(2*k+2, k, &next, drive))
	}
	return p
}

// bound is constant + [Y, t·[S; L]; ·, S] ⪰ 0, for the symmetric Y that begins a group and
// the S and L of step k.
func (c *covariances) bound(group, k int, t *dense.Mat, constant *mat.SymDense) sdp.LMI {
	entries := make([]sdp.Entry, 0, pairs(t.Rows)+pairs(c.n)+t.Rows*t.Cols*c.n)
	entries = placeSymmetric(placeSymmetric(entries, group, t.Rows, 0), 2*k, c.n, t.Rows)
	for row := range t.Rows {
		for i, v := range t.Row(row) {
			for j := 0; j < c.n && v != 0; j++ {
				entries = append(entries, sdp.Entry{
					Group: 2 * k, Index: c.index(i, j), Row: row, Col: t.Rows + j, Value: v,
				})
			}
		}
	}
	return sdp.LMI{Size: t.Rows + c.n, Constant: constant, Entries: entries}
}

// placeSymmetric puts the symmetric matrix that begins a group on the diagonal, from at.
func placeSymmetric(entries []sdp.Entry, group, order, at int) []sdp.Entry {
	index := 0
	for i := range order {
		for j := i; j < order; j++ {
			entries = append(entries, sdp.Entry{Group: group, Index: index, Row: at + i, Col: at + j, Value: 1})
			index++
		}
	}
	return entries
}

// minusIdentity is diag(−I, 0).
func minusIdentity(order, size int) *mat.SymDense {
	a := mat.NewSymDense(size, nil)
	for i := range order {
		a.SetSym(i, i, -1)
	}
	return a
}

// read takes the gains from the multipliers and evaluates them. The leading block of the
// multiplier that bounds S(k+1) is P(k+1), whose error is of the order of the duality gap,
// where that of L S⁻¹ is its square root. The regret is how far the gains are from
// minimising their own Q-function, which to first order is their error.
func (c *covariances) read(result *sdp.Result, scales [][]float64) (d *Design, regret float64) {
	n := c.n
	d = blankDesign(c.cost.Horizon)
	var (
		dual, own      backup
		z, value, next dense.Mat
	)
	matrix.LoadSym(&own.value, c.cost.Terminal)
	for k := c.cost.Horizon - 1; k >= 0; k-- {
		e := &c.successors[k%len(c.successors)]
		matrix.Block(&value, matrix.LoadSym(&z, result.Dual(2*k+2)), 0, 0, n, n)
		dual.assemble(c.cost, k, next.Mul(c.stateFrame(&z, k+1), e), &value)
		own.assemble(c.cost, k, e, &own.value)
		if !dual.improve(n) || !own.improve(n) {
			return &Design{}, math.Inf(1)
		}
		d.Gains[k], d.QFunction[k] = dual.gain(), matrix.ToSym(&own.g)
		regret = max(regret, gainError(d.Gains[k], own.gain(), scales[k]))
		own.follow(d.Gains[k])
		own.evaluate()
		if !matrix.Finite(own.value.Data) {
			return &Design{}, math.Inf(1)
		}
	}
	d.Value = matrix.ToSym(&own.value)
	return d, regret
}

// stateFrame sets dst to the change of the states' coordinates at step k.
func (c *covariances) stateFrame(dst *dense.Mat, k int) *dense.Mat {
	if k == c.cost.Horizon {
		c.terminal.Factor(c.cost.Terminal)
		return dst.CopyOf(&c.terminal.Root)
	}
	return matrix.Block(dst, &c.frames[k].to, 0, 0, c.n, c.n)
}

// rescale turns the frames so that a design's Q-function becomes about the identity.
func (c *covariances) rescale(d *Design) bool {
	var g, t1, t2 dense.Mat
	shapes, y := &sdp.Problem{Groups: make([]sdp.Group, len(c.frames))}, make([][]float64, len(c.frames))
	for k := range c.frames {
		from := &c.frames[k].from
		shapes.Groups[k].Order, y[k] = c.n+c.m, upper(t2.MulT(from, t1.Mul(matrix.LoadSym(&g, d.QFunction[k]), from)))
	}
	return c.frames.rescale(shapes, y)
}

// settled is how a solve ended, counting as solved one that met the tolerance that was
// asked for and only missed a tighter aim.
func settled(result *sdp.Result, tolerance float64) sdp.Status {
	if result.Status == sdp.NearlySolved && result.Best.Distance() <= tolerance {
		return sdp.Solved
	}
	return result.Status
}

// CovarianceBytes estimates the memory that [Covariance] takes.
func CovarianceBytes(states, inputs, horizon int) float64 {
	n, p := float64(states), float64(states+inputs)
	unknowns, size := float64(dense.Pad(pairs(states+inputs))), float64(dense.Pad(states+max(states, inputs)))
	return float64(horizon) * (8*(2*unknowns*unknowns+24*size*size+14*unknowns) + 140*n*p*p + 8000)
}
