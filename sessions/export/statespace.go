package export

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/sessions/report"
)

// stateSpace is a controller with memory as a linear system from d = x − x̄ to v = u − ū, with no limits:
//
//	w(k+1) = Ac(k)w(k) + Bc(k)d(k),  w(0) = Sc d(0)
//	v(k)   = Cc(k)w(k) + Dc(k)d(k)
//
// Its state w is the past, the observer and the sums in z, so that z = [d; w]. A matrix that is the same at every step
// is listed once. The zero value stands for a controller with no memory.
type stateSpace struct {
	Ac [][][]float64 `json:"Ac,omitempty"`
	Bc [][][]float64 `json:"Bc,omitempty"`
	Cc [][][]float64 `json:"Cc,omitempty"`
	Dc [][][]float64 `json:"Dc,omitempty"`
	Sc [][]float64   `json:"Sc,omitempty"`
}

func (c *controller) stateSpace() stateSpace {
	var s stateSpace
	system := c.feedback.Linear()
	n, size := c.n, system.Size()
	if size == n {
		return s
	}
	memory := system.Memory(0)
	fromZ, fromInput := memory.Slice(0, size-n, 0, size), memory.Slice(0, size-n, size, size+c.m)
	for _, gain := range system.Out {
		var next mat.Dense
		next.Mul(fromInput, gain)
		next.Add(&next, fromZ)
		s.Ac = append(s.Ac, columns(&next, n, size))
		s.Bc = append(s.Bc, columns(&next, 0, n))
		s.Cc = append(s.Cc, columns(gain, n, size))
		s.Dc = append(s.Dc, columns(gain, 0, n))
	}
	s.Ac, s.Bc, s.Cc, s.Dc = onceIfConstant(s.Ac), onceIfConstant(s.Bc), onceIfConstant(s.Cc), onceIfConstant(s.Dc)
	start := mat.NewDense(size-n, n, nil)
	for j := range n {
		unit := make([]float64, n)
		unit[j] = 1
		start.SetCol(j, c.feedback.FirstZ(unit)[n:])
	}
	s.Sc = report.Rows(start)
	return s
}

func onceIfConstant(series [][][]float64) [][][]float64 {
	for _, matrix := range series {
		if !slices.EqualFunc(matrix, series[0], slices.Equal) {
			return series
		}
	}
	return series[:1]
}

func (s stateSpace) arrays() []array {
	if s.Ac == nil {
		return nil
	}
	return []array{
		matrixSeries("Ac", s.Ac), matrixSeries("Bc", s.Bc), matrixSeries("Cc", s.Cc), matrixSeries("Dc", s.Dc),
		matrixArray("Sc", s.Sc),
	}
}
