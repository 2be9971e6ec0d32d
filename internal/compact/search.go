package compact

import (
	"context"
	"fmt"
	"math"
	"slices"

	"lqtui/internal/dense"
	"lqtui/internal/par"
)

// search finds the best predictor of each order.
type search struct {
	*data
	// free says which delays are to be found. origins are the delays from which every order sets out.
	free    []bool
	origins [][]int
	highest int

	subspaces map[string]*subspace
}

const (
	// A first predictor gets so many iterations to show its worth, and the best one so many more.
	trialIterations, fullIterations = 8, 40
	// patience is how many orders in a row may fail to help, for each output. A resonance needs two states at once,
	// and may hide behind a third.
	patience = 3
)

func newSearch(ctx context.Context, d *data, known Structure) *search {
	const statesEach, samplesEach = 4, 10
	s := &search{data: d, subspaces: map[string]*subspace{}}
	shortest := slices.Clone(known.Delays)
	for j, delay := range shortest {
		s.free, shortest[j] = append(s.free, delay < 0), max(delay, 0)
	}
	s.origins = [][]int{shortest, s.scanDelays(ctx, shortest, s.free)}
	affordable := d.samples(0) * d.outputs / (samplesEach * (2*d.outputs + d.inputs))
	s.highest = max(1, min(statesEach*(d.outputs+1), MaxOrder, affordable), min(known.Order+1, affordable), known.Order)
	return s
}

// criterion is the Bayesian information criterion.
func (d *data) criterion(s *scored) float64 {
	coefficients := s.order() * (2*d.outputs + d.inputs)
	return s.loss + float64(coefficients)*math.Log(float64(d.samples(0)))
}

// lead is how much lower a's criterion is than b's, on the samples that both predict.
func (d *data) lead(a, b *scored) float64 {
	if math.IsInf(a.loss, 1) || math.IsInf(b.loss, 1) {
		return math.Copysign(math.Inf(1), min(b.loss, math.MaxFloat64/2)-a.loss)
	}
	if a.skip() < b.skip() {
		a = d.score(a.predictor, b.skip(), &a.whitener)
	} else if b.skip() < a.skip() {
		b = d.score(b.predictor, a.skip(), &b.whitener)
	}
	return d.criterion(b) - d.criterion(a)
}

// orders returns the best predictor of each order from 1 up, and the position of the best of all. It goes on to at
// least the given order. An order of which no predictor was found has an infinite loss.
func (s *search) orders(ctx context.Context, least int) (found []*scored, best int) {
	for n := 1; n <= s.highest && ctx.Err() == nil; n++ {
		if n > max(least+1, best+patience+s.outputs) {
			break
		}
		var firsts []*predictor
		origins := s.origins
		if n > 1 && !math.IsInf(found[best].loss, 1) {
			origins = append(slices.Clip(origins), found[best].delays)
		}
		for at, delays := range origins {
			if slices.IndexFunc(origins, func(other []int) bool { return slices.Equal(other, delays) }) == at {
				firsts = append(firsts, s.subspace(delays).predictor(n))
			}
		}
		if n > 1 && !math.IsInf(found[n-2].loss, 1) {
			firsts = append(firsts, found[n-2].grown(0.5), found[n-2].grown(0.97))
		}
		goal := math.Inf(1)
		if n > 1 {
			goal = found[n-2].loss
		}
		winner := s.refine(ctx, s.bestOf(ctx, firsts, math.Inf(1)), fullIterations, goal)
		found = append(found, s.walk(ctx, winner))
		if s.lead(found[n-1], found[best]) > 0 {
			best = n - 1
		}
	}
	// An order may have missed the delays that a later one found, and be enough with them, or with a sample more.
	for n := best; n > 0 && !math.IsInf(found[n-1].loss, 1); n-- {
		moved, longer := found[n-1].clone(), slices.Clone(found[best].delays)
		moved.delays = found[best].delays
		for j, free := range s.free {
			if free {
				longer[j] = min(longer[j]+1, s.longestDelay())
			}
		}
		again := s.bestOf(ctx,
			[]*predictor{moved, s.subspace(moved.delays).predictor(n), s.subspace(longer).predictor(n)}, math.Inf(1))
		if again = s.refine(ctx, again, fullIterations, found[n-1].loss); s.lead(again, found[n-1]) > 0 {
			found[n-1] = again
		}
		if s.lead(found[n-1], found[best]) <= 0 {
			break
		}
		best = n - 1
	}
	return found, best
}

func (s *search) subspace(delays []int) *subspace {
	key := fmt.Sprint(delays)
	if _, made := s.subspaces[key]; !made {
		s.subspaces[key] = newSubspace(s.data, delays, s.highest)
	}
	return s.subspaces[key]
}

// bestOf gives each predictor a few iterations, and returns the best. Some may be nil.
func (d *data) bestOf(ctx context.Context, firsts []*predictor, goal float64) *scored {
	firsts = slices.DeleteFunc(firsts, func(p *predictor) bool { return p == nil })
	tried := make([]*scored, len(firsts))
	par.Do(par.Workers(len(firsts), 1e3*float64(d.samples(0))), len(firsts), func(_, i int) {
		tried[i] = d.refine(ctx, d.score(firsts[i], firsts[i].skip(), nil), trialIterations, goal)
	})
	best := &scored{loss: math.Inf(1)}
	for _, s := range tried {
		if d.lead(s, best) > 0 {
			best = s
		}
	}
	return best
}

// grown has one more state, which nothing drives yet, so that it predicts just as well.
func (p *predictor) grown(pole float64) *predictor {
	n := p.order()
	larger := &predictor{
		a: dense.New(n+1, n+1), c: dense.New(p.c.Rows, n+1), drive: dense.New(n+1, p.drive.Cols), delays: p.delays,
	}
	for i := range n {
		copy(larger.a.Row(i), p.a.Row(i))
		copy(larger.drive.Row(i), p.drive.Row(i))
	}
	for o := range p.c.Rows {
		copy(larger.c.Row(o), p.c.Row(o))
	}
	larger.a.Set(n, n, pole)
	larger.c.Set(n%p.c.Rows, n, 0.1)
	return larger
}

// walk moves the delays for as long as that helps, in strides that double while they do.
func (s *search) walk(ctx context.Context, from *scored) *scored {
	// A longer delay must gain this much, since one that is too short costs only a state.
	const margin = 2
	if math.IsInf(from.loss, 1) {
		return from
	}
	visited := map[string]bool{fmt.Sprint(from.delays): true}
	for moved := true; moved; {
		moved = false
		for j := range s.free {
			for stride := 1; s.free[j] && stride > 0 && ctx.Err() == nil; {
				var firsts []*predictor
				for _, delay := range []int{from.delays[j] - stride, from.delays[j] + stride} {
					other := from.clone()
					other.delays[j] = delay
					if key := fmt.Sprint(other.delays); delay >= 0 && delay <= s.longestDelay() && !visited[key] {
						firsts, visited[key] = append(firsts, other), true
					}
				}
				if tried := s.bestOf(ctx, firsts, from.loss); s.lead(tried, from) > margin {
					from, stride = s.refine(ctx, tried, trialIterations, math.Inf(1)), 2*stride
					moved = len(s.free) > 1
				} else {
					stride /= 2
				}
			}
		}
	}
	return from
}
