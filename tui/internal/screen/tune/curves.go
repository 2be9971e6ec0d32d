package tune

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/linear"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget/plots"
)

// trace is a run in the plant's own units, with the gains that gave it, if it has any.
type trace struct {
	lq.Motion
	// gains holds one matrix after another. Its rows act on the z of layout.
	gains  []float64
	layout linear.Layout
	// look has the name, line, mark and colour of an overlay. It is zero for the present design.
	look chart.Series
	// stretch is its sampling time over that of the present design, or 0 if they are alike.
	stretch float64
}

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
	all := traces{of: o, own: traceOf(o, o.Loop.Run), open: traceOf(o, o.Open.Run)}
	all.own.gains, all.own.layout = flattenGains(o.Design.Gains), o.Controller().Law().Layout()
	all.open.look = chart.Series{Name: "open loop", Line: chart.Dotted, Mark: 'o', Color: cell.Muted}
	if o.Best != nil {
		all.optimum = traceOf(o, o.Best.Run)
		all.optimum.gains = flattenGains(o.Optimum.Gains)
		all.optimum.remember(0, len(o.Course.IntegralWeights), o.Problem.ChangeWeight != nil)
		all.optimum.look = chart.Series{Name: "optimum", Line: chart.Dotted, Mark: '*', Color: cell.Accent}
	}
	return all
}

func traceOf(o *study.Outcome, deviations lq.Run) trace {
	n, m := o.Problem.Dims()
	return trace{Motion: plots.InPlantUnits(deviations, o.Center, n, m), layout: linear.Layout{States: n, Inputs: m}}
}

// remember says what the gains of a law with no observer act on. A weight on changes takes a past input.
func (t *trace) remember(history, sums int, weighsChanges bool) {
	t.layout.PastStates, t.layout.PastInputs, t.layout.Own = history, history, sums
	if weighsChanges {
		t.layout.PastInputs = max(history, 1)
	}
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
		c.mixedScales = c.mixedScales || c.cached.own.unlikeScales(len(c.Outcome().Problem.Outputs()))
	}
	return &c.cached
}

// unlikeScales reports whether an output that moves would look flat on a chart of them all.
func (t trace) unlikeScales(outputs int) bool {
	const flat = 0.1
	whole, least := t.extent(0), math.Inf(1)
	for i := range outputs {
		r := t.extent(i)
		if whole = (lq.Range{Low: min(whole.Low, r.Low), High: max(whole.High, r.High)}); r.High > r.Low {
			least = min(least, r.High-r.Low)
		}
	}
	return least < flat*(whole.High-whole.Low)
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
			Motion: plots.PinnedRun(pin.Pinned, o.Center), layout: linear.Layout{States: n, Inputs: m},
			look: chart.Series{
				Name: "pin", Line: chart.Dashed, Mark: []rune(pin.Label + "?")[0],
				Color: cell.Series(firstPinColor + i),
			},
		}
		t.remember(pin.Summary.History, pin.Summary.Sums, pin.States > 0)
		if pin.Summary.Model == nil && t.layout.Size() == pin.Gains.Cols {
			t.gains = pin.Gains.Values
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
	if t.gains == nil || t.layout.PastStates > 0 {
		return nil
	}
	var series []chart.Series
	for column := range t.layout.States {
		series = append(series, chart.Series{Color: cell.Series(column), Mark: plots.Mark(column)})
	}
	if t.layout == c.traces().own.layout {
		series = append(series, c.memoryLooks()...)
	}
	m, size, steady := t.layout.Inputs, t.layout.Size(), c.Outcome().Problem.Steady
	var shown []chart.Series
	for column, s := range series {
		if column >= t.layout.States || !c.hidden[column] {
			s.Y, s.Stride, s.Hold = t.gains[c.input%m*size+column:], m*size, steady
			shown = append(shown, s)
		}
	}
	return t.applyLook(shown)
}

// memoryLooks are those of the gains that follow the states', with no history and no observer: on the last inputs if
// their changes have a weight, and on the sums for integral action.
func (c *charts) memoryLooks() (looks []chart.Series) {
	p := c.Outcome().Problem
	for i := range c.traces().own.layout.PastInputs * len(p.Inputs) {
		signal := len(p.States) + i
		looks = append(looks, chart.Series{Name: p.Inputs[i] + "(k-1)", Color: cell.Series(signal), Mark: 'P'})
	}
	for _, state := range p.Target.Integral {
		looks = append(looks, chart.Series{Name: "sum " + p.States[state], Color: cell.Series(state), Mark: 'I'})
	}
	return looks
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
	charted := c.shown(0, len(p.Signals()))
	for i, name := range p.Signals() {
		// A disturbance has a curve only for its gains.
		if slices.Contains(charted, i) || slices.Contains(p.Disturbances, name) && !c.listsGains() && !c.observes() {
			entries = append(entries, chart.Series{Name: name, Color: cell.Series(i), Mark: plots.Mark(i)})
		}
	}
	if !c.listsGains() && !c.byLag() && !c.observes() {
		entries = append(entries, c.memoryLooks()...)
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
