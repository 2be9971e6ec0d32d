package design

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/plan"
	"lqtui/internal/law"
	"lqtui/internal/linear"
)

// Unless a model has a smaller form, the gains are designed for its whole state z, followed by any sums.

// pastInputs is the fewest that the law must remember for the task.
func (t *Task) pastInputs() int {
	if t.ChangeWeight != nil {
		return 1
	}
	return 0
}

// remembering is a model's layout, with the past inputs that the task needs.
func (t *Task) remembering(system linear.System) linear.Layout {
	system.PastInputs = max(system.PastInputs, t.pastInputs())
	return system.Layout
}

// matrices is a model's [A B], for that layout.
func (t *Task) matrices(system linear.System) lq.Model {
	if layout := t.remembering(system); layout != system.Layout {
		return system.MatricesWithin(layout, len(system.Out))
	}
	return system.Matrices()
}

// costOn is the cost for a layout's z, given that for its measured signals.
func (t *Task) costOn(layout linear.Layout, cost lq.Cost) lq.Cost {
	cost = cost.Widened(layout.Size() - layout.States)
	for i := 0; t.ChangeWeight != nil && i < layout.Inputs; i++ {
		for j := range layout.Inputs {
			weight, now, before := t.ChangeWeight.At(i, j), layout.Input(0), layout.Input(1)
			for _, stage := range cost.Stage {
				stage.SetSym(before+i, now+j, -weight)
				if j >= i {
					stage.SetSym(before+i, before+j, weight)
					stage.SetSym(now+i, now+j, stage.At(now+i, now+j)+weight)
				}
			}
		}
	}
	return cost
}

// wholeProgram is [Model.program] for z. In steady state a disturbance that lasted would have no finite cost, so there
// it lasts one step: see [Design.feedForward].
func (t *Task) wholeProgram(system linear.System, integralWeights []float64) (lq.Model, lq.Cost) {
	model := t.matrices(system)
	if t.Steady && t.Disturbances > 0 {
		model = slices.Clone(model)
		for k, e := range model {
			model[k] = mat.DenseCopyOf(e)
			for i := system.States - t.Disturbances; i < system.States; i++ {
				model[k].Set(i, i, 0)
			}
		}
	}
	return lq.WithSums(model, t.Integral[:len(integralWeights)]),
		t.costOn(t.remembering(system), t.Cost).WithSums(integralWeights)
}

// realiseWhole is [Model.realise] for z, but for any observer.
func (d *Design) realiseWhole(system linear.System) {
	f, t, layout := d.Law, d.Task, d.Task.remembering(system)
	f.Gains, f.History = d.Gains, law.History{PastStates: layout.PastStates, PastInputs: layout.PastInputs}
	if f.PastInputs > 0 && t.Steady && t.Wish.Given != nil {
		f.Resting = d.plant().RestingInput()
	}
	n, m := t.Dims()
	weights := make([]float64, m)
	for i := range weights {
		weights[i] = t.Cost.At(0).At(n+i, n+i)
	}
	f.Sums = law.Sums{
		States: t.Integral, Through: law.ActsThrough(f.Gains[0], len(t.Integral), weights), Timid: t.Outdated,
	}
	if t.Steady && t.Disturbances > 0 {
		d.feedForward()
	}
}

// feedForward corrects the gains on the present disturbances, so that the plant settles where it should if they last.
func (d *Design) feedForward() {
	f, t := d.Law, d.Task
	d.held = mat.NewDense(f.Inputs, f.Layout().Size(), nil)
	for at, motion := range t.rejecting(d.plant(), t.Disturbances) {
		column := f.States - t.Disturbances + at
		d.held.SetCol(column, motion.U[:f.Inputs])
		for k, gain := range f.Gains {
			gain.SetCol(column, floats.AddTo(make([]float64, f.Inputs), mat.Col(nil, column, gain), f.Lacks(motion, k)))
		}
	}
}

// rejecting gives the steady motion that a plant should settle in, when each of its last so many states is held at 1.
func (t *Task) rejecting(p plan.Plant, held int) []lq.Motion {
	n, _ := t.Dims()
	fixed, given := slices.Clone(t.Integral), make([]bool, p.States+p.Inputs)
	copy(given[:n], t.Wish.Given)
	for state := p.States - held; state < p.States; state++ {
		fixed = append(fixed, state)
	}
	for _, state := range fixed {
		given[state] = true
	}
	cost := t.Cost.Widened(p.States - n)
	p.Weights = cost.At(0)
	steady := plan.NewSteady(p, cost, fixed)
	var motions []lq.Motion
	for _, state := range fixed[len(t.Integral):] {
		motions = append(motions, steady.Slope(given, state))
	}
	return motions
}
