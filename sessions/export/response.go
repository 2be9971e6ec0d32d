package export

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lqtui/core/lq"
	"lqtui/sessions/export/internal/figure"
)

// maxOwnPanels bounds how many states, and how many inputs, are drawn alone with their target and limits.
const maxOwnPanels = 6

// curve is a line of a chart.
type curve struct {
	name string
	at   func(k int) float64
}

// signalGroup is the states or the inputs of the closed loop.
type signalGroup struct {
	// title heads the panel of all that have no panel of their own.
	title string
	names []string
	// deviations are from the centre, one step after another.
	deviations []float64
	// of picks the group out of a point.
	of       func(lq.Point) []float64
	targeted []bool
	limits   []lq.Range
	held     bool
	// constant is the number of the last signals that stay as they are in the run, and are not drawn.
	constant int
}

// responsePanels draws the closed loop in the plant's own units.
func (c *controller) responsePanels(states, inputs []string) []figure.Panel {
	loop, shown, targeted := c.Evaluation.Loop, c.transient(), c.targeted
	if targeted == nil {
		targeted = make([]bool, c.n+c.m)
	}
	panels := c.groupPanels(shown, signalGroup{
		title: "States", names: states, deviations: loop.X[:min(len(loop.X), (shown+1)*c.n)],
		of: func(p lq.Point) []float64 { return p.X }, targeted: targeted[:c.n], limits: c.stateLimits,
		constant: len(c.disturbances),
	})
	if shown < loop.Steps() {
		panels[0].Title += fmt.Sprintf(" (the first %d steps; after them all stay within 1%% of their peaks)", shown)
	}
	return append(panels, c.groupPanels(shown, signalGroup{
		title: "Inputs", names: inputs, deviations: loop.U[:shown*c.m], held: true,
		of: func(p lq.Point) []float64 { return p.U }, targeted: targeted[c.n:], limits: c.Controller.Limits,
	})...)
}

// groupPanels has a panel for each signal with a target or a limit, and one for all the others.
func (c *controller) groupPanels(steps int, g signalGroup) []figure.Panel {
	panel := func(title string, signals, guides []curve) figure.Panel {
		p := figure.Panel{
			Title: title, Steps: steps, Held: g.held, Tight: c.kind != origin, Guides: len(guides),
			Interval: c.interval,
		}
		curves := slices.Concat(signals, guides)
		p.Names = each(curves, func(line curve) string { return line.name })
		for k := range len(g.deviations) / len(g.names) {
			for _, line := range curves {
				p.Values = append(p.Values, line.at(k))
			}
		}
		return p
	}
	var panels []figure.Panel
	var others []curve
	for i, name := range g.names[:len(g.names)-g.constant] {
		signal := curve{name, func(k int) float64 {
			return g.of(c.Evaluation.Center.At(k, c.n, c.m))[i] + g.deviations[k*len(g.names)+i]
		}}
		guides := c.guides(g, i)
		if guides != nil && len(panels) < maxOwnPanels {
			panels = append(panels, panel(name, []curve{signal}, guides))
		} else {
			others = append(others, signal)
		}
	}
	if panels != nil {
		g.title = "Other " + strings.ToLower(g.title)
	}
	if others != nil {
		panels = append(panels, panel(g.title, others, nil))
	}
	return panels
}

// guides are the target and the finite limits of signal i.
func (c *controller) guides(g signalGroup, i int) []curve {
	var guides []curve
	if g.targeted[i] {
		target := c.target()
		guides = append(guides, curve{figure.Target, func(k int) float64 {
			if c.Controller.Periodic {
				k %= c.horizon
			}
			return g.of(target.At(k, c.n, c.m))[i]
		}})
	}
	if g.limits == nil {
		return guides
	}
	for _, bound := range []float64{g.limits[i].High, g.limits[i].Low} {
		if !math.IsInf(bound, 0) {
			guides = append(guides, curve{fmt.Sprintf("limit %.6g", bound), func(int) float64 { return bound }})
		}
	}
	return guides
}
