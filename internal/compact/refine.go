package compact

import (
	"context"
	"math"

	"lqtui/internal/dense"
	"lqtui/internal/matrix"
)

// scored is a predictor with its errors on some data.
type scored struct {
	*predictor
	// starts has the initial state of each run.
	starts [][]float64
	// noise is the covariance of the one-step errors, and whitener the inverse of its root.
	noise, whitener dense.Mat
	// loss is −2 log likelihood, with the penalty on slowness. It is infinite for a predictor that is of no use.
	loss float64
	// damping is where Levenberg and Marquardt's method stands.
	damping float64
}

// score runs a predictor on all but the first samples of each run. An earlier whitener, if given, weighs the errors
// for the initial states.
func (d *data) score(p *predictor, skip int, whitener *dense.Mat) *scored {
	s := &scored{predictor: p, noise: dense.New(d.outputs, d.outputs), loss: p.slowness(), damping: firstDamping}
	if math.IsInf(s.loss, 1) {
		return s
	}
	if whitener == nil {
		whitener = matrix.Load(new(dense.Mat), matrix.Identity(d.outputs, d.outputs))
		matrix.Scale(whitener.Data, 1/d.floor)
	}
	count := 0.0
	for _, r := range d.runs {
		s.starts = append(s.starts, p.start(r, skip, whitener))
		p.filter(r, skip, s.starts[len(s.starts)-1], func(k int, _, signals []float64) bool {
			errs := signals[d.outputs : 2*d.outputs]
			for o, e := range errs {
				dense.Axpy(e, errs, s.noise.Row(o))
			}
			if !r.missing[k] {
				count++
			}
			return true
		})
		count -= min(float64(p.order())/float64(d.outputs), float64(max(0, r.length()-skip)))
	}
	matrix.Scale(s.noise.Data, 1/count)
	for o := range d.outputs {
		s.noise.Add(o, o, d.floor*d.floor)
	}
	root := new(dense.Mat).CopyOf(&s.noise)
	if count < 1 || !matrix.Finite(root.Data) || !root.Cholesky() {
		s.loss = math.Inf(1)
		return s
	}
	for o := range d.outputs {
		s.loss += 2 * float64(d.samples(0)) * math.Log(root.At(o, o))
	}
	s.whitener = *matrix.InverseLower(new(dense.Mat).TransposeOf(root))
	return s
}

// normalEquations gives J'J and J'e for the whitened errors, with the initial states eliminated.
//
// Each unknown but those of D feeds one of the signals [ŷ; e; u; 1] into one state. So a single filter for each signal
// and output, ψ(k+1) = ψ(k)F + signal·C, gives the derivatives for all the states at once.
func (d *data) normalEquations(s *scored) (gram *dense.Mat, pull []float64) {
	const block = 64
	n, p, unknowns := s.order(), d.outputs, s.unknowns()
	signals := p + s.drive.Cols
	// A row of J is preceded by the derivatives for the initial state, and followed by the error.
	width := n + unknowns + 1
	f, seen := s.closed(), new(dense.Mat).Mul(&s.whitener, &s.c)
	total, own, rows := dense.New(width, width), dense.New(width, width), dense.New(block*p, width)
	psi, later := new(dense.Mat), new(dense.Mat)
	for at, r := range d.runs {
		psi.Shape(p*(1+signals), n).Zero()
		for o := range p {
			copy(psi.Row(o*(1+signals)), seen.Row(o))
		}
		filled := 0
		own.Zero()
		s.filter(r, s.skip(), s.starts[at], func(k int, _, values []float64) bool {
			for o := 0; o < p && !r.missing[k]; o++ {
				row := rows.Row(filled)
				for j := range 1 + signals {
					from := psi.Data[(o*(1+signals)+j)*psi.Stride:][:n]
					for i, v := range from {
						row[j*n+i] = v
					}
				}
				for entry := range s.mixings() {
					row[n*(1+signals)+entry] = s.whitener.At(o, entry/p) * values[entry%p]
				}
				row[width-1] = dense.Dot(s.whitener.Row(o), values[p:])
				filled++
			}
			if filled == rows.Rows {
				own.AddMulT(1, &rows, &rows)
				filled = 0
				flushTiny(psi.Data)
			}
			psi, later = later.Mul(psi, f), psi
			for o := range p {
				fed := seen.Row(o)
				for j, v := range values {
					into := psi.Data[(o*(1+signals)+1+j)*psi.Stride:][:n]
					for i, c := range fed {
						into[i] += v * c
					}
				}
			}
			return true
		})
		clear(rows.Data[filled*rows.Stride:])
		own.AddMulT(1, &rows, &rows)
		eliminate(&own, n)
		dense.Axpy(1, own.Data, total.Data)
	}
	return matrix.Block(new(dense.Mat), &total, n, n, unknowns, unknowns), total.Row(width - 1)[n : width-1]
}

// flushTiny clears what has faded, since arithmetic on subnormal numbers is slow.
func flushTiny(values []float64) {
	for i, v := range values {
		if math.Abs(v) < 1e-30 {
			values[i] = 0
		}
	}
}

// eliminate takes the first unknowns out of a Gram matrix.
func eliminate(gram *dense.Mat, count int) {
	const prior, rounding = 1e-2, 1e-13
	for i := range count {
		gram.Add(i, i, prior+rounding*gram.At(i, i))
	}
	for i := range count {
		for j := i + 1; j < gram.Rows && gram.At(i, i) > 0; j++ {
			dense.Axpy(-gram.At(j, i)/gram.At(i, i), gram.Row(i), gram.Row(j))
		}
	}
}

// addSlowness adds the slope and the curvature of the penalty, which are those of a logarithmic barrier.
func (s *scored) addSlowness(gram *dense.Mat, pull []float64) {
	const nudge = 1e-7
	n, p := s.order(), s.c.Rows
	here, step, slope := s.slowness(), make([]float64, len(pull)), make([]float64, len(pull))
	for i := range n * p { // F gains (L − ΔK)C
		step[i] = nudge
		if change := s.moved(step).slowness() - here; !math.IsInf(change, 0) {
			slope[i], slope[n*p+i] = change/nudge, -change/nudge
		}
		step[i] = 0
	}
	dense.Axpy(-0.5, slope, pull)
	for i, v := range slope {
		dense.Axpy(0.5*v/slownessWeight, slope, gram.Row(i))
	}
}

const (
	firstDamping, leastDamping, mostDamping = 1e-5, 1e-13, 1e4
	// settled is the gain in the loss below which an iteration was the last. The criterion's unit is about 8.
	settled = 0.05
)

// damped returns the Cholesky factor of a Gram matrix with its diagonal raised, or nil.
func damped(gram *dense.Mat, damping float64) *dense.Mat {
	const least = 1e-6
	factor := new(dense.Mat).CopyOf(gram)
	for i := range factor.Rows {
		factor.Add(i, i, damping*(math.Abs(gram.At(i, i))+least)+least)
	}
	if !factor.Cholesky() {
		return nil
	}
	return factor
}

// refine lowers the loss by Levenberg and Marquardt's method. It gives up once it cannot hope to reach the goal.
func (d *data) refine(ctx context.Context, s *scored, iterations int, goal float64) *scored {
	const hopes = 10
	for ; iterations > 0 && !math.IsInf(s.loss, 1) && ctx.Err() == nil; iterations-- {
		gram, pull := d.normalEquations(s)
		s.addSlowness(gram, pull)
		better := s
		for damping := s.damping; better == s && damping < mostDamping; damping *= 20 {
			factor := damped(gram, damping)
			if factor == nil {
				continue
			}
			step := solve(factor, append([]float64{}, pull...))
			if dense.Dot(step, pull) < settled/2 {
				break
			}
			if tried := d.score(s.moved(step), s.skip(), &s.whitener); tried.loss < s.loss {
				better, tried.damping = tried, max(damping/10, leastDamping)
			}
		}
		gained := s.loss - better.loss
		if s = better; gained < settled && s.damping < firstDamping/1e3 || gained == 0 || s.loss-hopes*gained > goal {
			break
		}
	}
	return s
}
