package report

import (
	"fmt"
	"math"
	"strings"

	"lqtui/core/lq"
)

// How many significant digits a cost is given to.
const (
	fullDigits = 9
	// runDigits is for the run on a chart, and learnedDigits for a learned one.
	runDigits, learnedDigits = 7, 6
	boundDigits              = 6
	// briefDigits is for a cost that stands among other figures.
	briefDigits = 4
)

// Digits is how many significant digits of a design's predictions its check confirms.
func Digits(d *lq.Design) int {
	return int(min(fullDigits, max(6, -math.Log10(max(d.Check.QFunction, 1e-16)))))
}

// Cost writes a cost with so many significant digits, zeros included.
func Cost(v float64, digits int) string {
	return strings.TrimSuffix(fmt.Sprintf("%#.*g", digits, v), ".")
}

// costText is empty for a cost that is not known.
func costText(cost *float64, digits int) string {
	if cost == nil {
		return ""
	}
	return Cost(*cost, digits)
}

func (d Description) cost() string { return costText(d.o.Cost(), fullDigits) }

func (Description) costNote() string { return "simulated on the plant from x0" }

// costParts set all the costs side by side.
func (d Description) costParts() []Line {
	o, digits, simulated := d.o, fullDigits, "on the plant"
	if o.Guarantee != nil {
		digits = boundDigits
	}
	var measured *float64
	if o.Learning != nil {
		measured, simulated = o.Learning.Measured(), "simulated"
	}
	return []Line{
		line("measured", costText(measured, digits)),
		line(simulated, costText(o.Cost(), digits)),
		line("predicted", costText(o.Predicted, min(digits, Digits(o.Design)))),
		line("optimum", costText(o.OptimalCost(), digits)),
	}
}

func (d Description) predicted() string { return costText(d.o.Predicted, Digits(d.o.Design)) }

func (d Description) predictedNote() string {
	if o := d.o; len(o.StateNames()) > len(o.Problem.States) || !o.Problem.Plain() || o.Guarantee != nil {
		return "on the design's model"
	}
	return "x0'W x0"
}

// predictedParts are the costs on the fit of this design and, if it is a cautious one, of the nominal design.
func (d Description) predictedParts() []Line {
	parts := []Line{line("cost", costText(d.o.Predicted, briefDigits))}
	if g := d.o.Guarantee; g != nil && g.Caution > 0 && d.o.Predicted != nil {
		parts = append(parts, line("nominal", costText(g.Nominal, briefDigits)))
	}
	return parts
}

func (d Description) optimum() string { return costText(d.o.OptimalCost(), fullDigits) }

func (d Description) optimumNote() string {
	if d.o.Problem.Limits.Any() {
		return "planned on the plant"
	}
	return "Riccati on the plant" + when(len(d.o.Problem.Hidden) > 0, ", with the hidden states measured too")
}

func (d Description) optimumParts() []Line {
	return []Line{line("optimum", costText(d.o.OptimalCost(), runDigits))}
}

// costOfRunParts end with the cost of the run from x0. For a learned motion, the measured cost comes first.
func (d Description) costOfRunParts() []Line {
	o := d.o
	cost, onPlant := o.Loop.Cost(), o.Problem.Plant != nil
	switch {
	case o.Learning == nil && onPlant:
		return []Line{line("cost", Cost(cost, runDigits))}
	case o.Learning == nil:
		return []Line{line("predicted cost", Cost(cost, min(runDigits, Digits(o.Design))))}
	}
	measured, charted := line("", "not run yet"), line("predicted", Cost(cost, learnedDigits))
	if known := o.Learning.Measured(); known != nil {
		measured = line("measured cost", fmt.Sprintf("%s in run %d", Cost(*known, learnedDigits), o.Learning.Chosen+1))
	}
	if onPlant {
		charted.Label = "simulated"
	}
	return []Line{measured, charted}
}
