package tune

import (
	"cmp"

	"lqtui/sessions/problem"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/plots"
)

// charts draws a design, with its overlays and a cursor.
type charts struct {
	Workbench
	arrangement arrangement
	// separated says that each signal had its own chart when last drawn. mixedScales says that the states of some
	// design had unlike scales; it stays set, so that the charts keep their places during tuning.
	separated, mixedScales bool
	// focused is the position of the chosen pane.
	focused  int
	enlarged bool
	// scaled divides each curve by its peak, so that signals in unlike units share a chart.
	scaled bool
	// cursor is a step, or −1 for none. Each zoom halves the steps in view around it.
	cursor, zoom int
	// input is the one whose gains are shown, and at which the loop is broken and disturbed.
	input                                      int
	hidden                                     [problem.MaxSignals]bool
	hideOpen, hideOptimum, hidePins, hideBands bool

	cached   traces
	analysed *loopFigures
}

// whyEmpty is the reason why there is nothing to chart, if there is one.
func (c *charts) whyEmpty() string {
	o := c.Outcome()
	return widget.Unless(o != nil && o.Loop != nil, cmp.Or(c.DesignPending(), "there is no design to show yet"))
}

func (c *charts) Bindings() []widget.Binding {
	none := c.whyEmpty()
	toggle := func(flag *bool) func(int) { return widget.Do(func() { *flag = !*flag }) }
	noOptimum, oneInput := none, none
	if none == "" {
		noOptimum = widget.Unless(c.Outcome().Best != nil,
			"the Riccati optimum needs a linear plant that rests at the centre, with every state measured")
		oneInput = widget.Unless(len(c.Outcome().Problem.Inputs) > 1, "there is only one input")
	}
	return []widget.Binding{
		{
			Keys: ", .", Bar: "cursor", Help: "move a cursor that reads exact values", Disabled: none,
			Run: widget.Directional(c.moveCursor),
		},
		{
			Keys: "< >", Help: "move it by a tenth of the view", Disabled: none,
			Run: widget.Directional(func(d int) { c.moveCursor(d * max(1, c.span()/10)) }),
		},
		{Keys: "m", Help: "show K(k) and G(k) in full", Disabled: none, Run: widget.Do(c.showMatrices)},
		{
			Keys: "tab", Help: "choose a chart", Disabled: none, Run: widget.Do(func() {
				c.focused = (c.focused + 1) % len(c.panes())
			}),
		},
		{
			Keys: "c", Bar: "charts", Help: "give each signal its own chart, or chart them together", Disabled: none,
			Run: widget.Do(func() {
				c.arrangement, c.focused = separate, 0
				if c.separated {
					c.arrangement = together
				}
			}),
		},
		{
			Keys: "+", Bar: "enlarge", Help: "enlarge the chosen chart, or go back", Disabled: none,
			Run: toggle(&c.enlarged),
		},
		{Keys: "X x", Help: "zoom out, or in around the cursor", Disabled: none, Run: widget.Directional(func(d int) {
			if d < 0 || c.span() > 4 {
				c.zoom = max(0, c.zoom+d)
			}
		})},
		{
			Keys: "v", Bar: "series", Help: "show or hide signals and overlays", Disabled: none,
			Run: widget.Do(c.chooseSeries),
		},
		{
			Keys: "n", Help: "scale each curve to its peak, for signals in unlike units", Disabled: none,
			Run: toggle(&c.scaled),
		},
		{
			Keys: "g", Help: "show the gains of the next input, or with an observer its load step", Disabled: oneInput,
			Run: widget.Do(func() { c.input++ }),
		},
		{Keys: "o", Help: "overlay the open loop", Disabled: none, Run: toggle(&c.hideOpen)},
		{Keys: "r", Help: "overlay the Riccati optimum", Disabled: noOptimum, Run: toggle(&c.hideOptimum)},
		{
			Keys: "b", Help: "show the 95% bands on the gains",
			Disabled: cmp.Or(none,
				widget.Unless(c.Outcome() != nil && c.Outcome().Spread != nil, "this design has no bands")),
			Run: toggle(&c.hideBands),
		},
		{
			Keys: "P", Help: "overlay the pinned designs", Disabled: cmp.Or(none,
				widget.Unless(len(c.State().Pins) > 0, "nothing is pinned; p pins this design")),
			Run: toggle(&c.hidePins),
		},
		{Keys: "esc", Help: "put away the cursor and the zoom",
			Disabled: widget.Unless((c.cursor >= 0 || c.zoom > 0 || c.enlarged) && !c.SolveIsSlow(),
				"there is nothing to put away"),
			Run: widget.Do(func() {
				c.cursor, c.zoom, c.enlarged = -1, 0, false
			})},
	}
}

// horizon is the last step on the charts. In steady state, that is where the run has nothing more to show.
func (c *charts) horizon() int {
	o := c.Outcome()
	if o.Problem.Steady {
		return max(o.Loop.Steps(), 1)
	}
	return o.Problem.Cost.Horizon
}

// span is the number of steps in view.
func (c *charts) span() int { return max(c.horizon()>>c.zoom, min(c.horizon(), 2)) }

func (c *charts) moveCursor(by int) {
	if c.cursor < 0 {
		by = 0
	}
	c.cursor = widget.Clamp(c.cursor+by, 0, c.horizon())
}

func (c *charts) chooseSeries() {
	list := &widget.Checklist{Overlay: c.Overlay(), Title: "Series"}
	names := c.Outcome().Problem.Signals()
	for _, i := range plots.Controlled(c.Outcome().Problem) {
		list.Items = append(list.Items, widget.CheckItem{Label: names[i], Color: cell.Series(i), Off: &c.hidden[i]})
	}
	list.Items = append(list.Items, widget.CheckItem{Label: "open loop", Color: cell.Plain, Off: &c.hideOpen},
		widget.CheckItem{
			Label: "optimum", Color: cell.Plain, Off: &c.hideOptimum,
		}, widget.CheckItem{Label: "pins", Color: cell.Plain, Off: &c.hidePins})
	c.Overlay().Dialog = list
}
