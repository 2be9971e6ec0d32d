package sdp

import (
	"errors"
	"fmt"
	"slices"

	"lqtui/internal/matrix"

	"gonum.org/v1/gonum/mat"
)

// Problem is a semidefinite program. Solve does not change it.
type Problem struct {
	Groups []Group
	LMIs   []LMI
	// Maximize turns the sense of the objective round.
	Maximize bool
}

// Group is a set of unknowns that tend to appear in the same inequalities.
type Group struct {
	// Objective has one coefficient for each unknown, and so gives their number.
	Objective []float64
	// Order, when positive, makes the group a symmetric Order×Order matrix whose unknowns
	// are its upper triangle, row by row.
	Order int
}

// LMI is the inequality Constant + (a linear function of the unknowns) ⪰ 0. The function is
// given either by Congruences, perhaps with Multiples, or by Entries.
type LMI struct {
	Size int
	// Constant may be nil for zero.
	Constant    *mat.SymDense
	Congruences []Congruence
	Entries     []Entry
	Multiples   []Multiple
}

// Congruence is the term Weight·T'YT, where Y is a symmetric group and T has Y's order of
// rows and the inequality's size of columns. A group has at most one in each inequality.
type Congruence struct {
	Group  int
	Weight float64
	T      *mat.Dense
}

// Entry adds Value times unknown Index of a group to the inequality at (Row, Col) and, off
// the diagonal, at (Col, Row).
type Entry struct {
	Group, Index int
	Row, Col     int
	Value        float64
}

// Trace returns a symmetric group whose objective is weight times its trace.
func Trace(order int, weight float64) Group {
	g := Group{Order: order, Objective: make([]float64, order*(order+1)/2)}
	for i := range order {
		g.Objective[g.Index(i, i)] = weight
	}
	return g
}

// Index is the position of entry (i, j) among a symmetric group's unknowns.
func (g Group) Index(i, j int) int {
	i, j = min(i, j), max(i, j)
	return i*g.Order - i*(i-1)/2 + j - i
}

// Matrix arranges values of a symmetric group's unknowns as its matrix.
func (g Group) Matrix(y []float64) *mat.SymDense {
	m := mat.NewSymDense(g.Order, nil)
	for i := range g.Order {
		for j := i; j < g.Order; j++ {
			m.SetSym(i, j, y[g.Index(i, j)])
		}
	}
	return m
}

// Unknowns counts the scalar unknowns.
func (p *Problem) Unknowns() int {
	total := 0
	for _, g := range p.Groups {
		total += len(g.Objective)
	}
	return total
}

// ErrInvalid is wrapped by every error about a malformed problem or setting.
var ErrInvalid = errors.New("invalid semidefinite program")

func (p *Problem) validate() error {
	if len(p.Groups) == 0 || len(p.LMIs) == 0 {
		return fmt.Errorf("%w: it needs at least one unknown and one inequality", ErrInvalid)
	}
	for i, g := range p.Groups {
		if len(g.Objective) == 0 || g.Order < 0 || g.Order > 0 && len(g.Objective) != g.Order*(g.Order+1)/2 {
			return fmt.Errorf("%w: group %d has order %d and %d objective coefficients", ErrInvalid, i, g.Order,
				len(g.Objective))
		}
		if !finite(g.Objective...) {
			return fmt.Errorf("%w: the objective of group %d is not finite", ErrInvalid, i)
		}
	}
	for j := range p.LMIs {
		if describeFault := p.describeFault(&p.LMIs[j]); describeFault != "" {
			return fmt.Errorf("%w: inequality %d %s", ErrInvalid, j, describeFault)
		}
	}
	return nil
}

// describeFault says what is wrong with an inequality, if anything.
func (p *Problem) describeFault(l *LMI) string {
	switch {
	case l.Size < 1:
		return "has no rows"
	case len(l.Congruences) > 0 && len(l.Entries) > 0:
		return "mixes congruences and entries"
	case l.Constant != nil && (l.Constant.SymmetricDim() != l.Size || !finite(l.Constant.RawSymmetric().Data...)):
		return "has a constant of the wrong size, or not finite"
	}
	for i, c := range l.Congruences {
		if c.Group < 0 || c.Group >= len(p.Groups) || c.T == nil {
			return "has a congruence with no group or no matrix"
		}
		if rows, cols := c.T.Dims(); rows != p.Groups[c.Group].Order || cols != l.Size {
			return "has a congruence of the wrong size"
		}
		if !finite(c.Weight) || !finite(c.T.RawMatrix().Data...) {
			return "has a congruence that is not finite"
		}
		for _, earlier := range l.Congruences[:i] {
			if earlier.Group == c.Group {
				return "has two congruences of one group"
			}
		}
	}
	for i, m := range l.Multiples {
		sameGroup := func(c Congruence) bool { return c.Group == m.Group }
		repeated := slices.ContainsFunc(l.Multiples[:i], func(other Multiple) bool { return other.Group == m.Group })
		switch {
		case len(l.Congruences) == 0 || repeated || slices.ContainsFunc(l.Congruences, sameGroup):
			return "has a multiple with no congruence beside it, or of a group that it has already"
		case m.Group < 0 || m.Group >= len(p.Groups) || p.Groups[m.Group].Order != 1:
			return "has a multiple of a group that is not of order 1"
		case m.Matrix == nil || m.Matrix.SymmetricDim() != l.Size || !finite(m.Matrix.RawSymmetric().Data...):
			return "has a multiple of the wrong size, or not finite"
		}
	}
	for _, e := range l.Entries {
		if e.Group < 0 || e.Group >= len(p.Groups) || e.Index < 0 || e.Index >= len(p.Groups[e.Group].Objective) ||
			min(e.Row, e.Col) < 0 || max(e.Row, e.Col) >= l.Size || !finite(e.Value) {
			return "has an entry out of range"
		}
	}
	return ""
}

func finite(values ...float64) bool { return matrix.Finite(values) }

// Expanded returns the inequality's linear part as entries in the upper triangle, whichever
// way it was given.
func (p *Problem) Expanded(l LMI) []Entry {
	var entries []Entry
	for _, e := range l.Entries {
		e.Row, e.Col = min(e.Row, e.Col), max(e.Row, e.Col)
		entries = append(entries, e)
	}
	for _, m := range l.Multiples {
		for r := range l.Size {
			for s := r; s < l.Size; s++ {
				if v := m.Matrix.At(r, s); v != 0 {
					entries = append(entries, Entry{m.Group, 0, r, s, v})
				}
			}
		}
	}
	for _, c := range l.Congruences {
		g := p.Groups[c.Group]
		for i := range g.Order {
			for j := i; j < g.Order; j++ {
				a, b := c.T.RawRowView(i), c.T.RawRowView(j)
				for r := range l.Size {
					if a[r] == 0 && b[r] == 0 {
						continue
					}
					for s := r; s < l.Size; s++ {
						v := a[r] * b[s]
						if i != j {
							v += b[r] * a[s]
						}
						if v != 0 {
							entries = append(entries, Entry{c.Group, g.Index(i, j), r, s, c.Weight * v})
						}
					}
				}
			}
		}
	}
	return entries
}
