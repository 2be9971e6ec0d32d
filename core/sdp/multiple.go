package sdp

import (
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Multiple is the term y·Matrix, where y is the one unknown of a group of order 1. It may stand beside congruences,
// as the multiplier of an S-procedure does, and keeps their inequality as quick to assemble as they are.
type Multiple struct {
	Group  int
	Matrix *mat.SymDense
}

// multiple is a [Multiple] in a cone. scaled is G'·matrix·G.
type multiple struct{ matrix, scaled dense.Mat }

func newMultiple(arena *dense.Arena, m Multiple) term {
	size := m.Matrix.SymmetricDim()
	own := &multiple{matrix: arena.Mat(size, size), scaled: arena.Mat(size, size)}
	matrix.LoadSym(&own.matrix, m.Matrix)
	return term{group: m.Group, multiple: own}
}

// assembleMultiple adds the block of two terms, of which at least one is a multiple, to a block row.
func assembleMultiple(row *dense.Mat, column int, t, other *term, w *scratch) {
	if t.multiple != nil && other.multiple != nil {
		row.Add(0, column, dense.Dot(t.multiple.scaled.Data, other.multiple.scaled.Data))
		return
	}
	scalar, congruence := t, other
	if t.multiple == nil {
		scalar, congruence = other, t
	}
	order := congruence.p.Rows
	products := w.c.Shape(1, order*(order+1)/2).Row(0)
	pack(products, congruence.weight, w.a.Mul(&congruence.p, w.b.Mul(&scalar.multiple.scaled, &congruence.pt)))
	for at, v := range products {
		if scalar == t {
			row.Add(0, column+at, v)
		} else {
			row.Add(at, column, v)
		}
	}
}
