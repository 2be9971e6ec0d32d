package study

import (
	"context"
	"math"
	"slices"
	"sync"

	"lqtui/core/ident"
	"lqtui/core/lq"
)

// tests are the parts of an analysis that take further fits. Each is made when it is first asked for, and then
// serves every design from the same data.
type tests struct {
	choice        cached[ident.HistoryChoice]
	validation    cached[*ident.Validation]
	challenger    cached[*ident.Challenger]
	region        cached[*ident.Region]
	signalFigures cached[signalFigures]

	// surrogate is that of samples.
	learning  sync.Mutex
	samples   []lq.Run
	surrogate *ident.Surrogate
}

// cached holds a result once it has been made without an error, such as a cancellation.
type cached[T any] struct {
	mutex sync.Mutex
	made  bool
	value T
}

func (c *cached[T]) get(makeIt func() (T, error)) (T, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	var err error
	if !c.made {
		c.value, err = makeIt()
		c.made = err == nil
	}
	return c.value, err
}

// historyChoice does not depend on the centre, since every length is tried with a constant term.
func (t *tests) historyChoice(ctx context.Context, data lq.Ensemble, horizon int) (ident.HistoryChoice, error) {
	return t.choice.get(func() (ident.HistoryChoice, error) { return ident.ChooseHistory(ctx, data, horizon) })
}

// Validation is how the fit predicts held-out data, about the centre. It is nil if none can be spared. The first
// call fits again, so it belongs in the background.
func (a *Analysis) Validation(ctx context.Context) (*ident.Validation, error) {
	return a.tests.validation.get(func() (*ident.Validation, error) { return a.Fit.Ident().Validate(ctx) })
}

func (a *Analysis) challenger(ctx context.Context) (*ident.Challenger, error) {
	return a.tests.challenger.get(func() (*ident.Challenger, error) {
		data, horizon := *a.Fit.Data(), a.Problem.Cost.Horizon
		choice, err := a.tests.historyChoice(ctx, data, horizon)
		if err != nil {
			return nil, err
		}
		return ident.NewChallenger(ctx, data, horizon, a.Fit.History, choice), ctx.Err()
	})
}

func (a *Analysis) region() (*ident.Region, error) {
	if a.outdated {
		return a.Fit.Ident().ApproximateRegion(a.Measured())
	}
	return a.tests.region.get(func() (*ident.Region, error) { return a.Fit.Ident().Region(a.Measured()) })
}

// signalFigures describe the states and inputs in the data.
type signalFigures struct {
	means, deviations []float64
	// reach is how far each input gets from its mean.
	reach []float64
	// pace is the [ident.Ensemble.InputPace] of the slowest input.
	pace    float64
	slowest int
}

func (t *tests) signals(data *lq.Ensemble) signalFigures {
	figures, _ := t.signalFigures.get(func() (f signalFigures, _ error) {
		f.means, f.deviations = data.Moments()
		f.pace, f.slowest = data.InputPace()
		f.reach = make([]float64, data.Inputs)
		for _, run := range data.Runs {
			for at, u := range run.U {
				i := at % data.Inputs
				f.reach[i] = max(f.reach[i], math.Abs(u-f.means[data.States+i]))
			}
		}
		return f, nil
	})
	return figures
}

func (t *tests) surrogateOf(ctx context.Context, data lq.Ensemble) (*ident.Surrogate, error) {
	t.learning.Lock()
	defer t.learning.Unlock()
	if !slices.EqualFunc(t.samples, data.Runs, func(a, b lq.Run) bool { return slices.Equal(a.X, b.X) }) {
		surrogate, err := ident.FitSurrogate(ctx, data)
		if err != nil {
			return nil, err
		}
		t.samples, t.surrogate = data.Runs, surrogate
	}
	return t.surrogate, nil
}
