package export

import (
	"cmp"
	"encoding/json"
	"io"

	"lqtui/sessions/report"
)

// document is what `lqtui solve --json` prints, with all else that running the gains takes.
type document struct {
	// Trust takes the place of the solution's own, so that it comes first.
	Trust report.Trust `json:"trust"`
	Name  string       `json:"name"`
	report.Solution
	Law string `json:"law"`
	task
	signals
	stateSpace
	model
}

// signals says what is measured, when, and from what centre.
type signals struct {
	Measured []string `json:"measured"`
	// Disturbances are the last of the measured signals.
	Disturbances []string    `json:"disturbances,omitempty"`
	Center       string      `json:"center"`
	XBar         [][]float64 `json:"x_bar"`
	UBar         [][]float64 `json:"u_bar"`
	Start        int         `json:"start"`
	Dt           float64     `json:"dt"`
}

func (c *controller) signals(steps int) signals {
	s := signals{
		Measured: c.states, Disturbances: c.disturbances, Center: c.kind.String(), Start: c.start, Dt: c.dt(),
	}
	s.XBar, s.UBar = c.centers(steps)
	return s
}

// dt is 0 if the sampling time is not known. A compact model's is then 1, since other programs take a model with a dt
// of 0 to be in continuous time.
func (c *controller) dt() float64 {
	if c.compact != nil {
		return cmp.Or(c.interval, 1)
	}
	return c.interval
}

func writeJSON(w io.Writer, c *controller) error {
	solution := c.solution()
	d := document{
		Trust: solution.Trust, Name: c.name, Solution: solution, Law: c.law(), task: c.task(),
		signals: c.signals(c.horizon), stateSpace: c.stateSpace(), model: c.model(),
	}
	if c.compact != nil { // its keys take the place of any of the same name in d
		return json.NewEncoder(w).Encode(struct {
			document
			compactModel
		}{d, c.compact.besideGains()})
	}
	return json.NewEncoder(w).Encode(d)
}
