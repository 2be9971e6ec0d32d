package tui

import (
	"fmt"
	"slices"
	"time"

	"lqtui/sessions"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/jobs"
	"lqtui/tui/internal/widget"
)

// speeds are those of a replay, in actions a second.
var speeds = []float64{0.5, 1, 2, 4, 8, 16, 32, 64}

// replayer plays a session through tabs of its own, which change nothing.
type replayer struct {
	app    *app
	replay *sessions.Replay
	tabs   *sessionTabs
	speed  int
	timer  jobs.Job
}

func (a *app) StartReplay(session *sessions.Session) {
	r := &replayer{app: a, replay: session.Replay(), speed: 2}
	r.tabs = newSessionTabs(a, r.replay.Session(), true)
	a.replay = r
	r.play()
}

func (r *replayer) Bindings() []widget.Binding {
	word := "play"
	if r.timer.Busy() {
		word = "pause"
	}
	jump := func(by int) func(int) {
		return widget.Directional(func(d int) {
			r.timer.Abandon()
			r.seek(r.replay.Position() + d*by)
		})
	}
	return []widget.Binding{
		{Keys: "space", Bar: word, Help: "play or pause", Run: widget.Do(func() {
			if r.timer.Busy() {
				r.timer.Abandon()
				return
			} else if r.replay.Position() == r.replay.Len() {
				r.seek(1)
			}
			r.play()
		})},
		{Keys: "left right", Bar: "step", Help: "step back or forward", Run: jump(1)},
		{Keys: "home end", Help: "go to the start or the end", Run: jump(r.replay.Len())},
		{
			Keys: "- +", Bar: "speed", Help: "play slower or faster", Run: widget.Directional(func(d int) {
				r.speed = widget.Clamp(r.speed+d, 0, len(speeds)-1)
			}),
		},
		{Keys: "q", Bar: "leave", Help: "leave the replay", Run: widget.Do(func() {
			if r.app.tabs == nil {
				r.app.quit()
				return
			}
			r.end()
			r.app.replay = nil
		})},
	}
}

// runsHaveDesigns reports whether each run is shown with the design that follows from it.
func (r *replayer) runsHaveDesigns() bool { return r.tabs.entry(collectTab).needsDesign }

func (r *replayer) play() {
	if r.replay.Position() == r.replay.Len() {
		return
	}
	delay := time.Duration(float64(time.Second) / speeds[r.speed])
	if action, _ := r.replay.Last(); action == sessions.Sampled && !r.runsHaveDesigns() {
		delay /= 4
	}
	r.app.After(&r.timer, delay, func() {
		if !r.tabs.Solving().Busy() { // a design is seen before the replay moves on
			r.seek(r.replay.Position() + 1)
		}
		r.play()
	})
}

func (r *replayer) seek(position int) {
	r.replay.Seek(position)
	d := r.tabs
	d.ShowReplayed(r.replay.Session())
	if r.runsHaveDesigns() {
		d.SolveOnChange()
	}
	// A session made on the command line has no screens, so they follow the actions.
	action, _ := r.replay.Last()
	switch at := slices.Index(tabNames, d.Session().Screen()); {
	case at >= 0:
		d.show(tab(at))
	case action == sessions.Sampled || action == sessions.Designed && r.runsHaveDesigns():
		d.show(collectTab)
	case action == sessions.Designed:
		d.show(solveTab)
	default:
		d.show(systemTab)
	}
}

func (r *replayer) Guide() widget.Message {
	_, words := r.replay.Last()
	state := "paused"
	if r.timer.Busy() {
		state = fmt.Sprintf("%g a second", speeds[r.speed])
	} else if r.replay.Position() == r.replay.Len() {
		state = "the end"
	}
	return widget.Message{
		Text:  fmt.Sprintf("Replay %d/%d (%s): %s", r.replay.Position(), r.replay.Len(), state, words),
		Color: cell.Accent, Verbatim: true,
	}
}

func (r *replayer) end() {
	r.timer.Abandon()
	_ = r.tabs.Close() // a replay has nothing to save
}
