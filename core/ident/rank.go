package ident

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// Rank is judged with each row of D(k) scaled to length 1, so that units do not matter.
const (
	// stateTolerance is the singular value of X(k) below which a direction is absent.
	stateTolerance = 1e-12
	// inputTolerance is how much of an input must be independent of the state.
	inputTolerance = 1e-10
	// fullRankSigma is the singular value above which the rank is certainly full.
	fullRankSigma = 1e-7
	// blowUpGrowth is the growth after which an absent direction may have been lost to rounding.
	blowUpGrowth = 1e6
)

// Deficiency is what keeps the data at one step from being enough.
type Deficiency int

// The ways data fall short.
const (
	// Enough: the data at this step are enough.
	Enough Deficiency = iota
	// TooFew: there are fewer samples than needed.
	TooFew
	// StateUnexcited: the samples do not span the states that the plant can be in.
	StateUnexcited
	// InputUnexcited: an input is zero, or a combination of the other inputs.
	InputUnexcited
	// InputFollowsState: an input is a function of the state: feedback with no excitation.
	InputFollowsState
	// BlownUp: the states have grown until the inputs' effect is lost to rounding.
	BlownUp
)

// StepRank describes D(k).
type StepRank struct {
	Samples int
	// Rank is that of D(k), and StateRank that of X(k).
	Rank, StateRank int
	// Sigma is the smallest singular value that this many samples can have. Input rows
	// count for less once the states have outgrown them.
	Sigma float64
	// Floor is the size that noise or rounding alone would give Sigma. It is also near Sigma
	// when any one state is nothing but noise.
	Floor float64
	Lack  Deficiency
	// Signal is the one least excited: a state, or n plus the number of an input.
	Signal int
}

// stepFitter analyses one step after another, reusing its storage.
type stepFitter struct {
	data       *Ensemble
	earlySizes []float64

	// After reduce, a holds [L; Y] and the residual beside Y, where D = diag(size)·L·Q.
	a                dense.Mat
	size, rowWeights []float64 // rowWeights discount the input rows for growth
	growth           float64

	t1, t2, t3 dense.Mat
	eigen      dense.Eigen
}

// stepFit is what one step contributes to a Fit.
type stepFit struct {
	StepRank
	e        *mat.Dense
	residual []float64 // sum of squares for each state
	misfit   float64   // the largest residual relative to its state
	weakest  []float64 // the least excited direction, divided by the rows' sizes
	// ownNorms is, for each state, the length of the part of its row that the other signals do
	// not explain. It is nil without clearly full rank.
	ownNorms []float64
}

func (s *stepFitter) reduce(k int) {
	n, p := s.data.States, s.data.States+s.data.Inputs
	a := s.data.stack(&s.a, k)
	s.size, s.rowWeights = s.size[:0], s.rowWeights[:0]
	var grown [2]float64
	for i := range a.Rows {
		size := matrix.Norm(a.Row(i))
		if i < p && s.earlySizes[i] > 0 {
			kind := min(i/n, 1)
			grown[kind] = max(grown[kind], size/s.earlySizes[i]/math.Sqrt(float64(max(a.Cols, 1))))
		}
		if size < 1e-300 {
			size = 1
			clear(a.Row(i))
		}
		matrix.Scale(a.Row(i), 1/size)
		s.size = append(s.size, size)
	}
	s.growth = max(1, grown[0])
	for i := range p {
		s.rowWeights = append(s.rowWeights, 1)
		if i >= n {
			s.rowWeights[i] = min(1, max(1, grown[1])/s.growth)
		}
	}
	a.Triangulate(p)
}

func (s *stepFitter) fit(k int) stepFit {
	s.reduce(k)
	n, p := s.data.States, s.data.States+s.data.Inputs
	f := stepFit{StepRank: StepRank{Samples: s.a.Cols}}
	if f.Samples == 0 {
		f.Lack = TooFew
		return f
	}
	scaled := matrix.Block(&s.t1, &s.a, p, 0, n, min(p, f.Samples))
	if f.Samples >= p && s.smallestSigma(&f) && f.Sigma > max(fullRankSigma, s.roundingFloor()) {
		f.Rank, f.StateRank = p, n
		for i := range n {
			s.a.DivideLower(scaled.Row(i))
		}
	} else {
		s.fitRankDeficient(&f, scaled, k)
	}
	for i, v := range f.weakest {
		if math.Abs(v) > math.Abs(f.weakest[f.Signal]) && f.Lack <= StateUnexcited {
			f.Signal = i
		}
	}
	for i := range f.weakest {
		f.weakest[i] /= s.size[i]
	}
	if f.Lack != Enough {
		return f
	}

	// An entry within rounding of zero is zero, so that a singular problem is seen to be one.
	zero := s.negligibleEntry(f.Sigma)
	f.residual = make([]float64, n)
	for i := range n {
		row := scaled.Row(i)
		roundingResidual := s.residualFloor(row)
		for j, v := range row {
			row[j] = v * s.size[p+i] / s.size[j]
			if math.Abs(v) < zero {
				row[j] = 0
			}
		}
		if f.Samples > p {
			rest := matrix.Norm(s.a.Row(p + i)[p:])
			if rest > roundingResidual {
				f.misfit = max(f.misfit, rest)
			}
			f.residual[i] = rest * s.size[p+i] * rest * s.size[p+i]
		}
	}
	f.e = matrix.ToDense(scaled)
	return f
}

// negligibleEntry is the size below which rounding alone explains an entry of the scaled fit.
func (s *stepFitter) negligibleEntry(sigma float64) float64 {
	const (
		roundingError = 2e-15
		ceiling       = 1e-11
		slightGrowth  = 10
	)
	if s.data.keepTinyEntries {
		return 0
	}
	if s.growth >= slightGrowth {
		// Sigma discounts the inputs for growth, which does not add to the error of the scaled fit.
		sigma /= s.rowWeights[s.data.States]
	}
	return min(roundingError/sigma, ceiling)
}

// roundingFloor is the largest singular value that rounding the records can give the scaled D(k).
func (s *stepFitter) roundingFloor() float64 {
	return s.data.Precision * math.Sqrt(float64(len(s.rowWeights)))
}

// residualFloor is the largest residual that rounding the records can leave in a row of the
// scaled fit.
func (s *stepFitter) residualFloor(row []float64) float64 {
	if s.data.Precision == 0 {
		return 0
	}
	return s.data.Precision * (1 + floats.Norm(row, 1))
}

// smallestSigma finds the smallest singular value of L from the largest of its inverse.
func (s *stepFitter) smallestSigma(f *stepFit) bool {
	p := len(s.rowWeights)
	inverse := s.t2.Shape(p, p).Zero()
	for i := range p {
		row := inverse.Row(i)
		row[i] = 1
		s.a.DivideLower(row[:i+1])
		for j := s.data.States; j <= i; j++ {
			row[j] /= s.rowWeights[j]
		}
	}
	gram := s.t3.MulT(inverse, inverse)
	// A few power steps find its direction well enough to name a signal.
	both := make([]float64, 2*p)
	v, next, longest := both[:p], both[p:], 0
	for i := range p {
		if gram.At(i, i) > gram.At(longest, longest) {
			longest = i
		}
	}
	v[longest] = 1
	for range 4 {
		for i := range p {
			next[i] = dense.Dot(v, gram.Row(i))
		}
		v, next = next, v
		matrix.Scale(v, 1/matrix.Norm(v))
	}
	f.ownNorms = make([]float64, s.data.States)
	for i := range f.ownNorms {
		f.ownNorms[i] = s.size[i] / math.Sqrt(gram.At(i, i))
	}
	if !s.eigen.Factor(gram, false) {
		return false
	}
	f.Sigma, f.weakest = 1/math.Sqrt(slices.Max(s.eigen.Values)), v
	return true
}

// triangle returns the rows [from, to) of L, discounted for growth.
func (s *stepFitter) triangle(from, to int) *mat.Dense {
	matrix.Block(&s.t2, &s.a, from, 0, to-from, min(len(s.rowWeights), s.a.Cols))
	for i := range s.t2.Rows {
		matrix.Scale(s.t2.Row(i), s.rowWeights[from+i])
	}
	return matrix.ToDense(&s.t2)
}

// Spectrum returns the singular values of the scaled D(k), largest first, and the
// combination of signals that is least excited. Both are nil for a step with no samples.
func (f *Fit) Spectrum(k int) (values, weakest []float64) {
	s := stepFitter{data: &f.data, earlySizes: f.data.EarlySizes()}
	s.reduce(k)
	if s.a.Cols == 0 {
		return nil, nil
	}
	d := matrix.Decompose(s.triangle(0, len(s.rowWeights)), 0)
	return d.Values, d.Weakest()
}
