package learning

import (
	"math"
	"slices"

	"lqtui/core/learn"
	"lqtui/core/lq"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
	"lqtui/tui/internal/widget"
)

// The looks of the curves, which are the same on every chart.
var (
	runLook     = chart.Series{Name: "run", Color: cell.Series(0)}
	planLook    = chart.Series{Name: "plan", Color: cell.Series(1), Line: chart.Dashed}
	targetLook  = chart.Series{Name: "target", Color: cell.Good, Line: chart.Dashed}
	earlierLook = chart.Series{Name: "earlier", Color: cell.Border, Line: chart.Dashed}
)

// mostEarlier is how many earlier runs lie behind the phase plane.
const mostEarlier = 8

func curve(look chart.Series, x, y []float64) chart.Series {
	look.Name, look.X, look.Y = "", x, y
	return look
}

// planned is the look of the plan, which is solid where there is no run to compare it with.
func (v *view) planned() chart.Series {
	look := planLook
	if v.at == len(v.runs) {
		look.Line = chart.Solid
	}
	return look
}

// drawSignals charts every signal against time or, if they do not fit, those of the phase plane and the inputs.
func (v *view) drawSignals(f *widget.Frame, r cell.Rect) {
	const leastHeight, leastWidth = 5, 30
	rows, columns := max(1, r.H/leastHeight), 1
	if rows < v.n+v.m {
		columns = max(1, r.W/leastWidth)
	}
	signals := slices.Compact([]int{v.axes[0], v.axes[1]})
	for i := range v.n + v.m {
		signal := (v.n + i) % (v.n + v.m) // the inputs come first
		if !slices.Contains(signals, signal) {
			signals = append(signals, signal)
		}
	}
	signals = signals[:min(len(signals), rows*columns)]
	slices.Sort(signals)
	for _, row := range r.Rows((len(signals) + columns - 1) / columns) {
		for _, area := range row.Columns(min(columns, len(signals))) {
			v.signalChart(signals[0]).Draw(f.Grid, area)
			signals = signals[1:]
		}
	}
}

func (v *view) signalChart(i int) chart.Chart {
	run, plan := v.signal(v.run, i), v.signal(v.plan, i)
	series := []chart.Series{curve(runLook, nil, run), curve(v.planned(), nil, plan)}
	if i < v.n {
		series = append(series, curve(targetLook, nil, v.target(i)))
	} else {
		series[0].Hold, series[1].Hold = true, true
	}
	return chart.Chart{
		Title: v.Signals()[i], Series: series, SamplingTime: v.SamplingTime,
		XMax: float64(max(v.Cost.Horizon, len(run)-1, len(plan)-1)),
	}
}

// phasePlane charts one state against another. Earlier runs lie behind, and show where there are data.
func (v *view) phasePlane() chart.Chart {
	const margin = 0.04 // of the width, so that the marks are clear of the frame
	across, up := v.axes[0], v.axes[1]
	path := func(look chart.Series, motion lq.Motion) chart.Series {
		return curve(look, v.signal(motion, across), v.signal(motion, up))
	}
	target := curve(targetLook, v.target(across), v.target(up))
	end := curve(targetLook, target.X[v.Cost.Horizon:], target.Y[v.Cost.Horizon:])
	end.Line, end.Mark = chart.Solid, '+'
	series := []chart.Series{end, path(runLook, v.run), path(v.planned(), v.plan), target}
	var all []float64
	for _, s := range series {
		all = append(all, s.X...)
	}
	low, high, fit := slices.Min(all), slices.Max(all), len(series)
	for _, e := range v.runs[max(0, v.at-mostEarlier):v.at] {
		series = append(series, path(earlierLook, lq.Motion(e.Run)))
	}
	return chart.Chart{
		Title: v.States[up] + " against " + v.States[across], Series: series, Fit: fit,
		XMin: low - margin*(high-low), XMax: high + margin*(high-low),
	}
}

// costChart has each run's cost, as measured and as its plan predicted, and the prediction for the next.
func (v *view) costChart() chart.Chart {
	const fewestRuns = 8
	measured, predicted := runLook, planLook
	measured.Name, predicted.Name = "measured", "predicted"
	add := func(s *chart.Series, at int, cost *float64) {
		if cost != nil {
			s.X, s.Y = append(s.X, float64(at+1)), append(s.Y, *cost)
		}
	}
	for at, run := range v.costed {
		add(&measured, at, run.Measured)
		add(&predicted, at, run.Predicted)
	}
	if v.latest != nil && v.latest.Status == lq.Unconfirmed {
		add(&predicted, len(v.costed), &v.latest.Next.Plan.Cost)
	}
	return chart.Chart{
		Title: "Cost by run", Series: []chart.Series{measured, predicted}, Log: true, Empty: "after the random runs",
		XMin: 1, XMax: float64(max(len(v.runs)+1, fewestRuns)), Cursor: float64(v.at + 1), ShowCursor: true,
	}
}

// uncertainty charts how unsure the model is along the latest plan. Near the limit, the data are thin.
func (v *view) uncertainty() chart.Chart {
	c := chart.Chart{
		Title: "Thin data: uncertainty along the plan", Empty: "no plan yet", Log: true, SamplingTime: v.SamplingTime,
	}
	if v.latest != nil {
		values := v.latest.Next.Uncertainty
		c.XMax = float64(len(values))
		c.Series = []chart.Series{{Y: values, Color: cell.Warn, Hold: true}, {
			Name: "limit", X: []float64{0, c.XMax}, Y: []float64{learn.SureEnough, learn.SureEnough},
			Color: cell.Bad, Line: chart.Dotted,
		}}
	}
	return c
}

// drawUncertaintyStrip is the chart of the uncertainty in one line. Plans keep within the limit, so data count as thin
// well below it.
func (v *view) drawUncertaintyStrip(f *widget.Frame, r cell.Rect) {
	if v.latest == nil {
		return
	}
	grades := []struct {
		name  string
		below float64
		mark  rune
		style cell.Style
	}{
		{"ample", learn.SureEnough / 5, '━', widget.Good},
		{"fair", learn.SureEnough / 2, '▒', widget.Warning},
		{"thin", math.Inf(1), '█', widget.Bad},
	}
	r = f.Text(r, "data along the plan ", widget.Muted)
	for _, g := range slices.Backward(grades) {
		r = f.TextRight(f.TextRight(r, " "+g.name, widget.Muted), "  "+string(g.mark), g.style)
	}
	values := v.latest.Next.Uncertainty
	for x := range r.W {
		from := x * len(values) / r.W
		worst := slices.Max(values[from:max(from+1, (x+1)*len(values)/r.W)])
		for _, g := range slices.Backward(grades) {
			if worst <= g.below {
				f.Set(r.X+x, r.Y, g.mark, g.style)
			}
		}
	}
}
