package plan

import (
	"fmt"
	"math"

	"lqtui/core/lq"
	"lqtui/internal/matrix"
)

// illPosed is an error that matches [lq.ErrInvalid] without repeating its words.
type illPosed string

func (e illPosed) Error() string { return string(e) }
func (e illPosed) Unwrap() error { return lq.ErrInvalid }

func (p *Problem) validate() error {
	err := p.Cost.Validate()
	if err != nil {
		return err
	}
	err = p.validatePlant()
	if err != nil {
		return err
	}
	n, m := p.Cost.Dims()
	for _, motion := range []lq.Motion{p.Target, p.Lower, p.Upper} {
		if len(motion.X)%n != 0 || len(motion.U)%m != 0 {
			return illPosed(fmt.Sprintf("each sample of a target or a limit needs %d states or %d inputs", n, m))
		}
	}
	if !matrix.Finite(p.Target.X) || !matrix.Finite(p.Target.U) {
		return illPosed("the target is not finite")
	}
	for k := range p.Cost.Horizon {
		for i := range n {
			if isEmpty(between(p.Lower.X, p.Upper.X, k+1, i, n)) {
				return illPosed(fmt.Sprintf("no value lies between the limits of state %d at k = %d", i+1, k+1))
			}
		}
		for i := range m {
			if isEmpty(between(p.Lower.U, p.Upper.U, k, i, m)) {
				return illPosed(fmt.Sprintf("no value lies between the limits of input %d at k = %d", i+1, k))
			}
		}
	}
	return nil
}

func (p *Problem) validatePlant() error {
	n, m := p.Cost.Dims()
	states := len(p.Initial)
	if len(p.Model) == 0 {
		return illPosed("the plan needs a model")
	}
	if states < n || !matrix.Finite(p.Initial) {
		return illPosed("the initial state needs a finite number for each state of the model")
	}
	for k, e := range p.Model {
		if e == nil || e.RawMatrix().Rows != states || e.RawMatrix().Cols != states+m {
			return illPosed(fmt.Sprintf("the model at k = %d does not fit %d initial states and %d inputs",
				k, states, m))
		}
		for i := range states {
			if !matrix.Finite(e.RawRowView(i)) {
				return illPosed(fmt.Sprintf("the model at k = %d is not finite", k))
			}
		}
	}
	for k, c := range p.Offsets {
		if len(c) != states && len(c) != n || !matrix.Finite(c) {
			return illPosed(fmt.Sprintf("the constant term at k = %d needs %d finite numbers", k, states))
		}
	}
	return nil
}

func isEmpty(r lq.Range) bool {
	return !(r.Low <= r.High) || math.IsInf(r.Low, 1) || math.IsInf(r.High, -1)
}

// sample is entry i at step k of a series of samples of the given size, whose last one holds.
func sample(series []float64, k, i, size int, absent float64) float64 {
	if len(series) == 0 {
		return absent
	}
	return series[min(k*size, len(series)-size)+i]
}

// between is the range that two series of limits leave to entry i at step k.
func between(lower, upper []float64, k, i, size int) lq.Range {
	return lq.Range{Low: sample(lower, k, i, size, math.Inf(-1)), High: sample(upper, k, i, size, math.Inf(1))}
}
