package export

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/english"
	"lqtui/internal/law"
	"lqtui/internal/linear"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
)

// centerKind says what a controller regulates about.
type centerKind int

const (
	origin centerKind = iota
	operatingPoint
	meanRun
	plannedRun
	steadyMotion
)

func (kind centerKind) String() string {
	return [...]string{
		origin: "none", operatingPoint: "point", meanRun: "mean", plannedRun: "plan", steadyMotion: "steady",
	}[kind]
}

// sentence says what x_bar and u_bar are.
func (kind centerKind) sentence() string {
	return "x_bar and u_bar are " + [...]string{
		origin: "zero", operatingPoint: "the operating point", meanRun: "the mean run of the experiments",
		plannedRun: "the plan from x0", steadyMotion: "the steady motion for the target",
	}[kind] + "."
}

// controller is all that the formats see of an outcome.
type controller struct {
	study.Result
	subject
	// horizon counts the gains: in steady state it is the period.
	n, m, horizon int
	kind          centerKind
	// feedback is the controller as it runs.
	feedback *law.Feedback
	// fit is nil unless the method uses data with no data.order. With that, compact is the model.
	fit     *ident.Fit
	compact *compactModel
	// history is the fit's, or 0.
	history int
	// stem is the file's name without its folder and ending.
	stem string
	// description has the sentences of the report, and solution makes its JSON.
	description report.Description
	solution    func() report.Solution
}

// subject says what a controller is for.
type subject struct {
	name           string
	states, inputs []string
	// disturbances are the last of the states.
	disturbances []string
	// interval is the sampling time, or 0 if it is not known. start is the sample at which k = 0.
	interval float64
	start    int
	// targeted says which of the states, and then the inputs, were given a target. It is nil if none was.
	targeted    []bool
	stateLimits []lq.Range
}

func newController(o *study.Outcome, path string) *controller {
	p := o.Problem
	c := &controller{
		Result: o.Result(),
		subject: subject{
			name: p.Name, states: p.States, inputs: p.Inputs, interval: p.SamplingTime, start: p.Data.Start,
			targeted: p.Target.Given, stateLimits: p.Limits.X, disturbances: p.Disturbances,
		},
		n:           len(p.States),
		m:           len(p.Inputs),
		horizon:     p.Cost.Horizon,
		stem:        strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)),
		feedback:    o.Controller().Law(),
		compact:     newCompactModel(o.Analysis),
		description: report.Describe(o),
		solution:    func() report.Solution { return report.NewSolution(o) },
	}
	if p.Design.Method.UsesData() && c.compact == nil {
		c.fit, c.history = o.Fit.Ident(), o.Fit.History
	}
	switch {
	case o.Course.Nominal.X == nil:
		c.kind = c.kindOfCenter()
	case p.Steady:
		c.kind = steadyMotion
	default:
		c.kind = plannedRun
	}
	return c
}

// kindOfCenter describes what the data were measured from.
func (c *controller) kindOfCenter() centerKind {
	switch center := c.Evaluation.Center; {
	case len(center.X) > c.n:
		return meanRun
	case len(center.X)+len(center.U) > 0:
		return operatingPoint
	}
	return origin
}

// moving says whether x̄ and ū are listed for each step.
func (c *controller) moving() bool {
	return c.kind == meanRun || c.kind == plannedRun || c.kind == steadyMotion
}

func (c *controller) center(k int) lq.Point { return c.Controller.Nominal.At(k, c.n, c.m) }

// law is the control law with its centre, in words that every format can hold.
func (c *controller) law() string {
	law := "u = u_bar(k) + K(k)(x - x_bar(k))"
	if c.remembers() {
		law = "u = u_bar(k) + K(k)z(k), where " + defineZ(c.feedback.Layout()) + c.observed()
	}
	if len(c.Controller.Integrated) > 0 {
		law += ", followed by the sums of the integrated states' earlier deviations"
	}
	if c.feedback.Turns != nil {
		law += "; each angle's deviation is the short way round"
	}
	if c.Controller.Limits != nil {
		law += "; u is clipped to its limits"
	}
	if c.Controller.Periodic {
		law += fmt.Sprintf("; it repeats for ever with period %d", c.horizon)
	}
	return law
}

// remembers says whether z is more than the present sample.
func (c *controller) remembers() bool { return c.feedback.Layout().Size() > c.n }

// defineZ says which samples the state of the gains or of the fit begins with.
func defineZ(layout linear.Layout) string {
	if layout.FirstOwn() == layout.States {
		return "z = x - x_bar"
	}
	past := func(signal string, named, last int) string {
		switch {
		case last <= named:
			return ""
		case last == named+1:
			return fmt.Sprintf("; %s(k-%d)", signal, last)
		}
		return fmt.Sprintf("; ...; %s(k-%d)", signal, last)
	}
	return "z = [x(k)" + past("x", 0, layout.PastStates) + past("u", 0, min(1, layout.PastInputs)) +
		past("u", 1, layout.PastInputs) + "] as deviations"
}

// observed goes on from [defineZ] with the states of any observer.
func (c *controller) observed() string {
	if c.feedback.Observer == nil {
		return ""
	}
	order := len(c.compact.A)
	text := ", followed by an observer's estimates of the model's " + english.Count(order, "state")
	if loads := c.feedback.Observer.Size() - order; loads > 0 {
		text += " and of " + english.Count(loads, "unmeasured load")
	}
	return text
}

func (c *controller) aboutDisturbances() string {
	return "x ends with " + english.Count(len(c.disturbances), "measured disturbance")
}

// parts names the entries of z.
func (c *controller) parts() []string { return c.feedback.Names(c.states, c.inputs) }

func (c *controller) warnings() []string { return study.Texts(c.Evidence.Findings) }

// centers lists x̄(k) and ū(k) for the first so many steps.
func (c *controller) centers(steps int) (x, u [][]float64) {
	return c.samples(c.Controller.Nominal, steps)
}

// samples lists the first so many steps of a motion.
func (c *controller) samples(motion lq.Motion, steps int) (x, u [][]float64) {
	x, u = make([][]float64, steps), make([][]float64, steps)
	for k := range steps {
		point := motion.At(k, c.n, c.m)
		x[k], u[k] = point.X, point.U
	}
	return x, u
}

// distinctCenters is how many steps it takes to list the centre.
func (c *controller) distinctCenters() int {
	if c.moving() {
		return c.horizon
	}
	return 1
}

// summary describes the controller in lines of ASCII that hold none of the user's text.
func (c *controller) summary() []string {
	steps := fmt.Sprintf("k = 0..%d", c.horizon-1)
	if c.Controller.Periodic {
		steps = "every k >= 0"
	}
	lines := []string{
		fmt.Sprintf("Designed by lqtui with method %s. Status: %s.", c.method(), c.statusForPeople()),
		fmt.Sprintf("The sign is %s, the opposite of dlqr's. With the centre, for %s:", report.Convention, steps),
	}
	lines = append(lines, wrapComment("   ", c.law())...)
	lines = append(lines, c.kind.sentence())
	if c.disturbances != nil {
		lines = append(lines, c.aboutDisturbances()+", which the gains feed forward.")
	}
	if c.Controller.Resting != nil {
		lines = append(lines, "Before k = 0, x is taken to have had its first deviation, and u to have held it there.")
	} else if c.feedback.PastInputs > 0 {
		lines = append(lines, "Before k = 0, x is taken to have had its first deviation, and u to have had none.")
	}
	if c.interval > 0 {
		lines = append(lines, fmt.Sprintf("Each input is held for dt = %v.", c.interval))
	}
	if c.start > 0 {
		lines = append(lines, fmt.Sprintf("k = 0 is sample %d of the experiments.", c.start))
	}
	return lines
}

// literal writes a number that C and Python both read back as the very same double.
func literal(v float64) string {
	text := strconv.FormatFloat(v, 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

// each writes every one of some values.
func each[T any](values []T, write func(T) string) []string {
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = write(v)
	}
	return texts
}

// literals writes numbers with commas between.
func literals(values []float64) string { return strings.Join(each(values, literal), ", ") }
