package dense

import "math"

// Eigen finds eigenvalues of symmetric matrices by Householder reduction and implicitly
// shifted QL steps. It keeps its scratch space between calls.
type Eigen struct {
	// Values are in no particular order.
	Values []float64
	// Vectors holds one eigenvector in each row, when they were asked for.
	Vectors Mat

	off, beta, w []float64
}

// Factor decomposes a, which it destroys. It returns false if a is not finite.
func (e *Eigen) Factor(a *Mat, vectors bool) bool {
	e.reserve(a.Rows)
	e.reduce(a)
	if vectors {
		e.accumulate(a)
	}
	return e.iterate(vectors)
}

func (e *Eigen) reserve(n int) {
	if cap(e.Values) < n {
		e.Values, e.off, e.beta, e.w = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	}
	e.Values = e.Values[:n]
}

// reduce makes a tridiagonal, leaving reflector k in row k.
func (e *Eigen) reduce(a *Mat) {
	n, ld := a.Rows, a.Stride
	for k := range n {
		e.Values[k] = a.Data[k*ld+k]
		v := a.Data[k*ld+k+1 : k*ld+n]
		if len(v) == 0 {
			e.off[k] = 0
			break
		}
		e.off[k], e.beta[k] = reflector(v)
		beta := e.beta[k]
		if beta == 0 {
			continue
		}
		w, rest := e.w[:len(v)], a.Data[(k+1)*(ld+1):]
		for i := range w {
			w[i] = beta * Dot(v, rest[i*ld:])
		}
		Axpy(-0.5*beta*Dot(v, w), v, w)
		for i, vi := range v {
			row, wi := rest[i*ld:i*ld+len(v)], w[i]
			if len(v) >= 12 {
				Axpy(-vi, w, row)
				Axpy(-wi, v, row)
				continue
			}
			for j, vj := range v {
				row[j] -= vi*w[j] + wi*vj
			}
		}
	}
}

// reflector overwrites x with the v of the reflection I − beta v v' that takes x to
// (top, 0, …, 0). Beta is zero when x is there already.
func reflector(x []float64) (top, beta float64) {
	tail := Dot(x[1:], x[1:])
	if tail < 0x1p-1000 {
		return x[0], 0
	}
	top = -math.Copysign(math.Sqrt(x[0]*x[0]+tail), x[0])
	x[0] -= top
	return top, -1 / (top * x[0])
}

func (e *Eigen) accumulate(a *Mat) {
	n, ld := a.Rows, a.Stride
	q := e.Vectors.Shape(n, n).Zero()
	for k := n - 1; k >= 0; k-- {
		q.Data[k*ld+k] = 1
		if k > n-3 || e.beta[k] == 0 {
			continue
		}
		v := a.Data[k*ld+k+1 : k*ld+n]
		for i := k + 1; i < n; i++ {
			row := q.Data[i*ld+k+1:]
			Axpy(-e.beta[k]*Dot(v, row), v, row)
		}
	}
}

func (e *Eigen) iterate(vectors bool) bool {
	const epsilon, maxSweeps = 0x1p-53, 60
	d := e.Values
	off := e.off[:len(d)]
	norm := 0.0
	for i := range d {
		norm += math.Abs(d[i]) + math.Abs(off[i])
	}
	if !(norm < math.MaxFloat64) {
		return false
	}
	negligible := epsilon * norm / float64(len(d))
	for top := range d {
		for sweeps := 0; ; sweeps++ {
			end := top
			for math.Abs(off[end]) > negligible {
				end++
			}
			if end == top {
				break
			}
			if sweeps == maxSweeps {
				return false
			}
			e.sweep(top, end, vectors)
		}
	}
	return true
}

// sweep chases one bulge, with Wilkinson's shift, from row end up to row top.
func (e *Eigen) sweep(top, end int, vectors bool) {
	d, off, q, ld := e.Values, e.off, e.Vectors.Data, e.Vectors.Stride
	half := 0.5 * (d[top+1] - d[top])
	g := d[end] - d[top] + off[top]*off[top]/(half+math.Copysign(math.Sqrt(half*half+off[top]*off[top]), half))
	sin, cos, moved := 1.0, 1.0, 0.0
	for i := end - 1; i >= top; i-- {
		f, b := sin*off[i], cos*off[i]
		square := f*f + g*g
		r := math.Sqrt(square)
		off[i+1] = r
		if r == 0 {
			d[i+1] -= moved
			off[end] = 0
			return
		}
		inverse := r * (1 / square) // the root and the quotient run side by side
		sin, cos = f*inverse, g*inverse
		g = d[i+1] - moved
		r = (d[i]-g)*sin + 2*cos*b
		moved = sin * r
		d[i+1] = g + moved
		g = cos*r - b
		if vectors {
			rotate(cos, sin, q[i*ld:(i+1)*ld], q[(i+1)*ld:(i+2)*ld])
		}
	}
	d[top] -= moved
	off[top], off[end] = g, 0
}
