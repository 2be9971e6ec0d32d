package lq

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/internal/challenge"
	"lqtui/internal/linear"
	"lqtui/internal/par"
)

// Confidence is the share of the truth that [Bands] are meant to cover.
const Confidence = 0.95

// Bands are the confidence bands that noise leaves about a design.
type Bands struct {
	// Low and High bound each entry of the optimal K(k), step after step and row by row.
	Low, High []float64
	// Relative is the bands' half width over the gains' own size, in scaled units.
	Relative float64
	// CostLow and CostHigh bound what the design's own gains will cost from x0. CostHigh may be
	// infinite.
	CostLow, CostHigh float64
	Draws             int
}

// Resample draws plants that the noisy data cannot tell from the fit, designs for each, and
// runs the given gains on each. It returns nil if the data look exact, have a history, or are too large for it
// to be quick. The draws depend on nothing but the fit.
func (f *Fit) Resample(ctx context.Context, cost Cost, gains []*mat.Dense, x0 []float64) (*Bands, error) {
	n, m := cost.Dims()
	p := float64(n + m)
	work := float64(cost.Horizon) * (20*p*p*p + 4000)
	// With 40j − 1 draws, the j-th from each end bound exactly 95%.
	tail := int(min(3, 1e9/(40*work)))
	if tail == 0 && work < 2e8 {
		tail = 1
	}
	if f.Noise == nil || f.History > 0 || tail == 0 || len(f.Ident().Partial()) > 0 {
		return nil, nil
	}
	if err := f.Ident().Covers(cost.Horizon); err != nil {
		return nil, err
	}
	ref, err := newReference(ctx, f.Model, cost)
	if err != nil {
		return nil, err
	}
	law := (&Controller{States: n, Inputs: m, Gains: gains}).Linear()
	costing := challenge.Costing{Steps: cost.Horizon, Price: cost.Of}
	s := &Bands{Draws: 40*tail - 1}
	draw, drawn, costs := f.Ident().Sampler(), make([][]*mat.Dense, s.Draws), make([]float64, s.Draws)
	par.Do(par.Workers(s.Draws, work*float64(s.Draws)), s.Draws, func(_, i int) {
		if ctx.Err() != nil {
			return
		}
		model := draw(rand.New(rand.NewPCG(uint64(i), 0x5eed)))
		plant := challenge.Plant{System: linear.PlantOf(law.Layout, model), Start: x0}
		costs[i], drawn[i] = costing.Cost(law, plant), ref.Gains
		if other, err := newReference(ctx, model, cost); err == nil {
			drawn[i] = other.Gains
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	slices.Sort(costs)
	s.CostLow, s.CostHigh = costs[tail-1], costs[s.Draws-tail]
	values, width, size := make([]float64, s.Draws), 0.0, math.SmallestNonzeroFloat64
	for k, scales := range ref.scales {
		for entry, gain := range ref.Gains[k].RawMatrix().Data {
			for i := range values {
				values[i] = drawn[i][k].RawMatrix().Data[entry]
			}
			slices.Sort(values)
			low, high, unit := values[tail-1], values[s.Draws-tail], scales[n+entry/n]/scales[entry%n]
			s.Low, s.High = append(s.Low, low), append(s.High, high)
			width, size = math.Hypot(width, unit*(high-low)/2), math.Hypot(size, unit*gain)
		}
	}
	s.Relative = min(width/size, unusable)
	return s, nil
}
