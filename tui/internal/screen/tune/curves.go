package tune

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget/plots"
)

// trace is a run in the plant's own units, with the gains that gave it, if it has any.
type trace struct {
	lq.Motion
	// gains holds one matrix after another. A row has the columns of layout, and then one for each sum.
	gains  []float64
	layout ident.Layout
	sums   int
	// look has the name, line, mark and colour of an overlay. It is zero for the present design.
	look chart.Series
	// stretch is its sampling time over that of the present design, or 0 if they are alike.
	stretch float64
}

func (t trace) columns() int { return t.layout.Size() + t.sums }

// signal gives the samples of one of the states and inputs, with their stride.
func (t trace) signal(i int) chart.Series {
	n, m := t.layout.States, t.layout.Inputs
	if i < n {
		return chart.Series{Y: t.X[min(i, len(t.X)):], Stride: n}
	}
	return chart.Series{Y: t.U[min(i-n, len(t.U)):], Stride: m, Hold: true}
}

// extent is the range that a signal covers. It is zero if there are no samples.
func (t trace) extent(i int) lq.Range {
	s := t.signal(i)
	if len(s.Y) == 0 {
		return lq.Range{}
	}
	r := lq.Range{Low: s.Y[0], High: s.Y[0]}
	for at := 0; at < len(s.Y); at += s.Stride {
		r = lq.Range{Low: min(r.Low, s.Y[at]), High: max(r.High, s.Y[at])}
	}
	return r
}

// traces are the runs of an outcome: under its own gains, under the optimal ones, and in open loop.
type traces struct {
	of                 *study.Outcome
	own, optimum, open trace
}

func newTraces(o *study.Outcome) traces {
	n, m := o.Problem.Dims()
	all := traces{of: o, own: traceOf(o, o.Loop.Run), open: traceOf(o, o.Open.Run)}
	all.own.gains, all.own.sums = flattenGains(o.Design.Gains), len(o.Problem.Target.Integral)
	all.own.layout.History = (o.Design.Gains[0].RawMatrix().Cols - all.own.sums - n) / (n + m)
	all.open.look = chart.Series{Name: "open loop", Line: chart.Dotted, Mark: 'o', Color: cell.Muted}
	if o.Best != nil {
		all.optimum = traceOf(o, o.Best.Run)
		all.optimum.gains, all.optimum.sums = flattenGains(o.Optimum.Gains), all.own.sums
		all.optimum.look = chart.Series{Name: "optimum", Line: chart.Dotted, Mark: '*', Color: cell.Accent}
	}
	return all
}

func traceOf(o *study.Outcome, deviations lq.Run) trace {
	n, m := o.Problem.Dims()
	return trace{Motion: plots.InPlantUnits(deviations, o.Center, n, m), layout: ident.Layout{States: n, Inputs: m}}
}

func flattenGains(gains []*mat.Dense) []float64 {
	var flat []float64
	for _, gain := range gains {
		flat = append(flat, gain.RawMatrix().Data...)
	}
	return flat
}

// traces are those of the design on view, which must have a closed loop.
func (c *charts) traces() *traces {
	if c.cached.of != c.Outcome() {
		c.cached = newTraces(c.Outcome())
		c.mixedScales = c.mixedScales || c.cached.own.unlikeScales()
	}
	return &c.cached
}

// unlikeScales reports whether a state that moves would look flat on a chart of them all.
func (t trace) unlikeScales() bool {
	const flat = 0.1
	whole := slices.Max(t.X) - slices.Min(t.X)
	for i := range t.layout.States {
		r := t.extent(i)
		if r.High > r.Low && r.High-r.Low < flat*whole {
			return true
		}
	}
	return false
}

// overlays lists what is drawn behind the design. The open loop comes last.
func (c *charts) overlays() []trace {
	o := c.Outcome()
	n, m := o.Problem.Dims()
	const violet = 5 // the first colour that is unlike all those before it
	firstPinColor := max(n+m, violet)
	var list []trace
	if trial := c.Trial(); trial != nil {
		t := traceOf(o, lq.Run{X: trial.X, U: trial.U})
		t.look = chart.Series{Name: "rig", Mark: 'R', Color: cell.Plain, Alternates: true}
		list = append(list, t)
	}
	for i, pin := range c.State().Pins {
		if c.hidePins || pin.Layout().Inputs != m || pin.Layout().States != n {
			continue
		}
		t := trace{
			Motion: plots.PinnedRun(pin.Pinned, o.Center), gains: pin.Gains.Values, layout: pin.Layout(),
			sums: pin.Summary.Sums,
			look: chart.Series{
				Name: "pin", Line: chart.Dashed, Mark: []rune(pin.Label + "?")[0],
				Color: cell.Series(firstPinColor + i),
			},
		}
		if dt := o.Problem.SamplingTime; dt > 0 && pin.SamplingTime != dt {
			t.stretch = pin.SamplingTime / dt
		}
		list = append(list, t)
	}
	if !c.hideOptimum && o.Best != nil {
		list = append(list, c.traces().optimum)
	}
	if !c.hideOpen {
		list = append(list, c.traces().open)
	}
	return list
}

// applyLook gives curves the look of their trace. An overlay's curve keeps its signal's colour only among others.
func (t trace) applyLook(series []chart.Series) []chart.Series {
	for i := range series {
		s := &series[i]
		s.Name = ""
		if t.look.Name != "" {
			s.Line, s.Mark = t.look.Line, t.look.Mark
		}
		if t.look.Name != "" && len(series) == 1 {
			s.Color, s.Alternates = t.look.Color, t.look.Alternates
		}
	}
	return series
}

// curves gives some signals against the step.
func (t trace) curves(signals []int) []chart.Series {
	var series []chart.Series
	for _, i := range signals {
		s := t.signal(i)
		s.Color = cell.Series(i)
		if len(signals) > 1 {
			s.Mark = plots.Mark(i)
		}
		for k := 0; t.stretch > 0 && k*s.Stride < len(s.Y); k++ {
			s.X = append(s.X, float64(k)*t.stretch)
		}
		series = append(series, s)
	}
	return t.applyLook(series)
}

// gainCurves gives one input's gain on each signal that is shown, against the step. It has none for a history.
func (c *charts) gainCurves(t trace) []chart.Series {
	if t.gains == nil || t.layout.History > 0 {
		return nil
	}
	n, m := t.layout.States, t.layout.Inputs
	var series []chart.Series
	for column := range t.columns() {
		if column < n && c.hidden[column] || column >= c.traces().own.columns() {
			continue
		}
		s := chart.Series{Color: cell.Series(column), Mark: plots.Mark(column)}
		if column >= n {
			s = c.sumLook(column - n)
		}
		s.Y, s.Stride, s.Hold = t.gains[c.gainRow%m*t.columns()+column:], m*t.columns(), c.Outcome().Problem.Steady
		series = append(series, s)
	}
	return t.applyLook(series)
}

// sumLook is that of the gain on one of the sums for integral action.
func (c *charts) sumLook(i int) chart.Series {
	p := c.Outcome().Problem
	state := p.Target.Integral[i]
	return chart.Series{Name: "sum " + p.States[state], Color: cell.Series(state), Mark: 'I'}
}

var (
	targetLook = chart.Series{Name: "target", Line: chart.Dashed, Color: cell.Good}
	limitLook  = chart.Series{Name: "limit", Line: chart.Dotted, Color: cell.Bad}
)

// targetAndLimits gives the lines of a signal's target and limits. It leaves out a limit so far off that it
// would flatten the curve.
func (c *charts) targetAndLimits(signal int) []chart.Series {
	const farOff = 3 // times the range of the curve
	p, own := c.Outcome().Problem, c.traces().own
	level := func(look chart.Series, v float64) chart.Series {
		look.Name, look.X, look.Y = "", []float64{0, float64(c.horizon())}, []float64{v, v}
		return look
	}
	var lines []chart.Series
	if p.Target.Any() && p.Target.Given[signal] {
		target := trace{Motion: p.Target.Motion, layout: own.layout}.signal(signal)
		target.Line, target.Color = targetLook.Line, targetLook.Color
		if len(target.Y) <= target.Stride {
			target = level(targetLook, target.Y[0])
		}
		lines = append(lines, target)
	}
	limits, at := p.Limits.X, signal
	if signal >= len(p.States) {
		limits, at = p.Limits.U, signal-len(p.States)
	}
	if limits == nil {
		return lines
	}
	covered := own.extent(signal)
	for _, v := range []float64{limits[at].Low, limits[at].High} {
		if math.Abs(v-covered.Clip(v)) <= farOff*(covered.High-covered.Low) {
			lines = append(lines, level(limitLook, v))
		}
	}
	return lines
}

// legend explains the curves of all the charts.
func (c *charts) legend(overlays []trace) chart.Legend {
	p := c.Outcome().Problem
	var entries chart.Legend
	for _, i := range c.shown(0, len(p.Signals())) {
		entries = append(entries, chart.Series{Name: p.Signals()[i], Color: cell.Series(i), Mark: plots.Mark(i)})
	}
	for i := 0; i < len(p.Target.Integral) && !c.listsGains() && !c.byLag(); i++ {
		entries = append(entries, c.sumLook(i))
	}
	if slices.Contains(p.Target.Given, true) {
		entries = append(entries, targetLook)
	}
	if p.Limits.Any() {
		entries = append(entries, limitLook)
	}
	for _, t := range overlays {
		entries = append(entries, t.look)
	}
	return entries
}
