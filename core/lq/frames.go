package lq

import (
	"gonum.org/v1/gonum/mat"

	"lqtui/core/sdp"
	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// frame is a change of coordinates ẑ = to·[x; u] for one stage, so G = to'Ĝ to. It is
// lower triangular, so the new states depend on the old states alone.
type frame struct{ to, from dense.Mat }

type frames []frame

// diagonalFrames scales each signal. With no scales they are the identity.
func diagonalFrames(p, steps int, scales [][]float64) frames {
	var arena dense.Arena
	f := make(frames, steps)
	for k := range f {
		f[k] = frame{arena.Mat(p, p), arena.Mat(p, p)}
		for i := range p {
			s := 1.0
			if scales != nil {
				s = scales[k][i]
			}
			f[k].to.Set(i, i, s)
			f[k].from.Set(i, i, 1/s)
		}
	}
	return f
}

// rescale turns the frames so that the solver's last answer becomes about the identity.
// That removes the ill-conditioning that no scaling of single signals can.
func (f frames) rescale(program *sdp.Problem, y [][]float64) bool {
	var g, u, lower, inverse, product dense.Mat
	for k := range f {
		matrix.LoadSym(&g, program.Groups[k].Matrix(y[k]))
		p := g.Rows
		// Factoring in reverse order gives Ĝ = L'L with L lower triangular.
		for shift := 1e-8; ; shift *= 100 {
			if shift > 1e6 {
				return false
			}
			u.Shape(p, p).Zero()
			for i := range p {
				for j := range p {
					u.Set(i, j, g.At(p-1-i, p-1-j))
				}
				u.Add(i, i, shift)
			}
			if u.Cholesky() {
				break
			}
		}
		lower.Shape(p, p).Zero()
		inverse.Shape(p, p).Zero()
		for i := range p {
			for j := range p {
				lower.Set(i, j, u.At(p-1-i, p-1-j))
			}
		}
		for i := range p {
			inverse.Set(i, i, 1)
			lower.DivideLower(inverse.Row(i))
		}
		f[k].to.CopyOf(product.Mul(&lower, &f[k].to))
		f[k].from.CopyOf(product.Mul(&f[k].from, &inverse))
	}
	return true
}

// read takes gains, Q-function and value from the solver's unknowns. It leaves them nil if
// some G22(k) is not positive definite.
func (f frames) read(program *sdp.Problem, y [][]float64, n int) *Design {
	steps := len(f)
	d := &Design{Gains: make([]*mat.Dense, steps), QFunction: make([]*mat.SymDense, steps)}
	var g, policy, states, t1, t2 dense.Mat
	var factor dense.Mat
	for k := range f {
		matrix.LoadSym(&g, program.Groups[k].Matrix(y[k]))
		if !matrix.Minimiser(&policy, &g, &factor, n) {
			return &Design{}
		}
		matrix.Block(&states, &f[k].to, 0, 0, n, n)
		t2.Mul(&f[k].from, t1.Mul(&policy, &states))
		d.Gains[k] = matrix.ToDense(matrix.Block(&t1, &t2, n, 0, g.Rows-n, n))
		d.QFunction[k] = matrix.ToSym(t2.MulT(&f[k].to, t1.Mul(&g, &f[k].to)))
		if !matrix.Finite(t2.Data) || !matrix.Finite(d.Gains[k].RawMatrix().Data) {
			return &Design{}
		}
	}
	d.Value = congruent(program.Groups[steps].Matrix(y[steps]),
		matrix.ToDense(matrix.Block(&states, &f[0].to, 0, 0, n, n)))
	return d
}
