package loop

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/par"
)

// A grid can step over two crossings that lie close together. So the frequencies are cut into pieces, each short
// enough beside its distance from the poles that a Chebyshev series equals T on it to rounding. The roots of a
// series are the eigenvalues of its colleague matrix, which has them all, however close.
const (
	// nodes is the number of terms in a series.
	nodes = 24
	// A piece's width is at most nearShare of the distance d to the nearest pole, and crowdShare/Σ(1/d) over all
	// the poles. The terms then fall about tenfold each.
	nearShare, crowdShare = 0.3, 6
	// lastTerm is the size, beside that of the whole series, below which a term is rounding.
	lastTerm = 1e-14
	// bracket is the share of a piece within which a root is enclosed, before a last secant step.
	bracket = 1e-9
)

// piece is a band of frequencies, with T at its Chebyshev nodes.
type piece struct {
	from, to float64
	values   [nodes]complex128
}

// at is the frequency for a position between −1 and 1.
func (p *piece) at(x float64) float64 { return p.from + (p.to-p.from)*(1+x)/2 }

// chebyshev holds the polynomial of each degree at each node. Its row 1 is the nodes themselves.
var chebyshev = func() (table [nodes][nodes]float64) {
	for degree := range nodes {
		for node := range nodes {
			table[degree][node] = math.Cos(float64(degree) * math.Pi * (float64(node) + 0.5) / nodes)
		}
	}
	return table
}()

// pieces covers the frequencies from 0 to π, for a stable loop.
func (b *Broken) pieces() []piece {
	var pieces []piece
	for from := 0.0; from < math.Pi; {
		nearest, crowding := 1.0, 0.0
		for _, pole := range b.poles {
			distance := cmplx.Abs(onUnitCircle(from) - pole)
			nearest = min(nearest, distance)
			crowding += 1 / distance
		}
		width := min(nearShare*nearest, crowdShare/crowding)
		p := piece{from: from, to: from + width}
		if left := math.Pi - from; left <= width {
			p.to = math.Pi
		} else if left < 2*width { // leave no sliver
			p.to = from + left/2
		}
		pieces, from = append(pieces, p), p.to
	}
	work := float64(len(pieces) * nodes * 2 * b.order * b.order)
	par.Do(par.Workers(len(pieces), work), len(pieces), func(_, i int) {
		var frequencies [nodes]float64
		for node, x := range chebyshev[1] {
			frequencies[node] = pieces[i].at(x)
		}
		b.closedAtEach(pieces[i].values[:], frequencies[:])
	})
	return pieces
}

// condition is a smooth function of the frequency and of T there, which is zero at a crossing.
type condition func(frequency float64, t complex128) float64

// roots finds the frequencies between 0 and π at which a condition changes sign. The series only say where to
// look: each root is then enclosed on T itself.
func (b *Broken) roots(pieces []piece, c condition) []float64 {
	exact := func(frequency float64) float64 { return c(frequency, b.closedAt(frequency)) }
	var roots []float64
	for _, p := range pieces {
		var samples, series [nodes]float64
		for node, x := range chebyshev[1] {
			samples[node] = c(p.at(x), p.values[node])
		}
		for degree := range series {
			series[degree] = floats.Dot(chebyshev[degree][:], samples[:]) * 2 / nodes
		}
		series[0] /= 2
		tolerance := bracket * (p.to - p.from)
		first, last := max(p.from, tolerance), min(p.to, math.Pi-max(tolerance, lastTerm))
		cuts := []float64{first, last}
		previous := -1.0
		for _, x := range nearRoots(series[:]) {
			cuts = append(cuts, p.at((previous+x)/2), p.at(x)-tolerance/3, p.at(x)+tolerance/3)
			previous = x
		}
		cuts = append(cuts, p.at((previous+1)/2))
		cuts = slices.DeleteFunc(cuts, func(cut float64) bool { return cut < first || cut > last })
		slices.Sort(cuts)
		low := sample{first, exact(first)}
		for _, cut := range cuts[1:] {
			high := sample{cut, exact(cut)}
			if (low.value < 0) != (high.value < 0) {
				roots = append(roots, bisect(exact, low, high, tolerance))
			}
			low = high
		}
	}
	return roots
}

// nearRoots gives, in order, the real parts of a Chebyshev series' roots that are on or near [−1, 1].
func nearRoots(series []float64) []float64 {
	const near = 0.1
	size := floats.Norm(series, 1)
	if math.Abs(series[0]) > floats.Norm(series[1:], 1) || !(size > 0) {
		return nil
	}
	degree := len(series) - 1
	for degree > 1 && math.Abs(series[degree]) < lastTerm*size {
		degree--
	}
	// Row i says that x·Tᵢ is the mean of its two neighbours, or T₁ for i = 0. At a root, the series gives the last
	// polynomial from the others.
	colleague := mat.NewDense(degree, degree, nil)
	for i := range degree {
		row, share := colleague.RawRowView(i), 1.0
		if i > 0 {
			row[i-1], share = 0.5, 0.5
		}
		if i+1 < degree {
			row[i+1] = share
		} else {
			floats.AddScaled(row, -share/series[degree], series[:degree])
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(colleague, mat.EigenNone) {
		return floats.Span(make([]float64, nodes*nodes), -1, 1) // look everywhere
	}
	var roots []float64
	for _, root := range eigen.Values(nil) {
		if math.Abs(real(root)) <= 1 && math.Abs(imag(root)) < near {
			roots = append(roots, real(root))
		}
	}
	slices.Sort(roots)
	return roots
}

type sample struct{ at, value float64 }

// bisect finds a root between two samples of opposite sign.
func bisect(f func(float64) float64, low, high sample, tolerance float64) float64 {
	for high.at-low.at > tolerance {
		at := (low.at + high.at) / 2
		if at == low.at || at == high.at {
			break
		}
		middle := sample{at, f(at)}
		if (middle.value < 0) == (low.value < 0) {
			low = middle
		} else {
			high = middle
		}
	}
	return low.at + (high.at-low.at)*low.value/(low.value-high.value)
}
