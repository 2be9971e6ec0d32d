package record

import (
	"gonum.org/v1/gonum/mat"

	"lqtui/sessions/problem"
)

// Matrices is a series of matrices of one size, each row by row.
type Matrices struct {
	Rows   int       `json:"rows"`
	Cols   int       `json:"cols"`
	Values []float64 `json:"values"`
}

// Pack copies a series of matrices. It returns nil for none.
func Pack[M mat.Matrix](series []M) *Matrices {
	if len(series) == 0 {
		return nil
	}
	p := &Matrices{}
	p.Rows, p.Cols = series[0].Dims()
	p.Values = make([]float64, 0, len(series)*p.Rows*p.Cols)
	for _, a := range series {
		for i := range p.Rows * p.Cols {
			p.Values = append(p.Values, a.At(i/p.Cols, i%p.Cols))
		}
	}
	return p
}

// Len is the number of matrices, and 0 if the sizes do not agree.
func (p *Matrices) Len() int {
	if p == nil || min(p.Rows, p.Cols) < 1 || max(p.Rows, p.Cols) > problem.MaxSignals ||
		len(p.Values)%(p.Rows*p.Cols) != 0 {
		return 0
	}
	return len(p.Values) / (p.Rows * p.Cols)
}

// Unpack returns the matrices, which share the storage of p.
func Unpack(p *Matrices) []*mat.Dense {
	series := make([]*mat.Dense, p.Len())
	for k := range series {
		size := p.Rows * p.Cols
		series[k] = mat.NewDense(p.Rows, p.Cols, p.Values[k*size:(k+1)*size])
	}
	return series
}
