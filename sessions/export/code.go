package export

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/law"
	"lqtui/sessions/study"
)

// code is what the templates see of a controller.
type code struct {
	*law.Feedback
	Interval float64
	Trust    study.Trust
	Status   lq.Status
	// Summary is safe in any comment. Name, Warnings and the names are the user's text, and must be quoted.
	Summary                        []string
	Name                           string
	Warnings                       []string
	StateNames, InputNames, ZNames []string
	DisturbanceNames               []string

	// XBar and UBar have a row for each step if the nominal motion is Moving, and otherwise one.
	XBar, UBar [][]float64
	Moving     bool
	// UMin and UMax are nil if the inputs have no limits.
	UMin, UMax []float64
}

func (c *controller) code() code {
	d := code{
		Feedback: c.Controller.Law(), Interval: c.interval, Trust: c.Evidence.Trust, Status: c.Evidence.Design.Status,
		Summary: append(c.verdictComments(), c.summary()...), Name: c.name, Warnings: c.warnings(),
		StateNames: c.states, InputNames: c.inputs, ZNames: c.parts(), Moving: c.moving(),
		DisturbanceNames: c.disturbances,
	}
	d.XBar, d.UBar = c.centers(c.distinctCenters())
	d.UMin, d.UMax = bounds(c.Controller.Limits)
	return d
}

// Farthest is [law.Farthest]. Largest bounds the input that the law may want.
func (code) Farthest() float64 { return law.Farthest }
func (code) Largest() float64  { return 1e30 }

// ShareSweeps is [law.ShareSweeps].
func (code) ShareSweeps() int { return law.ShareSweeps }

// Length names the constant that counts the gains.
func (d code) Length() string {
	if d.Periodic {
		return "PERIOD"
	}
	return "HORIZON"
}

// Row is the index of step k in XBar and UBar.
func (d code) Row() string {
	if d.Moving {
		return "k"
	}
	return "0"
}

// Memory says whether the input depends on earlier samples.
func (d code) Memory() bool { return d.Layout().Size() > d.States }

// RestingRows is [law.History.Resting], or zero.
func (d code) RestingRows() *mat.Dense {
	if d.Resting == nil {
		return mat.NewDense(d.Inputs, d.States, nil)
	}
	return d.Resting
}

// TargetNames are those of the states whose targets can be changed.
func (d code) TargetNames() []string {
	return each(d.SetPoint.States, func(state int) string { return d.StateNames[state] })
}

// Watches says whether the law needs to know the present targets of its states.
func (d code) Watches() bool { return len(d.Sums.States)+len(d.Angles()) > 0 }

// StateMoves takes the aim to the targets of the states, at each step of the period.
func (d code) StateMoves() (series []*mat.Dense) {
	for k := range d.Gains {
		series = append(series, mat.NewDense(d.States, d.SetPoint.Aims(), nil))
		for aim, move := range d.SetPoint.Moves {
			series[k].SetCol(aim, move.At(k, d.States, d.Inputs).X)
		}
	}
	return series
}

// SumsForEachStep is [law.Feedback.SumsFor].
func (d code) SumsForEachStep() (series []*mat.Dense) {
	for k := range d.Gains {
		series = append(series, d.SumsFor(k))
	}
	return series
}

// TurnedRows is [law.Estimator.Turned] for each angle.
func (d code) TurnedRows() (rows [][]float64) {
	for _, state := range d.Angles() {
		rows = append(rows, d.Turned(state))
	}
	return rows
}

// Taps lists the entries of z that the observer reads.
func (d code) Taps() []int {
	return slices.DeleteFunc(d.Observer.Taps(), func(tap int) bool { return tap >= len(d.ZNames) })
}

// ObserverRows is [law.Observer.Next], on the Taps and then all the inputs.
func (d code) ObserverRows() (rows [][]float64) {
	taps := d.Taps()
	for i := range d.Observer.Size() {
		var row []float64
		for _, tap := range taps {
			row = append(row, d.Observer.Next.At(i, tap))
		}
		rows = append(rows, append(row, d.Observer.Next.RawRowView(i)[len(d.ZNames):]...))
	}
	return rows
}

// InputMoves takes the aim to the steady input.
func (d code) InputMoves() *mat.Dense {
	moves := mat.NewDense(d.Inputs, d.SetPoint.Aims(), nil)
	for aim, move := range d.SetPoint.Moves {
		moves.SetCol(aim, move.U)
	}
	return moves
}

// SingleMin and SingleMax are the limits in single precision, rounded inwards.
func (d code) SingleMin() []float64 { return roundToSingle(d.UMin, 1) }
func (d code) SingleMax() []float64 { return roundToSingle(d.UMax, -1) }

// roundToSingle rounds up if direction is 1, and down if it is −1.
func roundToSingle(values []float64, direction float32) []float64 {
	rounded := slices.Clone(values)
	for i, v := range values {
		single := float32(max(-math.MaxFloat32, min(v, math.MaxFloat32)))
		if (float64(single)-v)*float64(direction) < 0 {
			single = math.Nextafter32(single, direction*math.MaxFloat32)
		}
		rounded[i] = float64(single)
	}
	return rounded
}
