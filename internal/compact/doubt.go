package compact

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/internal/challenge"
	"lqtui/internal/dense"
	"lqtui/internal/par"
)

// Drawn lists plants that the data cannot tell from the model. It is nil if they are exact.
func (f *Fit) Drawn() []*Model { return f.drawn() }

func (f *Fit) draw() []*Model {
	if f.Exact || f.factor == nil {
		return nil
	}
	const checked, tries = 5000, 12
	d, drawn, unknowns := f.data.liveliest(checked), make([]*Model, challenge.Draws), f.best.unknowns()
	lossOf := func(p *predictor) float64 { return d.score(p, f.best.skip(), &f.best.whitener).loss }
	least, directions := lossOf(f.best.predictor), make([][]float64, unknowns)
	workers := par.Workers(len(drawn), 1e4*float64(d.samples(0)))
	// Each direction is one standard deviation of the linearised fit, and should raise the loss by 4 at twice its
	// length. Where the fit is nearly flat, its curvature ends such a step far sooner.
	par.Do(workers, unknowns, func(_, j int) {
		const expected, tolerated = 4, 12
		step := make([]float64, unknowns)
		step[j] = 2
		backSubstitute(f.factor, step)
		for range tries {
			rise := lossOf(f.best.moved(step)) - least
			if rise <= tolerated {
				break
			}
			floats.Scale(max(math.Pow(expected/min(rise, 1e12), 0.25), 0.03), step)
		}
		directions[j] = floats.ScaleTo(step, 0.5, step)
	})
	allowed := least + float64(unknowns) + 5*math.Sqrt(2*float64(unknowns))
	par.Do(workers, len(drawn), func(_, i int) {
		random, step := rand.New(rand.NewPCG(uint64(i), 0xd4a3)), make([]float64, unknowns)
		for _, direction := range directions {
			floats.AddScaled(step, random.NormFloat64(), direction)
		}
		p := f.withDrift(f.best.moved(step))
		for try := 0; try < tries && !(lossOf(p) <= allowed); try++ {
			floats.Scale(0.7, step)
			p = f.withDrift(f.best.moved(step))
		}
		drawn[i] = f.data.inUnits(p, &f.best.noise, f.Disturbances)
	})
	return drawn
}

// Rivals are other models of the same data: first a richer one, and then any that the criterion can hardly tell from
// this one. They have been fitted to the samples on which the order was chosen.
func (f *Fit) Rivals() (rivals []*Model) {
	const hardly, richer = 6, 2
	own := slices.IndexFunc(f.Candidates, func(c Candidate) bool { return c.Order == f.Order() })
	best := own
	for at, c := range f.Candidates[own+1:] {
		if at == 0 || (at < richer || c.Excess == 0) && c.Excess < f.Candidates[best].Excess {
			best = own + 1 + at
		}
	}
	picked := []int{best}
	for at, c := range f.Candidates {
		if at != best && at != own && c.Excess < min(hardly, f.Candidates[own].Excess+hardly) {
			picked = append(picked, at)
		}
	}
	for _, at := range picked {
		s := f.found[f.Candidates[at].Order-1]
		s, _, _ = f.data.withDriftFreed(f.data.score(s.predictor, s.skip(), &s.whitener))
		rivals = append(rivals, f.data.inUnits(s.predictor, &f.best.noise, f.Disturbances))
	}
	return rivals
}

// Felt reports whether the data show that some input, not a disturbance, has an effect. A model that does without them
// must predict worse than chance would have it.
func (f *Fit) Felt(ctx context.Context) bool {
	const checked, searching = 5000, 20 // the search over the delays gives chance some more
	d, s := f.data.liveliest(checked), f.likeliest
	chance := d.score(s.predictor, s.skip(), &s.whitener).loss + searching +
		4*float64(s.order()*f.Inputs())
	still := *d
	still.runs = slices.Clone(d.runs)
	for i, r := range d.runs {
		still.runs[i].u = make([]float64, len(r.u))
		for at := 0; at < len(r.u); at += d.inputs {
			copy(still.runs[i].u[at:], r.u[at:at+f.Disturbances])
		}
	}
	return still.refine(ctx, still.score(s.predictor, s.skip(), &s.whitener), fullIterations,
		chance).loss > chance
}

// uncertainty is the factor of J'J at a minimum, or nil.
func (d *data) uncertainty(s *scored) *dense.Mat {
	const rounding = 1e-11
	gram, pull := d.normalEquations(s)
	s.addSlowness(gram, pull)
	return damped(gram, rounding)
}
