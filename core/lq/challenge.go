package lq

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/internal/challenge"
	"lqtui/internal/linear"
)

// Challenge is what a controller's feedback does on an [ident.Challenger]. Costs are from x0, with the past
// that [ident.Predictor.Past] gives it, and leave out the limits and the nominal motion.
type Challenge = challenge.Result

// Challenge closes the loop on a challenger of the given period, whose history is at least the controller's.
func (c *Controller) Challenge(
	ctx context.Context, challenger *ident.Challenger, period int, cost Cost, x0 []float64,
) (Challenge, error) {
	rival := challenge.Of(challenger, x0, c.History, 0)
	if len(c.Integrated) == 0 { // integral action is not meant to have the least cost
		rival.Least = func() float64 {
			return cost.WithHistory(challenger.History).Least(ctx, challenger.Model(), rival.Start)
		}
	}
	return challenge.Run(ctx, c.Linear(), rival, period, challenge.Costing{Steps: cost.Horizon, Price: cost.Of})
}

// Least is the optimum from a start, on a model that may be large but mostly zeros. It is 0 if there is no unique one.
func (c Cost) Least(ctx context.Context, model Model, start []float64) float64 {
	best, _ := SparseRiccati(ctx, model, c)
	if best == nil || best.Gains == nil {
		return 0
	}
	z := mat.NewVecDense(len(start), start)
	return mat.Inner(z, best.Value, z)
}

// Of is the cost of a run that covers the horizon, from a target of zero.
func (c Cost) Of(run Motion) (total float64) {
	n, m := c.Dims()
	point, fade := make([]float64, n+m), 1.0
	for k := range c.Horizon {
		copy(point, run.X[k*n:(k+1)*n])
		copy(point[n:], run.U[k*m:])
		total += fade * Quadratic(c.At(k), point, 0, n+m)
		fade *= c.Discount
	}
	return total + fade*Quadratic(c.Terminal, run.X[c.Horizon*n:], 0, n)
}

// Remembering is the same feedback, written for a longer history.
func (c *Controller) Remembering(history int) *Controller {
	longer := &Controller{
		States: c.States, Inputs: c.Inputs, Periodic: c.Periodic, History: history, Integrated: c.Integrated,
	}
	still := ident.Predictor{Layout: longer.Layout(), Rows: Model{mat.NewDense(c.States, 1, nil)}}
	longer.Gains = linear.Close(still.System(), c.Linear(), len(c.Gains)).Gains
	return longer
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
	law := c.Linear()
	for !c.Periodic && len(law.Out) < len(cycle) {
		law.Out = append(slices.Clip(law.Out), c.Gain(len(cycle)))
	}
	closed := linear.Close(linear.PlantOf(law.Layout, cycle), law, len(cycle))
	return FeedbackLoop{closed.Plant, closed.Gains}
}
