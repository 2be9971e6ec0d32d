package tune

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"lqtui/sessions/problem"
	"lqtui/tui/internal/widget/plots"
)

// askBrysonSizes asks for the sizes in Bryson's rule. It proposes the range of an input's limits, and otherwise that
// of the signal in the design on view.
func (s *responseView) askBrysonSizes() {
	const digits = 2
	p := s.Setup().Problem
	var proposed []string
	for _, i := range plots.Controlled(p) {
		covered := s.signalRange(i)
		size := covered.High - covered.Low
		if input := i - len(p.States); input >= 0 && p.Limits.U != nil {
			if half := (p.Limits.U[input].High - p.Limits.U[input].Low) / 2; !math.IsInf(half, 0) {
				size = half
			}
		}
		proposed = append(proposed, problem.Number(problem.Rounded(cmp.Or(size, 1), digits)).String())
	}
	note := fmt.Sprintf("The largest acceptable error in %s, then the largest move of %s. Each weight becomes "+
		"1/size²; inf leaves a state unweighted. Qf, Qi, Rd and S go back to their defaults.",
		strings.Join(p.Outputs(), ", "), strings.Join(p.Inputs, ", "))
	s.Overlay().Ask("Bryson's rule", strings.Join(proposed, ", "), note, func(typed string) {
		changes, err := bryson(p, typed)
		if err != nil {
			s.Overlay().Fail(err)
			return
		}
		s.Commit(changes)
	})
}

// bryson weighs each signal by one over the square of its largest acceptable size.
func bryson(p *problem.Problem, typed string) ([]problem.Change, error) {
	const digits, least, most = 4, 1e-20, 1e20
	signals, n := slices.Concat(p.Outputs(), p.Inputs), len(p.Outputs())
	words := strings.FieldsFunc(typed, func(r rune) bool { return strings.ContainsRune(" ,;[]", r) })
	if len(words) != len(signals) {
		return nil, fmt.Errorf("give %d sizes, one for each of %s", len(signals), strings.Join(signals, ", "))
	}
	var weights []float64
	for i, word := range words {
		size, err := strconv.ParseFloat(word, 64)
		unweighted := i < n && math.IsInf(size, 1)
		if err != nil || !(size >= least && size <= most || unweighted) {
			return nil, fmt.Errorf("the size for %s is %.20q, but must be a number from %g to %g",
				signals[i], word, least, most)
		}
		weights = append(weights, problem.Rounded(1/(size*size), digits))
	}
	value := func(weights []float64) problem.Value {
		if len(weights) == 1 {
			return problem.Number(weights[0])
		}
		return problem.List(weights, problem.Number)
	}
	return []problem.Change{
		{Key: problem.CostQ, Value: value(weights[:n])}, {Key: problem.CostR, Value: value(weights[n:])},
		{Key: problem.CostQf}, {Key: problem.CostQi}, {Key: problem.CostRd}, {Key: problem.CostS},
	}, nil
}
