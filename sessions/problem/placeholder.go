package problem

import (
	"strings"

	"lqtui/core/lq"
)

const (
	blankName   = "New system"
	blankRemark = "# a placeholder: unless it is edited, it goes when real data come"
)

// Blank is the problem that a new system begins as.
const Blank = `name    = "` + blankName + `"
horizon = 40
x0      = [1, 0]

[plant]   ` + blankRemark + `
A = [[1, 0.1], [0, 1]]
B = [[0], [0.1]]

[cost]
Q = 1
R = 1
`

// HasPlaceholder reports whether the plant says nothing of any real one. It is then that of [Blank] at any size, or
// one in which nothing moves. Either has only come with the problem, and must not judge measured data.
func (s *Spec) HasPlaceholder() bool {
	a, errA := s.Get(PlantA).Matrix()
	b, errB := s.Get(PlantB).Matrix()
	if !s.Has(PlantA) || !s.Has(PlantB) || s.Has(PlantHidden) || errA != nil || errB != nil {
		return false
	}
	b = b.Shaped(a.Rows, len(b.Cells)/max(a.Rows, 1))
	// The only entries of Blank that couple anything are A(1,2) and B(2,1).
	blank := s.Get(Name).String() == blankName || strings.Contains(s.source, blankRemark)
	inert := func(m Matrix, allowed func(i, j int, v float64) bool) bool {
		for at, cell := range m.Cells {
			if v, plain := Text(cell).Float(); !plain || v != 0 && !allowed(at/m.Cols, at%m.Cols, v) {
				return false
			}
		}
		return true
	}
	inA := func(i, j int, v float64) bool { return i == j && v == 1 || blank && i == 0 && j == 1 && v == 0.1 }
	inB := func(i, j int, v float64) bool { return blank && i == 1 && j == 0 && v == 0.1 }
	return inert(a, inA) && inert(b, inB)
}

// WithoutPlant lists the changes that remove the plant. The sampling time stays, and so do the measured signals: the
// plant may have been all that told their number.
func (s *Spec) WithoutPlant(table lq.Model) []Change {
	states, inputs := s.Signals(table)
	changes := []Change{{States, List(s.Measured(states), Text)}, {Inputs, List(inputs, Text)}}
	for _, key := range keys {
		if key.Section() == PlantA.Section() && key != PlantDt && s.Has(key) {
			changes = append(changes, Change{Key: key})
		}
	}
	return changes
}
