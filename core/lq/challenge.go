package lq

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/internal/dense"
	"lqtui/internal/par"
)

// challengeDraws is the number of plants drawn about a challenger. The second worst of 39 is its 95% point.
const challengeDraws = 39

// Challenge is what a controller's feedback does on an [ident.Challenger]. Costs are from x0, with the past
// that [ident.Predictor.Past] gives it, and leave out the limits and the nominal motion.
type Challenge struct {
	// Radius is that of the closed loop under the first period's gains, and 0 for a plant with no period.
	Radius float64
	// Cost is the controller's, Open that of no control, and Least the challenger's own optimum. Least is 0 if
	// there is none.
	Cost, Open, Least float64
	// Unstable is the share of the plants that the data cannot tell from the challenger on which the loop is
	// unstable. HighCost is the cost that 95% of them stay under.
	Unstable, HighCost float64
}

// Regret is the cost over the least that the challenger allows, and 1 if that is not known.
func (c Challenge) Regret() float64 {
	if !(c.Least > 0) {
		return 1
	}
	return c.Cost / c.Least
}

// Challenge closes the loop on a challenger of the given period, whose history is at least the controller's.
func (c *Controller) Challenge(
	ctx context.Context, challenger *ident.Challenger, period int, cost Cost, x0 []float64,
) (Challenge, error) {
	var result Challenge
	feedback, model := c.feedback(), challenger.Model()
	cyclic := period > 0 && len(c.Gains) >= period
	steady := *feedback
	steady.Gains, steady.Periodic = c.Gains[:min(period, len(c.Gains))], true
	costs, unstable := make([]float64, challengeDraws), make([]float64, challengeDraws)
	draws := challengeDraws
	if challenger.Choice.Exact {
		draws = 0
	}
	startOn := func(p *ident.Predictor) []float64 {
		z := p.Rest(x0, nil)
		p.Past(z, c.History)
		return z
	}
	start, likeliestStart := startOn(challenger.Predictor), startOn(challenger.Likeliest)
	tasks := []func(){
		func() {
			if len(c.Integrated) > 0 { // integral action is not meant to have the least cost
				return
			}
			// A challenger with no unique optimum still shows the loop's stability.
			if best, _ := SparseRiccati(ctx, model, cost.WithHistory(challenger.History)); best != nil &&
				best.Gains != nil {
				z := mat.NewVecDense(len(start), start)
				result.Least = mat.Inner(z, best.Value, z)
			}
		},
		func() {
			result.Cost = loopCost(challenger.Predictor, cost, feedback, start)
			result.Open = loopCost(challenger.Predictor, cost, &Controller{States: c.States, Inputs: c.Inputs}, start)
			if cyclic {
				result.Radius = c.close(model, c.Layout().Within(challenger.Layout)).Radius()
			}
		},
	}
	for i := range draws {
		tasks = append(tasks, func() {
			random := rand.New(rand.NewPCG(uint64(i), 0xc4a11))
			drawn := challenger.Likeliest.Draw(random)
			costs[i] = loopCost(drawn, cost, feedback, likeliestStart)
			if cyclic && grows(drawn, &steady, challenger.Deviations, random) {
				unstable[i] = 1
			}
		})
	}
	work := float64(len(tasks) * cost.Horizon * challenger.Size() * (c.States + c.Inputs))
	par.Do(par.Workers(len(tasks), 10*work), len(tasks), func(_, i int) {
		if ctx.Err() == nil {
			tasks[i]()
		}
	})
	slices.Sort(costs)
	result.Unstable, result.HighCost = floats.Sum(unstable)/challengeDraws, max(result.Cost, costs[challengeDraws-2])
	return result, ctx.Err()
}

// feedback is the controller with no nominal motion and no limits.
func (c *Controller) feedback() *Controller {
	linear := *c
	linear.Nominal, linear.Limits, linear.Resting, linear.SetPoint = Motion{}, nil, nil, nil
	return &linear
}

// Remembering is the same feedback, written for a longer history.
func (c *Controller) Remembering(history int) *Controller {
	longer := c.feedback()
	longer.History, longer.Gains, longer.SetPoint = history, nil, nil
	for k := range c.Gains {
		longer.Gains = append(longer.Gains, c.spread(k, longer.Layout().Size(), c.Layout().Within(longer.Layout())))
	}
	return longer
}

// spread is K(k) for a state of some size that has the controller's own at the given positions, and then its sums.
func (c *Controller) spread(k, size int, positions []int) *mat.Dense {
	gain := mat.NewDense(c.Inputs, size+len(c.Integrated), nil)
	for j, at := range positions {
		gain.SetCol(at, mat.Col(nil, j, c.Gain(k)))
	}
	for j := range c.Integrated {
		gain.SetCol(size+j, mat.Col(nil, len(positions)+j, c.Gain(k)))
	}
	return gain
}

// FeedbackLoop is one period of a plant, with the controller's sums in its state, and gains on that state.
type FeedbackLoop struct {
	Plant Model
	Gains []*mat.Dense
}

// Radius is the loop's spectral radius, for each step of the period.
func (l FeedbackLoop) Radius() float64 { return l.Plant.Radius(l.Gains) }

// Close closes the loop with the first gains on one period of a plant, whose state begins as the controller's
// [Controller.Layout] does.
func (c *Controller) Close(cycle Model) FeedbackLoop {
	return c.close(cycle, c.Layout().Within(c.Layout()))
}

func (c *Controller) close(cycle Model, positions []int) FeedbackLoop {
	size, _ := cycle.Dims()
	loop := FeedbackLoop{Plant: WithSums(cycle, c.Integrated)}
	for k := range cycle {
		loop.Gains = append(loop.Gains, c.spread(k, size, positions))
	}
	return loop
}

// loopCost is the cost of a controller on a predictor, from a start.
func loopCost(plant *ident.Predictor, cost Cost, controller *Controller, start []float64) float64 {
	n, m := cost.Dims()
	z, point, next := slices.Clone(start), make([]float64, n+m), make([]float64, n)
	total, fade := 0.0, 1.0
	running := controller.Reset()
	for k := range cost.Horizon {
		u := running.Step(z[:n])
		copy(point, z[:n])
		copy(point[n:], u)
		total += fade * Quadratic(cost.At(k), point, 0, n+m)
		fade *= cost.Discount
		plant.Next(k, z, u, next)
		plant.Advance(z, u, next)
	}
	total += fade * Quadratic(cost.Terminal, z, 0, n)
	if math.IsNaN(total) {
		return math.Inf(1)
	}
	return total
}

// grows reports whether a loop's motion grows after a few random kicks of about the given sizes.
func grows(plant *ident.Predictor, controller *Controller, sizes []float64, random *rand.Rand) bool {
	const (
		kicks, window, windows = 8, 100, 24
		// A change in energy by this factor settles the question early.
		decisive = 1e7
	)
	n := plant.States
	z, next, scaled := make([]float64, plant.Size()), make([]float64, n), make([]float64, n)
	running := controller.Reset()
	length := (window + len(plant.Rows) - 1) / len(plant.Rows) * len(plant.Rows)
	var energies [windows]float64
	for w := range energies {
		for k := w * length; k < (w+1)*length; k++ {
			u := running.Step(z[:n])
			plant.Next(k, z, u, next)
			for i, size := range sizes[:n] {
				if k < kicks {
					next[i] += size * random.NormFloat64()
				}
				scaled[i] = next[i] / max(size, math.SmallestNonzeroFloat64)
			}
			energies[w] += dense.Dot(scaled, scaled)
			plant.Advance(z, u, next)
		}
		if !(energies[w] < decisive*energies[0]) || energies[w] < energies[0]/decisive {
			return !(energies[w] < energies[0])
		}
	}
	const third = windows / 3
	return floats.Sum(energies[2*third:]) > floats.Sum(energies[third:2*third])
}
