package problem

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"lqtui/core/lq"
	"lqtui/core/sim"
)

func (r *reader) plant(p *Problem, table lq.Model, previous *Problem) {
	r.newScope(p)
	key, nonlinear := r.Equations()
	linear := r.Has(PlantA) || r.Has(PlantB)
	var parts []string
	switch {
	case nonlinear && linear || r.Has(PlantNext) && r.Has(PlantRate):
		r.fail(key, "a plant has A and B, or next, or rate; remove the others")
	case r.Has(PlantFile) && (linear || nonlinear || r.Has(PlantDt) || r.Has(PlantHidden)):
		r.fail(PlantFile, "a tabulated plant is in discrete time and has no other keys; remove them")
	case r.Has(PlantFile) && p.Disturbances != nil:
		r.fail(Disturbances, "a tabulated plant has none; write it as A and B")
	case r.Has(PlantFile):
		parts = r.tabulated(p, table)
	case nonlinear:
		parts = r.nonlinear(p, key)
	case linear:
		parts = r.linear(p)
	case r.Has(PlantHidden):
		r.fail(PlantHidden, "only a simulated plant can hide states; for logs, name the measured ones in states")
	default:
		return
	}
	if r.err != nil {
		return
	}
	if len(p.Hidden)+len(p.Disturbances) > 0 {
		parts = append(parts, fmt.Sprintf("%#v", p.written))
	}
	p.Fingerprint = r.fingerprint(append(parts, fmt.Sprint(len(p.States), ",", len(p.Inputs), ",", p.Interval))...)
	if p.Fingerprint == previous.Fingerprint && slices.Equal(p.Signals(), previous.Signals()) {
		p.Plant = previous.Plant
	}
}

func (r *reader) linear(p *Problem) []string {
	inputs, disturbances := len(p.Inputs), len(p.Disturbances)
	n, m := len(p.written)-disturbances, inputs+disturbances
	for _, key := range []Key{PlantA, PlantB} {
		if !r.Has(key) {
			r.fail(key, "it is missing; a linear plant needs both A and B")
		}
	}
	a, b := r.matrix(PlantA, r.Get(PlantA)), r.matrix(PlantB, r.Get(PlantB)).Shaped(n, m)
	if a.Rows != n || a.Cols != n {
		r.fail(PlantA,
			fmt.Sprintf("it is %d×%d, but must be square with a row for each state (%d×%d)", a.Rows, a.Cols, n, n))
	}
	if b.Rows != n || b.Cols != m {
		columns := "input"
		if disturbances > 0 {
			columns += " and then each disturbance"
		}
		r.fail(PlantB, fmt.Sprintf("it is %s, but must have a row for each state and a column for each %s (%d×%d)",
			b.size(), columns, n, m))
	}
	left, right := r.expressions(PlantA, a, byStep), r.expressions(PlantB, b, byStep)
	if r.err != nil {
		return nil
	}
	var entries []sim.Expr
	for _, i := range p.written {
		var row []sim.Expr
		if i < n {
			row = slices.Concat(left[i*n:(i+1)*n], right[i*m+inputs:(i+1)*m], right[i*m:][:inputs])
		} else { // a disturbance stays as it is
			cells := slices.Repeat([]string{"0"}, n+m)
			if p.Interval == 0 {
				cells[i] = "1"
			}
			row = r.expressions(PlantA, Matrix{1, n + m, cells}, fixed)
		}
		entries = append(append(entries, inPlantOrder(p, row[:len(p.written)])...), row[len(p.written):]...)
	}
	p.Plant = sim.NewLinear(len(p.written), inputs, entries, p.Interval)
	return slices.Concat(a.Cells, b.Cells)
}

func (r *reader) nonlinear(p *Problem, key Key) []string {
	if key == PlantRate && p.Interval == 0 {
		r.fail(key, "rates need the sampling time; add plant.dt")
	}
	if key == PlantNext && p.Interval > 0 {
		r.fail(PlantDt, "with dt the plant is in continuous time; write rate in place of next, or remove dt")
	}
	equations := r.matrix(key, r.Get(key))
	if n := len(p.written) - len(p.Disturbances); !equations.Flat() || len(equations.Cells) != n {
		r.fail(key, fmt.Sprintf("it is %s, but must have one equation for each of the %d states", equations.size(), n))
	}
	for _, stays := range p.Disturbances {
		if p.Interval > 0 {
			stays = "0"
		}
		equations = Matrix{1, len(equations.Cells) + 1, append(slices.Clip(equations.Cells), stays)}
	}
	p.Plant = sim.NewNonlinear(len(p.Inputs), inPlantOrder(p, r.expressions(key, equations, bySignals)), p.Interval)
	return slices.Concat(equations.Cells, p.Signals())
}

func (r *reader) tabulated(p *Problem, table lq.Model) []string {
	if len(table) == 0 {
		r.fail(PlantFile, "the table has not been loaded")
		return nil
	}
	if n, m := table.Dims(); n != len(p.States) || m != len(p.Inputs) {
		r.fail(PlantFile,
			fmt.Sprintf("it has %d states and %d inputs, but %d and %d are named", n, m, len(p.States), len(p.Inputs)))
	}
	if needed := r.integer(DataStart, 0, 0, MaxSteps) + p.Cost.Horizon; len(table) > 1 && len(table) < needed &&
		len(table) != p.Period {
		r.fail(PlantFile,
			fmt.Sprintf("it has %d steps, but %d are needed; shorten the horizon, or set period = %d if they repeat",
				len(table), needed, len(table)))
	}
	p.Plant = sim.Tabulated(table)
	var sum uint64
	for _, e := range table {
		for _, v := range e.RawMatrix().Data {
			sum = (sum^math.Float64bits(v)^sum>>29)*0x100000001b3 + 1
		}
	}
	return []string{strconv.FormatUint(sum, 16)}
}

// A state rests if one step moves it by less than restingSpread of its collect.spread, plus
// restingRounding of its own value. The other pair bounds a slight drift likewise.
const (
	restingSpread   = 1e-9
	restingRounding = 1e-12
	slightSpread    = 1e-4
	slightRounding  = 1e-9
)

// Drift is how the plant leaves an operating point that is no equilibrium.
type Drift struct {
	// State moves by Size from step Step to the next.
	State, Step int
	Size        float64
	// Slight says that the point is an equilibrium to about the digits that people type.
	Slight bool
}

// Drift returns the first drift from data.center over the horizon, a slight one only if there is
// no other. It is nil if the plant rests there, and if there is no plant or no operating point.
func (p *Problem) Drift() *Drift {
	if p.drift == nil { // not made by Compile
		return p.findDrift()
	}
	return p.drift()
}

func (p *Problem) findDrift() *Drift {
	center := p.Data.Center
	if p.Plant == nil || center.X == nil || len(p.Hidden) > 0 {
		return nil
	}
	var slight *Drift
	next := make([]float64, len(center.X))
	for k := range p.Cost.Horizon {
		if p.Plant.Step(p.Data.Start+k, center.X, center.U, next) != nil {
			break
		}
		for i, rest := range center.X {
			size, spread := math.Abs(next[i]-rest), p.Collect.Protocol.Spread[i]
			switch {
			case size > slightSpread*spread+slightRounding*math.Abs(rest):
				return &Drift{State: i, Step: k, Size: size}
			case size > restingSpread*spread+restingRounding*math.Abs(rest) && slight == nil:
				slight = &Drift{State: i, Step: k, Size: size, Slight: true}
			}
		}
	}
	return slight
}
