// Package sim runs plants: open-loop and closed-loop responses, and the experiments that
// give package lq its data.
//
// A [Plant] is [Linear] or [Nonlinear], made from expressions that a [Scope] compiles. A
// [Protocol] chooses initial states and inputs, and applies them on a [Testbed], which is a
// [Simulator] or an outside [Rig]. A [Task] runs a controller and adds up its cost.
package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
)

// Plant is a system in discrete time. It may be used from several goroutines.
type Plant interface {
	Dims() (states, inputs int)
	// Step sets next to x(k+1). The error is a [*Fault] if the plant is ill-defined at this
	// step, and matches [ErrDiverged] if only this state is outside its range.
	Step(k int, x, u, next []float64) error
}

// ErrDiverged is wrapped by errors about a state that has run away.
var ErrDiverged = errors.New("diverged")

// divergenceBound is the size at which a state has diverged: its square is still finite.
const divergenceBound = 1e100

// Fault is an entry of a plant that has no value at some step. It matches [lq.ErrInvalid].
type Fault struct {
	// Row and Col place the entry in [A B]. For an equation, Col is −1.
	Row, Col int
	K        int
	// Reason is a clause about the entry.
	Reason string
}

func (f *Fault) Error() string { return fmt.Sprintf("%s at k = %d", f.Reason, f.K) }

// Is makes a Fault match [lq.ErrInvalid].
func (f *Fault) Is(target error) bool { return target == lq.ErrInvalid }

func nonFiniteFault(e Expr, v float64, row, col, k int) *Fault {
	what := "is infinite"
	if math.IsNaN(v) {
		what = "is not a number"
	}
	return &Fault{Row: row, Col: col, K: k, Reason: fmt.Sprintf("%.60q %s", e.text, what)}
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func inRange(x []float64) error {
	for _, v := range x {
		if !(math.Abs(v) < divergenceBound) {
			return ErrDiverged
		}
	}
	return nil
}

// Linear is the plant x(k+1) = A(k)x(k) + B(k)u(k).
type Linear struct {
	n, m     int
	entries  []Expr
	interval float64
	uses     dependence

	cache     atomic.Pointer[lq.Model] // the steps worked out so far
	extending sync.Mutex
}

// NewLinear makes a plant from the entries of [A B], row by row, which use no signals. With
// a positive interval they are those of dx/dt = Ax + Bu, and the input is held.
func NewLinear(states, inputs int, entries []Expr, interval float64) *Linear {
	l := &Linear{n: states, m: inputs, entries: entries, interval: interval}
	for _, e := range entries {
		l.uses |= e.uses
	}
	l.cache.Store(&lq.Model{})
	return l
}

// Tabulated makes a plant from matrices, which repeat after the last.
func Tabulated(model lq.Model) *Linear {
	l := &Linear{}
	l.n, l.m = model.Dims()
	l.cache.Store(&model)
	return l
}

// Dims returns the numbers of states and inputs.
func (l *Linear) Dims() (states, inputs int) { return l.n, l.m }

// Model returns [A(k) B(k)] for the first steps. The caller must not change it.
func (l *Linear) Model(ctx context.Context, steps int) (lq.Model, error) {
	if l.uses == 0 && l.entries != nil {
		steps = 1
	}
	model := *l.cache.Load()
	if l.entries != nil && len(model) < steps {
		l.extending.Lock()
		defer l.extending.Unlock()
		model = *l.cache.Load()
		defer func() { l.cache.Store(&model) }()
		for len(model) < steps {
			e, err := l.discrete(len(model))
			if err = errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
			model = append(model, e)
		}
	}
	return slices.Clip(model[:min(steps, len(model))]), nil
}

// Step sets next to x(k+1).
func (l *Linear) Step(k int, x, u, next []float64) error {
	model, err := l.Model(context.Background(), k+1)
	if err != nil {
		return err
	}
	for i := range next {
		row := model.At(k).RawRowView(i)
		next[i] = floats.Dot(row[:l.n], x) + floats.Dot(row[l.n:], u)
	}
	return inRange(next)
}

func (l *Linear) evaluate(dst []float64, k int, t float64) error {
	at := point{k: float64(k), t: t}
	for i := range l.entries {
		dst[i] = l.entries[i].at(&at)
		if !finite(dst[i]) {
			return nonFiniteFault(l.entries[i], dst[i], i/(l.n+l.m), i%(l.n+l.m), k)
		}
	}
	return nil
}

// discrete works out [A(k) B(k)]. In continuous time it is the top of the transition matrix
// of the plant with its held input, whose generator is [A B; 0 0].
func (l *Linear) discrete(k int) (*mat.Dense, error) {
	n, p := l.n, l.n+l.m
	e := mat.NewDense(n, p, nil)
	if err := l.evaluate(e.RawMatrix().Data, k, float64(k)*l.interval); err != nil {
		return nil, err
	}
	if l.interval == 0 {
		return e, nil
	}
	held := mat.NewDense(n, p, nil)
	var err error
	if l.uses&onTime == 0 {
		err = exactHold(held, e, l.interval)
	} else {
		for i := range n {
			held.Set(i, i, 1)
		}
		err = integrate(held.RawMatrix().Data, float64(k)*l.interval, l.interval,
			func(t float64, y, rate []float64) error {
				if err := l.evaluate(e.RawMatrix().Data, k, t); err != nil {
					return err
				}
				mat.NewDense(n, p, rate).Mul(e.Slice(0, n, 0, n), mat.NewDense(n, p, y))
				for i := range n {
					floats.Add(rate[i*p+n:(i+1)*p], e.RawRowView(i)[n:])
				}
				return nil
			})
	}
	if errors.Is(err, ErrDiverged) {
		err = &Fault{Row: -1, Col: -1, K: k, Reason: "the plant is too fast for its dt to be integrated"}
	}
	return held, err
}

// Nonlinear is the plant x(k+1) = f(k, x, u), or dx/dt = f(t, x, u) with the input held.
type Nonlinear struct {
	m         int
	equations []Expr
	interval  float64
}

// NewNonlinear makes a plant from one equation for each state. With a positive interval
// they give the rates.
func NewNonlinear(inputs int, equations []Expr, interval float64) *Nonlinear {
	return &Nonlinear{m: inputs, equations: equations, interval: interval}
}

// Dims returns the numbers of states and inputs.
func (f *Nonlinear) Dims() (states, inputs int) { return len(f.equations), f.m }

// Step sets next to x(k+1).
func (f *Nonlinear) Step(k int, x, u, next []float64) error {
	at := point{k: float64(k), x: x, u: u}
	rates := func(t float64, y, rate []float64) error {
		at.t, at.x = t, y
		for i := range f.equations {
			rate[i] = f.equations[i].at(&at)
			if !finite(rate[i]) {
				return f.classifyFailure(i, rate[i], at)
			}
		}
		return nil
	}
	var err error
	if f.interval == 0 {
		err = rates(0, x, next)
	} else {
		copy(next, x)
		err = integrate(next, float64(k)*f.interval, f.interval, rates)
	}
	if err != nil {
		return err
	}
	return inRange(next)
}

// classifyFailure returns a Fault if the equation is undefined at this step for every state that it tries. Otherwise
// only this state is out of its range, and the error is ErrDiverged.
func (f *Nonlinear) classifyFailure(i int, value float64, at point) error {
	fault := nonFiniteFault(f.equations[i], value, i, -1, int(at.k))
	for _, size := range []float64{0, 0.0137, -0.0137, 1.37, 137} {
		probe := point{k: at.k, t: at.t}
		for j := range len(at.x) + len(at.u) {
			probe.x = append(probe.x, size/float64(j+1))
		}
		probe.u = probe.x[len(at.x):]
		if finite(f.equations[i].at(&probe)) {
			return fmt.Errorf("%w: %s there", ErrDiverged, fault.Reason)
		}
	}
	return fault
}

// TimeInvariant reports whether the equations use neither k nor t.
func (f *Nonlinear) TimeInvariant() bool {
	return !slices.ContainsFunc(f.equations, func(e Expr) bool { return e.uses&(onStep|onTime) != 0 })
}
