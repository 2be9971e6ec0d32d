// Package challenge tries a law on a rival model of the data, and on the plants that the data cannot tell from that
// model. It leaves out the law's limits and its nominal motion.
package challenge

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/ident"
	"lqtui/internal/dense"
	"lqtui/internal/linear"
	"lqtui/internal/par"
)

// Draws is the number of plants that are drawn. The second worst of 39 is the 95% point.
const Draws = 39

// Plant is a model with the state that it starts from.
type Plant struct {
	linear.System
	Start []float64
}

// Rival is another account of the same data.
type Rival struct {
	Plant
	// Draw gives number i of the plants that the data allow. It is nil if they are exact.
	Draw func(i int, random *rand.Rand) Plant
	// Sizes are those of the measured signals.
	Sizes []float64
	// Drift is a rate of growth, for each step, that is too slow to count against a drawn plant.
	Drift float64
	// Least, if given, finds the least cost on the rival, or 0 if there is none.
	Least func() float64
}

// Of is the rival that a challenger makes, from a start at x0 with so much of a history known. So many of its first
// inputs are disturbances, which x0 ends with.
func Of(c *ident.Challenger, x0 []float64, history, disturbances int) Rival {
	startOn := func(p *ident.Predictor) []float64 {
		z, narrow, wide := p.Rest(x0[:p.States], nil), p.System(), p.Measuring(disturbances).System()
		p.Past(z, history)
		start := wide.Rest(x0, nil)
		for lag := 1; lag <= p.History; lag++ {
			copy(start[wide.State(lag):], z[narrow.State(lag):][:p.States])
			copy(start[wide.Input(lag):], z[narrow.Input(lag):][disturbances:p.Inputs])
		}
		return start
	}
	r := Rival{Plant: Plant{c.Measuring(disturbances).System(), startOn(c.Predictor)}, Sizes: c.Deviations[:c.States]}
	if start := startOn(c.Likeliest); !c.Choice.Exact {
		r.Draw = func(_ int, random *rand.Rand) Plant {
			return Plant{c.Likeliest.Draw(random).Measuring(disturbances).System(), start}
		}
	}
	return r
}

// Costing prices runs of so many steps.
type Costing struct {
	Steps int
	Price func(run linear.Motion) float64
}

// Result is what a law does on a rival.
type Result struct {
	// Radius is that of the closed loop under the first period's gains, and 0 for a plant with no period.
	Radius float64
	// Cost is the law's, Open that of no control, and Least the rival's own optimum. Least is 0 if there is none.
	Cost, Open, Least float64
	// Unstable is the share of the drawn plants on which the loop is unstable. HighCost is the cost that 95% of them
	// stay under.
	Unstable, HighCost float64
}

// Regret is the cost over the least that the rival allows, and 1 if that is not known.
func (r Result) Regret() float64 {
	if !(r.Least > 0) {
		return 1
	}
	return r.Cost / r.Least
}

// Run closes the loop on a rival of the given period.
func Run(ctx context.Context, law linear.System, rival Rival, period int, costing Costing) (Result, error) {
	var result Result
	cyclic := period > 0 && len(law.Out) >= period
	tasks := []func(){
		func() {
			if rival.Least != nil {
				result.Least = rival.Least()
			}
		},
		func() {
			result.Cost = costing.Cost(law, rival.Plant)
			result.Open = costing.Cost(linear.Open(law.States, law.Inputs), rival.Plant)
			if cyclic {
				result.Radius = Radius(rival.System, law, period)
			}
		},
	}
	costs, unstable := make([]float64, Draws), make([]float64, Draws)
	for i := 0; i < Draws && rival.Draw != nil; i++ {
		tasks = append(tasks, func() {
			random := rand.New(rand.NewPCG(uint64(i), 0xc4a11))
			drawn := rival.Draw(i, random)
			costs[i] = costing.Cost(law, drawn)
			// A run is far quicker than the radius, but takes the transient of a drift for growth.
			if cyclic && grows(drawn.System, law.Cycle(period), rival.Sizes, random) &&
				(rival.Drift == 0 || Radius(drawn.System, law, period) > 1+rival.Drift) {
				unstable[i] = 1
			}
		})
	}
	work := float64(len(tasks) * costing.Steps * rival.Size() * (law.States + law.Inputs))
	par.Do(par.Workers(len(tasks), 10*work), len(tasks), func(_, i int) {
		if ctx.Err() == nil {
			tasks[i]()
		}
	})
	slices.Sort(costs)
	result.Unstable, result.HighCost = floats.Sum(unstable)/Draws, max(result.Cost, costs[Draws-2])
	return result, ctx.Err()
}

// Radius is the factor by which the slowest mode changes in a step, under a law's gains for the first period.
func Radius(plant, law linear.System, period int) float64 {
	closed := linear.Close(plant, law, period)
	return ident.Model(closed.Plant).Radius(closed.Gains)
}

// Cost is that of a law on a plant, from its start.
func (c Costing) Cost(law linear.System, plant Plant) float64 {
	n, m := plant.States, plant.Inputs
	run := linear.Motion{X: make([]float64, 0, n*(c.Steps+1)), U: make([]float64, 0, m*c.Steps)}
	replica, first := plant.From(slices.Clone(plant.Start)), plant.Start[:n]
	last, _ := linear.Roll(c.Steps, first, law.From(law.Start(first, plant.Held(first))).Answer,
		func(k int, x, u []float64) ([]float64, error) {
			run.X, run.U = append(run.X, x...), append(run.U, u...)
			return replica.Move(k, u), nil
		})
	run.X = append(run.X, last...)
	if cost := c.Price(run); !math.IsNaN(cost) {
		return cost
	}
	return math.Inf(1)
}

var errDecided = errors.New("the motion has clearly grown or died out")

// grows reports whether a loop's motion grows after a few random kicks of about the given sizes.
func grows(plant, law linear.System, sizes []float64, random *rand.Rand) bool {
	const (
		kicks, window, windows = 8, 100, 24
		// A change in energy by this factor settles the question early.
		decisive = 1e7
	)
	period := len(plant.Out)
	length := (max(window, plant.PastInputs, law.PastInputs) + period - 1) / period * period
	replica, scaled := plant.From(make([]float64, plant.Size())), make([]float64, plant.States)
	var energies []float64
	energy := 0.0
	_, decided := linear.Roll(windows*length, scaled, law.From(make([]float64, law.Size())).Answer,
		func(k int, _, u []float64) ([]float64, error) {
			next := replica.Move(k, u)
			for i, size := range sizes {
				if k < kicks {
					next[i] += size * random.NormFloat64()
				}
				scaled[i] = next[i] / max(size, math.SmallestNonzeroFloat64)
			}
			if energy += dense.Dot(scaled, scaled); (k+1)%length > 0 {
				return next, nil
			}
			energies, energy = append(energies, energy), 0
			if latest := energies[len(energies)-1]; !(latest < decisive*energies[0]) || latest < energies[0]/decisive {
				return next, errDecided
			}
			return next, nil
		})
	if decided != nil {
		return !(energies[len(energies)-1] < energies[0])
	}
	const third = windows / 3
	return floats.Sum(energies[2*third:]) > floats.Sum(energies[third:2*third])
}
