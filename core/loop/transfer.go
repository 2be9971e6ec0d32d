package loop

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
)

// Broken is a time-invariant loop, broken at one input of the plant and closed at the others.
type Broken struct {
	// system is [0 c; b A] for T, in upper Hessenberg form. Its first order states are those that b reaches.
	system *mat.Dense
	order  int
	poles  []complex128
	stable bool
}

// Break opens the loop at an input. It is nil unless the period is 1, since no other loop has a frequency response.
func (l *Loop) Break(input int) *Broken {
	if l.Period() > 1 {
		return nil
	}
	system := l.disturbed(input)
	size, _ := system.Dims()
	data := system.RawMatrix().Data
	// Neither the scaling nor the reflections change T, and the reflections leave b with a single entry.
	var routines gonum.Implementation
	routines.Dgebal(lapack.Scale, size, data, size, make([]float64, size))
	routines.Dgehd2(size, 0, size-1, data, size, make([]float64, size-1), make([]float64, size))
	b := &Broken{
		system: system, stable: l.Stable(), poles: slices.Concat(l.Poles, make([]complex128, l.plant.PastInputs)),
	}
	const negligible = 1e-100 // a weaker link is cut, so that no division by it overflows
	for b.order+1 < size && math.Abs(system.At(b.order+1, b.order)) > negligible {
		b.order++
	}
	return b
}

// closedAt is T at a frequency.
func (b *Broken) closedAt(frequency float64) complex128 {
	var t [1]complex128
	b.closedAtEach(t[:], []float64{frequency})
	return t[0]
}

// closedAtEach sets t to T at some frequencies, by Hyman's method: with the last state set to 1, each row of
// (zI − A)x = bw gives the state before it, and the first gives w. That takes order² operations for each. The
// frequencies take each row together, so that the processor need not wait for one state before it can go on.
func (b *Broken) closedAtEach(t []complex128, frequencies []float64) {
	const large = 1e50
	if b.order == 0 {
		clear(t)
		return
	}
	end := b.order + 1
	states := make([]float64, 2*end*len(t))
	state := func(at int) (re, im []float64) { return states[2*at*end:][:end], states[(2*at+1)*end:][:end] }
	for at, frequency := range frequencies {
		re, _ := state(at)
		t[at], re[b.order] = onUnitCircle(frequency), 1
	}
	for i := b.order; i > 0; i-- {
		row := b.system.RawRowView(i)[:end]
		for at, z := range t {
			re, im := state(at)
			rest := z*complex(re[i], im[i]) - complex(dense.Dot(row[i:], re[i:]), dense.Dot(row[i:], im[i:]))
			re[i-1], im[i-1] = real(rest)/row[i-1], imag(rest)/row[i-1]
			if size := math.Abs(re[i-1]) + math.Abs(im[i-1]); size > large {
				floats.Scale(1/size, re)
				floats.Scale(1/size, im)
			}
		}
	}
	row := b.system.RawRowView(0)[1:end]
	for at := range t {
		re, im := state(at)
		t[at] = complex(dense.Dot(row, re[1:]), dense.Dot(row, im[1:])) / complex(re[0], im[0])
	}
}

func onUnitCircle(frequency float64) complex128 {
	if frequency == math.Pi {
		return -1
	}
	return cmplx.Rect(1, frequency)
}

// At is the loop gain L at a frequency.
func (b *Broken) At(frequency float64) complex128 {
	t := b.closedAt(frequency)
	return -t / (1 + t)
}

// slowest is the natural frequency of the closed loop's slowest pole, and at most 1.
func (b *Broken) slowest() float64 {
	slowest := 1.0
	for _, pole := range b.poles {
		slowest = min(slowest, cmplx.Abs(cmplx.Log(pole)))
	}
	return slowest
}

// Bode is a frequency response.
type Bode struct {
	// Frequencies rise to π. Gain is in decibels, and Phase in degrees with no jumps of a whole turn.
	Frequencies, Gain, Phase []float64
}

// Bode gives L from below its slowest pole and its first crossover up to the Nyquist frequency. The frequencies
// are evenly spaced on a logarithmic axis, with those of the margins' crossings added. Those at which L is zero or
// infinite are left out.
func (b *Broken) Bode(margins *Margins) Bode {
	const points, below, lowest = 240, 20, 1e-6
	slowest := b.slowest()
	var crossings []float64
	if margins != nil {
		crossings = margins.crossings
		if margins.Crossover > 0 {
			slowest = min(slowest, margins.Crossover)
		}
	}
	grid := floats.LogSpan(make([]float64, points), max(slowest/below, lowest), math.Pi)
	grid[points-1] = math.Pi
	for _, frequency := range crossings {
		if frequency > grid[0] {
			grid = append(grid, frequency)
		}
	}
	slices.Sort(grid)
	var bode Bode
	previous := -90.0 // so that the phase starts between −270° and 90°
	for _, frequency := range slices.Compact(grid) {
		gain := b.At(frequency)
		if gain == 0 || cmplx.IsInf(gain) || cmplx.IsNaN(gain) {
			continue
		}
		previous += math.Remainder(cmplx.Phase(gain)*degrees-previous, 360)
		bode.Frequencies = append(bode.Frequencies, frequency)
		bode.Gain = append(bode.Gain, 20*math.Log10(cmplx.Abs(gain)))
		bode.Phase = append(bode.Phase, previous)
	}
	if margins != nil && margins.Crossover > 0 && bode.Phase != nil {
		// Whole turns are taken off, so that the phase at the crossover is beside −180°.
		at, _ := slices.BinarySearch(bode.Frequencies, margins.Crossover)
		floats.AddConst(-360*math.Ceil(bode.Phase[min(at, len(bode.Phase)-1)]/360), bode.Phase)
	}
	return bode
}
