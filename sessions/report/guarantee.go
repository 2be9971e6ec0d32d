package report

import (
	"fmt"
	"math"

	"lqtui/sessions/study"
)

// Guarantee is a [study.Guarantee] with its keys.
type Guarantee struct {
	Cost       *float64 `json:"cost"`
	Stable     bool     `json:"stable"`
	Doubted    bool     `json:"doubted"`
	Confidence float64  `json:"confidence"`
	Caution    float64  `json:"caution"`
	Nominal    *float64 `json:"nominal_cost"`
	Objective  float64  `json:"objective"`
}

// Guaranteed words a bound, with the confidence that is left at its caution.
func Guaranteed(g *study.Guarantee) string {
	if g.Caution == 0 {
		return "none: caution 0 gives the nominal design"
	}
	var promise string
	switch {
	case g.Cost != nil:
		promise = "cost at most " + Bound(*g.Cost)
	case g.Stable:
		promise = "stable while no input saturates"
	default:
		return fmt.Sprintf("none with a target or limits, though the feedback has caution %g", g.Caution)
	}
	promise = fmt.Sprintf("%s, with %s confidence (caution %g)", promise, Confidence(g.Confidence), g.Caution)
	if g.Doubted {
		return "in doubt (see the verdict): " + promise
	}
	return promise
}

// Confidence writes a probability as a percentage.
func Confidence(probability float64) string {
	const negligible = 0.001
	if probability < negligible {
		return "under 0.1%"
	}
	return fmt.Sprintf("%.3g%%", 100*probability)
}

// Bound writes an upper bound on a cost, rounded up so that it stays true.
func Bound(bound float64) string {
	if bound > 0 {
		unit := math.Pow10(int(math.Floor(math.Log10(bound))) + 1 - boundDigits)
		bound = math.Ceil(bound/unit) * unit
	}
	return Cost(bound, boundDigits)
}

func (d Description) guarantee() string {
	if d.o.Guarantee == nil {
		return ""
	}
	return Guaranteed(d.o.Guarantee)
}

// guaranteeParts are the bound and its confidence.
func (d Description) guaranteeParts() []Line {
	g := d.o.Guarantee
	if g == nil || g.Caution == 0 || g.Cost == nil && !g.Stable {
		return []Line{line("bound", "none")}
	}
	bound, confidence := line("stable", "if not saturated"), line("confidence", Confidence(g.Confidence))
	if g.Cost != nil {
		bound = line("bound", Bound(*g.Cost))
	}
	// With less confidence than this, the true plant is probably outside the region that the bound covers.
	const likely = 0.5
	if g.Doubted && g.Confidence >= likely {
		confidence.Text = "in doubt"
	}
	bound.Warning = g.Doubted || g.Confidence < likely
	confidence.Warning = bound.Warning
	return []Line{bound, confidence}
}
