package problem

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/sim"
)

// weight is one of the matrices of the cost, as it was written.
type weight struct {
	key        Key
	written    Matrix
	entries    []sim.Expr
	rows, cols int
	varies     bool
}

// Weight returns Q, R or Qf with its default filled in.
func (s *Spec) Weight(key Key) Value {
	switch {
	case s.Has(key):
		return s.Get(key)
	case key == CostQf:
		return s.Weight(CostQ)
	}
	return Number(1)
}

func (r *reader) weight(key Key, v Value, rows, cols int) weight {
	w := weight{key: key, written: r.matrix(key, v), rows: rows, cols: cols}
	if key == CostS {
		w.written = w.written.Shaped(rows, cols)
	}
	full := w.written
	if key != CostS {
		full = full.Diagonal(rows)
	}
	if full.Rows != rows || full.Cols != cols {
		shapes := fmt.Sprintf("a number, a list of %d for the diagonal, or ", rows)
		if key == CostS {
			shapes = ""
		}
		r.fail(key, fmt.Sprintf("it is %s, but must be %s%d×%d", w.written.size(), shapes, rows, cols))
	}
	w.entries = r.expressions(key, w.written, byStep)
	w.varies = slices.ContainsFunc(w.entries, func(e sim.Expr) bool { return !e.Constant() })
	return w
}

func (r *reader) evaluate(w weight, k int, interval float64) *mat.Dense {
	a := mat.NewDense(w.rows, w.cols, nil)
	for i, e := range w.entries {
		v := e.At(k, float64(k)*interval)
		if !finite(v) {
			r.failCell(w.key, w.written, i, fmt.Sprintf("%.60q is not a finite number at k = %d", e, k))
		}
		switch len(w.entries) {
		case w.rows * w.cols:
			a.Set(i/w.cols, i%w.cols, v)
		case 1:
			for j := range w.rows {
				a.Set(j, j, v)
			}
		default:
			a.Set(i, i, v)
		}
	}
	return a
}

func (r *reader) symmetric(w weight, k int, interval float64) *mat.SymDense {
	s, err := lq.Weight(r.evaluate(w, k, interval))
	if err != nil {
		when := ""
		if w.varies {
			when = fmt.Sprintf("at k = %d, ", k)
		}
		r.fail(w.key, fmt.Sprintf("%s%s %v", when, w.key.Short(), err))
		return mat.NewSymDense(w.rows, nil)
	}
	return s
}

func (r *reader) cost(p *Problem, previous *Problem) {
	r.newScope(p)
	n, m := p.Dims()
	outputs := len(p.Outputs()) // a disturbance has no cost
	q, rr := r.weight(CostQ, r.Weight(CostQ), outputs, outputs), r.weight(CostR, r.Weight(CostR), m, m)
	final, cross := q, weight{}
	if r.Has(CostQf) {
		final = r.weight(CostQf, r.Get(CostQf), outputs, outputs)
	}
	if v, isNumber := r.Get(CostS).Float(); r.Has(CostS) && (!isNumber || v != 0) {
		cross = r.weight(CostS, r.Get(CostS), outputs, m)
	}
	if r.err != nil {
		return
	}
	steps := 1
	if q.varies || rr.varies || cross.varies {
		steps = p.Cost.Horizon
	}
	if p.Steady {
		r.checkRepeats(p, q, rr, cross)
	}
	p.costPrint = r.fingerprint(r.Get(CostQ).TOML(), r.Get(CostR).TOML(), r.Get(CostS).TOML(),
		fmt.Sprint(outputs, ",", n, ",", m, ",", steps, ",", p.Interval))
	if p.costPrint == previous.costPrint {
		p.Cost.Stage = previous.Cost.Stage
	}
	var states, inputs *mat.SymDense
	for k := len(p.Cost.Stage); k < steps && r.err == nil; k++ {
		if k == 0 || q.varies {
			states = r.symmetric(q, k, p.Interval)
		}
		if k == 0 || rr.varies {
			inputs = r.symmetric(rr, k, p.Interval)
		}
		stage := mat.NewSymDense(n+m, nil)
		stage.CopySym(states)
		stage.SliceSym(n, n+m).(*mat.SymDense).CopySym(inputs)
		if cross.entries != nil {
			for i, v := range r.evaluate(cross, k, p.Interval).RawMatrix().Data {
				stage.SetSym(i/m, n+i%m, v)
			}
			if _, err := lq.Weight(mat.DenseCopyOf(stage)); err != nil {
				r.fail(CostS, fmt.Sprintf("at k = %d, [Q S; S' R] %v; make S smaller", k, err))
			}
		}
		p.Cost.Stage = append(p.Cost.Stage, stage)
	}
	p.Cost.Terminal = mat.NewSymDense(n, nil)
	p.Cost.Terminal.CopySym(r.symmetric(final, p.Cost.Horizon, p.Interval))
	if r.err != nil && r.err.Key == CostQ && len(p.Cost.Stage) == steps && q.varies {
		r.err.Message += " (Qf is Q at the horizon unless it is set)"
	}
}

// checkRepeats refuses weights that do not have the period of a steady state.
func (r *reader) checkRepeats(p *Problem, weights ...weight) {
	const periods, rounding = 50, 1e-9
	for _, w := range weights {
		for k := p.Period; w.varies && k < min(periods*p.Period, MaxHorizon) && r.err == nil; k++ {
			if !mat.EqualApprox(r.evaluate(w, k, p.Interval), r.evaluate(w, k%p.Period, p.Interval), rounding) {
				r.fail(w.key,
					fmt.Sprintf("it differs at k = %d from a whole number of periods earlier, "+
						"so there is no steady state; give a finite horizon", k))
			}
		}
	}
}
