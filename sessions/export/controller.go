package export

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/compact"
	"lqtui/internal/english"
	"lqtui/internal/law"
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
	// layout is that of the fit's measured signals and their history.
	layout ident.Layout
	// fit is nil unless the method uses data.
	fit *ident.Fit
	// compact is nil without data.order, and otherwise the model that the design is for.
	compact *compact.Fit
	// disturbances is the number of the last states that are measured disturbances.
	disturbances int
	// usable says that the method finished, and left gains.
	usable bool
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
			targeted: p.Target.Given, stateLimits: p.Limits.X,
		},
		n:           len(p.States),
		m:           len(p.Inputs),
		horizon:     p.Cost.Horizon,
		stem:        strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)),
		usable:      o.Usable(),
		description: report.Describe(o),
		solution:    func() report.Solution { return report.NewSolution(o) },
	}
	c.layout, c.feedback = c.Controller.Layout(), c.Controller.Law()
	if p.Design.Method.UsesData() {
		c.fit, c.compact = o.Fit.Ident(), o.CompactFit()
		c.layout.History, c.disturbances = c.fit.History, len(p.Disturbances) // known even if the method left no gains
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
	if c.Controller.Size() > c.n {
		law = "u = u_bar(k) + K(k)z(k), where " + c.defineZ()
	}
	if len(c.Controller.Integrated) > 0 {
		law += ", followed by the sums of the integrated states' earlier deviations"
	}
	if c.Controller.Limits != nil {
		law += "; u is clipped to its limits"
	}
	if c.Controller.Periodic {
		law += fmt.Sprintf("; it repeats for ever with period %d", c.horizon)
	}
	return law
}

// defineZ says what the state of the gains and of the fit is made of.
func (c *controller) defineZ() string {
	if f := c.feedback; f.Observer != nil || f.PastInputs != f.PastStates {
		return fmt.Sprintf("z = [x(k) and %s of it; %s of u; %s of the observer] as deviations",
			english.Count(f.PastStates, "past sample"), english.Count(f.PastInputs, "past sample"),
			english.Count(f.Observer.Size(), "state"))
	}
	switch c.layout.History {
	case 0:
		return "z = x - x_bar"
	case 1:
		return "z = [x(k); x(k-1); u(k-1)] as deviations"
	}
	return fmt.Sprintf("z = [x(k); ...; x(k-%d); u(k-1); ...; u(k-%[1]d)] as deviations", c.layout.History)
}

// parts names the entries of z.
func (c *controller) parts() []string { return c.partsNamed(c.states, c.inputs) }

func (c *controller) partsNamed(states, inputs []string) []string {
	if c.Controller.Gains == nil {
		return c.layout.Names(states, inputs)
	}
	return c.feedback.Names(states, inputs)
}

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
	if c.Controller.Resting != nil {
		lines = append(lines, "Before k = 0, x is taken to have had its first deviation, and u to have held it there.")
	} else if c.layout.History > 0 {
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
