package robust

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/sdp"
	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// startSize suits the program, whose solution is about the identity.
const startSize = 3

// frame is the change of coordinates [x; u] = from·ẑ in which the guide's Q-function is the identity.
type frame struct {
	// root is U in P = U'U, so that the new state is Ux.
	root, from dense.Mat
}

func (s *setting) frameOf(at *step) (f frame) {
	// A state that costs next to nothing would make the frame singular.
	const floor = 1e-8
	n, m := s.n, s.m
	f.root.CopyOf(&at.value)
	for i := range n {
		f.root.Add(i, i, floor*max(at.value.At(i, i), floor*slices.Max(at.value.Data), math.SmallestNonzeroFloat64))
	}
	var inputs dense.Mat
	matrix.Block(&inputs, &at.g, n, n, m, m)
	states, own := inverseRoot(&f.root), inverseRoot(&inputs)
	var moved dense.Mat
	moved.Mul(&at.policy, states)
	f.from = dense.New(n+m, n+m)
	for i := range n + m {
		copy(f.from.Row(i), moved.Row(i))
		if i >= n {
			copy(f.from.Row(i)[n:], own.Row(i-n))
		}
	}
	return f
}

// inverseRoot overwrites a positive definite a with the upper triangular U of a = U'U, and returns U⁻¹.
func inverseRoot(a *dense.Mat) *dense.Mat {
	a.Cholesky()
	for i := range a.Rows {
		clear(a.Row(i)[:i])
	}
	return new(dense.Mat).TransposeOf(matrix.InverseLower(new(dense.Mat).TransposeOf(a)))
}

// program writes the robust Bellman inequalities in the guide's frames. With Y = P⁻¹ and μ = 1/λ they are linear in
// V(k) = [I; K]Y[I; K]', which may be relaxed to V(k) ⪰ 0 with Y(k) its first block:
//
//	diag(Y(k+1) − μSS', μI, I) − M V(k) M' ⪰ 0,   M = [√γ Ê; √γ T; Λ^½]
//
// Group 2k is V(k), and group 2k+1 is μ(k) times the guide's λ(k). The last group is W ⪰ X^½ Y(0)⁻¹ X^½. Its trace is
// the objective over the guide's, and must not be [Useless].
func (s *setting) program(guide *bound) *sdp.Problem {
	n, p, steps := s.n, s.n+s.m, len(guide.steps)
	frames := make([]frame, steps)
	for k := range frames {
		frames[k] = s.frameOf(&guide.steps[k])
	}
	program := &sdp.Problem{}
	for k := range steps {
		program.Groups = append(program.Groups, sdp.Trace(p, 0), sdp.Trace(1, 0))
		program.LMIs = append(program.LMIs, sdp.LMI{
			Size: p, Congruences: []sdp.Congruence{{Group: 2 * k, Weight: 1, T: matrix.Identity(p, p)}},
		})
		program.LMIs = append(program.LMIs, s.bellman(k, guide, frames))
	}
	if s.Steady && steps == 1 {
		s.closeOnItself(program)
	}
	var weight, turned dense.Mat
	weight.Mul(matrix.Root(matrix.ToSym(&s.weight)), turned.TransposeOf(&frames[0].root))
	rank, last := weight.Rows, len(program.Groups)
	constant := mat.NewSymDense(n+rank, nil)
	for i := range rank {
		for j, v := range weight.Row(i) {
			constant.SetSym(j, n+i, v/math.Sqrt(guide.objective))
		}
	}
	program.Groups = append(program.Groups, sdp.Trace(rank, 1))
	program.LMIs = append(program.LMIs, sdp.LMI{Size: n + rank, Constant: constant, Congruences: []sdp.Congruence{
		{Group: 0, Weight: 1, T: placed(p, n+rank, n, 0)}, {Group: last, Weight: 1, T: placed(rank, n+rank, rank, n)},
	}})
	ceiling := sdp.LMI{Size: 1, Constant: mat.NewSymDense(1, []float64{1})}
	for i := range rank {
		ceiling.Entries = append(ceiling.Entries, sdp.Entry{
			Group: last, Index: program.Groups[last].Index(i, i), Value: -guide.objective / Useless,
		})
	}
	program.LMIs = append(program.LMIs, ceiling)
	return program
}

// placed is a matrix of zeros with so many ones on the diagonal that begins at a column.
func placed(rows, columns, ones, first int) *mat.Dense {
	t := mat.NewDense(rows, columns, nil)
	for i := range ones {
		t.Set(i, first+i, 1)
	}
	return t
}

func (s *setting) bellman(k int, guide *bound, frames []frame) sdp.LMI {
	p, st, next := s.n+s.m, &s.stages[k], (k+1)%len(frames)
	// The guide may be for a smaller radius, and the best multiplier grows in proportion to that.
	multiplier := guide.steps[k].multiplier * s.radius / guide.radius
	after, final := &frames[next].root, next == 0 && !s.Steady
	if final {
		after = matrix.Root(s.Cost.Terminal)
	}
	var model, rows, columns dense.Mat
	matrix.Scale(model.Mul(after, &st.model).Data, math.Sqrt(s.Cost.Discount))
	columns.Scaled(math.Sqrt(s.Cost.Discount*multiplier), &st.columns)
	matrix.Scale(rows.Mul(after, &st.rows).Data, s.radius/math.Sqrt(multiplier))
	cost := matrix.Root(s.Cost.At(k))

	size := model.Rows + columns.Rows + cost.Rows
	stacked, at := dense.New(size, p), 0
	for _, block := range []*dense.Mat{&model, &columns, cost} {
		for i := range block.Rows {
			copy(stacked.Row(at), block.Row(i))
			at++
		}
	}
	constant, scalar := mat.NewSymDense(size, nil), mat.NewSymDense(size, nil)
	for i := range size {
		switch {
		case i >= model.Rows+columns.Rows || i < model.Rows && final:
			constant.SetSym(i, i, 1)
		case i >= model.Rows:
			scalar.SetSym(i, i, 1)
		}
		for j := 0; j <= i && i < model.Rows; j++ {
			scalar.SetSym(i, j, -dense.Dot(rows.Row(i), rows.Row(j)))
		}
	}
	lmi := sdp.LMI{
		Size: size, Constant: constant, Multiples: []sdp.Multiple{{Group: 2*k + 1, Matrix: scalar}},
		Congruences: []sdp.Congruence{
			{Group: 2 * k, Weight: -1, T: matrix.ToDense(model.TransposeOf(columns.Mul(&stacked, &frames[k].from)))},
		},
	}
	if !final {
		lmi.Congruences = append(lmi.Congruences,
			sdp.Congruence{Group: 2 * next, Weight: 1, T: placed(p, size, s.n, 0)})
	}
	return lmi
}

// closeOnItself gives the one step of a time-invariant plant a group Z ⪯ Y for the value after it, since a group may
// have only one congruence in an inequality.
func (s *setting) closeOnItself(program *sdp.Problem) {
	n, bellman, after := s.n, &program.LMIs[1], len(program.Groups)
	program.Groups = append(program.Groups, sdp.Trace(n, 0))
	bellman.Congruences[1] = sdp.Congruence{Group: after, Weight: 1, T: placed(n, bellman.Size, n, 0)}
	program.LMIs = append(program.LMIs, sdp.LMI{Size: n, Congruences: []sdp.Congruence{
		{Group: 0, Weight: 1, T: placed(n+s.m, n, n, 0)}, {Group: after, Weight: -1, T: matrix.Identity(n, n)},
	}})
}

// fromProgram runs the recursion with the program's multipliers. It returns nil if they give no bound.
func (s *setting) fromProgram(ctx context.Context, guide *bound, result *sdp.Result) *bound {
	// The objective does not determine the multiplier of a step that the motion has faded by.
	const faded = 1e-7
	if result.Status == sdp.PrimalInfeasible {
		return nil
	}
	b := &bound{radius: s.radius, steps: make([]step, len(guide.steps))}
	b.terminal.CopyOf(&guide.terminal)
	for k := range b.steps {
		b.steps[k].moments = guide.steps[k].moments
	}
	choose := func(k int) float64 {
		if !s.Steady && guide.radius == s.radius && guide.steps[k].importance < faded*guide.objective {
			return 0
		}
		return guide.steps[k].multiplier * s.radius / guide.radius / result.Y[2*k+1][0]
	}
	if s.Steady && !s.iterateToSteady(ctx, b, choose, tightStop) || !s.Steady && !s.sweep(b, choose) {
		return nil
	}
	return b
}

// Program returns the semidefinite program of a problem with some caution, for use with other solvers. Its optimum
// times the factor is trace(X·P(0)) over that of the nominal design.
func Program(ctx context.Context, p Problem) (program *sdp.Problem, factor float64, err error) {
	s, err := newSetting(ctx, p)
	if err != nil || s.radius == 0 {
		return nil, 0, err
	}
	guide := s.guide(ctx)
	if guide == nil {
		return nil, 0, cmp.Or[error](ctx.Err(), &NoGuarantee{})
	}
	return s.program(guide), guide.objective, nil
}
