package export

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/sessions/report"
)

// archive is what a NumPy or MATLAB file holds. The notes come first in it, led by the verdict.
type archive struct {
	notes  []note
	arrays []array
	lists  []list
}

// note is a piece of text with a name.
type note struct{ name, text string }

// list is several texts with one name.
type list struct {
	name  string
	texts []string
}

// array is a number, a vector or a matrix, or a series of them with one for each step.
type array struct {
	name string
	// steps is 0 unless it is a series. shape is that of one step.
	steps int
	shape []int
	// values are in row-major order, one step after another.
	values  []float64
	integer bool
}

func integerArray(name string, v int) array {
	return array{name: name, values: []float64{float64(v)}, integer: true}
}

func vectorArray(name string, v []float64) array {
	return array{name: name, shape: []int{len(v)}, values: v}
}

func matrixArray(name string, rows [][]float64) array {
	return array{name: name, shape: []int{len(rows), len(rows[0])}, values: slices.Concat(rows...)}
}

func vectorSeries(name string, vectors [][]float64) array {
	return array{name: name, steps: len(vectors), shape: []int{len(vectors[0])}, values: slices.Concat(vectors...)}
}

func matrixSeries(name string, matrices [][][]float64) array {
	a := array{name: name, steps: len(matrices), shape: []int{len(matrices[0]), len(matrices[0][0])}}
	a.values = slices.Concat(slices.Concat(matrices...)...)
	return a
}

// columns copies the columns from…to−1 of a matrix.
func columns(a *mat.Dense, from, to int) [][]float64 {
	return report.Rows(a.Slice(0, a.RawMatrix().Rows, from, to))
}

// commonArchive has what the archives of a controller and of a fit share: the verdict, the names, and the centre
// for so many steps. The states are those that its matrices act on.
func (c *controller) commonArchive(steps int, states []string) archive {
	x, u := c.centers(steps)
	a := archive{
		notes: append(c.verdictNotes(), note{"name", c.name}, note{"center", c.kind.String()}),
		arrays: []array{
			vectorSeries("x_bar", x), vectorSeries("u_bar", u), {name: "dt", values: []float64{c.dt()}},
			integerArray("start", c.start), integerArray("history", c.history),
		},
		lists: []list{{"states", states}, {"measured", c.states}, {"inputs", c.inputs}, {"warnings", c.warnings()}},
	}
	if c.disturbances != nil {
		a.lists = append(a.lists, list{"disturbances", c.disturbances})
	}
	return a
}

func (c *controller) archive() archive {
	a := c.commonArchive(c.horizon, c.parts())
	a.notes = append(a.notes,
		note{"status", c.Evidence.Design.Status.String()}, note{"method", c.Evidence.Method.String()},
		note{"algorithm", string(c.Evidence.Design.Algorithm())},
		note{"convention", report.Convention}, note{"law", c.law()})
	a.arrays = append(a.arrays,
		matrixSeries("K", report.Series(c.Controller.Gains)), matrixArray("W", report.Rows(c.Evidence.Design.Value)))
	task := c.task()
	a.arrays = slices.Concat(a.arrays, task.arrays(), c.stateSpace().arrays(), c.model().arrays())
	if c.compact != nil {
		c.compact.besideGains().addTo(&a)
	}
	if task.Integrated != nil {
		a.lists = append(a.lists, list{"integrated", task.Integrated})
	}
	if task.SetPoint != nil {
		a.lists = append(a.lists, list{"targets", task.SetPoint.Names})
	}
	return a
}
