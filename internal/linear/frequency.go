package linear

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// Complex is a complex matrix, row by row.
type Complex [][]complex128

func newComplex(rows, cols int) Complex {
	a, values := make(Complex, rows), make([]complex128, rows*cols)
	for i := range a {
		a[i] = values[i*cols : (i+1)*cols]
	}
	return a
}

// solve takes [A B] to [I A⁻¹B], by Gauss and Jordan's elimination. A is square.
func (a Complex) solve() {
	size := func(v complex128) float64 { return math.Abs(real(v)) + math.Abs(imag(v)) }
	for i := range a {
		for j := i + 1; j < len(a); j++ {
			if size(a[j][i]) > size(a[i][i]) {
				a[i], a[j] = a[j], a[i]
			}
		}
		pivot, inverse := a[i][i:], 1/a[i][i]
		for j := range pivot {
			pivot[j] *= inverse
		}
		for j, row := range a {
			if factor := row[i]; j != i && factor != 0 {
				for l, v := range pivot {
					row[i+l] -= factor * v
				}
			}
		}
	}
}

// At takes a time-invariant system's [y; u] to its Out, at a frequency in radians a step.
func (s System) At(frequency float64) Complex {
	z, signals, first := cmplx.Rect(1, frequency), s.States+s.Inputs, s.FirstOwn()
	inputs, size := s.State(s.PastStates+1), s.Size()
	// gather adds up a row's coefficients on every sample of each signal.
	gather := func(sums []complex128, row []float64) {
		horner(sums[:s.States], row[:inputs], cmplx.Conj(z))
		horner(sums[s.States:], row[inputs:first], cmplx.Conj(z))
		for j := range s.Inputs {
			if sums[s.States+j] *= cmplx.Conj(z); len(row) > size {
				sums[s.States+j] += complex(row[size+j], 0)
			}
		}
	}
	own := newComplex(s.Own, s.Own+signals)
	for i, row := range own {
		for j, v := range s.Next[0].RawRowView(i)[first:][:s.Own] {
			row[j] = complex(-v, 0)
		}
		row[i] += z
		gather(row[s.Own:], s.Next[0].RawRowView(i))
	}
	own.solve()
	out := newComplex(s.Out[0].RawMatrix().Rows, signals)
	for i, sums := range out {
		row := s.Out[0].RawRowView(i)
		gather(sums, row)
		for l, v := range row[first:][:s.Own] {
			for j := range sums {
				sums[j] += complex(v, 0) * own[l][s.Own+j]
			}
		}
	}
	return out
}

// horner evaluates a polynomial for each of some sums. The coefficients are interleaved, with those of the lowest power
// first.
func horner(sums []complex128, coefficients []float64, at complex128) {
	for j := range sums {
		var sum complex128
		for i := len(coefficients) - len(sums) + j; i >= 0; i -= len(sums) {
			if sum != 0 || coefficients[i] != 0 {
				sum = sum*at + complex(coefficients[i], 0)
			}
		}
		sums[j] = sum
	}
}

// Response is a closed loop at one frequency. Each part has a row for every signal in [y; u], where y is what the plant
// does and u what the law commands.
type Response struct {
	// Load has a column for what is added to each input of the plant, and Sensor one for the error of each sensor.
	// Innovation has one for what is added to each y as the plant makes it, and Command one for what is added to each u
	// as the law makes it.
	Load, Sensor, Innovation, Command Complex
}

// Respond closes the loop at a frequency, given [System.At] of a plant and of a law.
func Respond(frequency float64, plant, law Complex) Response {
	n, m, z := len(plant), len(law), cmplx.Rect(1, frequency)
	p := n + m
	rows := newComplex(p, 3*p)
	for i, row := range rows {
		if i < n {
			for j, v := range plant[i] {
				row[j] = -v
			}
			row[i] += z
			copy(row[p:], plant[i][n:])
			row[2*p+i] = z
			continue
		}
		for j, v := range law[i-n] {
			row[j] = -v
		}
		row[i]++
		copy(row[p+m:], law[i-n][:n])
		row[2*p+i] = 1
	}
	rows.solve()
	parts := make(Complex, 4*p)
	for i, row := range rows {
		parts[i], parts[p+i], parts[2*p+i], parts[3*p+i] = row[p:p+m], row[p+m:2*p], row[2*p:2*p+n], row[2*p+n:]
	}
	return Response{Load: parts[:p], Sensor: parts[p : 2*p], Innovation: parts[2*p : 3*p], Command: parts[3*p:]}
}

// Sensitivity is S = 1/(1 + L) for the loop through one signal of [y; u], with the others closed.
func (r Response) Sensitivity(signal int) complex128 {
	if n := len(r.Sensor[0]); signal >= n {
		return 1 + r.Load[signal][signal-n]
	}
	return 1 + r.Sensor[signal][signal]
}

// Frequencies rise from the lowest to π, with so many in a decade. They are close enough to follow a dead time.
func Frequencies(lowest, perDecade float64, delay int) []float64 {
	const perTurn = 8
	ratio, widest := math.Pow(10, 1/perDecade), 2*math.Pi/perTurn/float64(delay+1)
	var frequencies []float64
	for w := lowest; w < math.Pi; w = min(w*ratio, w+widest) {
		frequencies = append(frequencies, w)
	}
	return append(frequencies, math.Pi)
}

// Robustness is how near a stable loop comes to instability, broken at one signal at a time.
type Robustness struct {
	// PeakSensitivity is the largest |S| at any input.
	PeakSensitivity float64
	// AtInputs and AtSensors are the least disk margins, 1/max|S − ½|.
	AtInputs, AtSensors float64
}

// mostForRobustness bounds the signals and own states of a loop whose robustness is worked out, since each frequency
// takes their number cubed.
const mostForRobustness = 64

// RobustnessOf is for a time-invariant plant and law. It reports false if they are too large.
func RobustnessOf(plant, law System) (Robustness, bool) {
	const lowest, perDecade = 1e-6, 24
	n, m := plant.States, plant.Inputs
	if n+m+max(plant.Own, law.Own) > mostForRobustness {
		return Robustness{}, false
	}
	// at gives the largest |S| at the inputs, and the largest |S − ½| at the inputs and at the sensors.
	at := func(frequency float64) (sizes [3]float64) {
		response := Respond(frequency, plant.At(frequency), law.At(frequency))
		for signal := range n + m {
			s := response.Sensitivity(signal)
			if signal < n {
				sizes[2] = max(sizes[2], cmplx.Abs(s-0.5))
			} else {
				sizes[0], sizes[1] = max(sizes[0], cmplx.Abs(s)), max(sizes[1], cmplx.Abs(s-0.5))
			}
		}
		return sizes
	}
	grid := Frequencies(lowest, perDecade, max(plant.PastInputs, law.PastInputs))
	values := make([][3]float64, len(grid))
	for i, frequency := range grid {
		values[i] = at(frequency)
	}
	var peaks [3]float64
	for kind := range peaks {
		peaks[kind] = peak(grid, func(i int) float64 { return values[i][kind] },
			func(w float64) float64 { return at(w)[kind] })
	}
	return Robustness{peaks[0], 1 / peaks[1], 1 / peaks[2]}, true
}

// peak finds the largest value of a function that is known on a grid, by a search about the grid's highest summits.
// A narrow resonance may show there as a slight one.
func peak(grid []float64, known func(i int) float64, f func(float64) float64) (highest float64) {
	const searched, steps, golden = 4, 22, 0.381966011250105
	var summits []int
	for i := range grid {
		if known(i) >= known(max(i-1, 0)) && known(i) >= known(min(i+1, len(grid)-1)) {
			summits = append(summits, i)
		}
	}
	slices.SortFunc(summits, func(a, b int) int { return cmp.Compare(known(b), known(a)) })
	for _, i := range summits[:min(len(summits), searched)] {
		low, middle, high, best := grid[max(i-1, 0)], grid[i], grid[min(i+1, len(grid)-1)], known(i)
		for range steps {
			far := &high
			near := &low
			if middle-low > high-middle {
				far, near = near, far
			}
			tried := middle + golden*(*far-middle)
			if value := f(tried); value > best {
				*near, middle, best = middle, tried, value
			} else {
				*far = tried
			}
		}
		highest = max(highest, best)
	}
	return highest
}
