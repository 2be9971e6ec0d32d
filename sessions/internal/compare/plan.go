package compare

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"lqtui/internal/english"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// maxAttempts bounds the designs of one comparison.
const maxAttempts = 1_000_000

// Plan says what to compare. What is left empty is taken from the problem.
type Plan struct {
	Methods []problem.Method
	// Pooling lists settings of design.pooling, for the methods that have one.
	Pooling     []string
	Experiments []int
	Noise       []float64
	// First and Last are the numbers of the trials, from 1.
	First, Last int
}

// PlanPart is one of the things that a plan lists.
type PlanPart string

// The parts of a plan.
const (
	PlanMethods     PlanPart = "methods"
	PlanPooling     PlanPart = "pooling"
	PlanExperiments PlanPart = "experiments"
	PlanNoise       PlanPart = "noise"
	PlanTrials      PlanPart = "trials"
)

// Help says how the part is written.
func (part PlanPart) Help() string {
	return map[PlanPart]string{
		PlanMethods:     "the methods, with commas (default: all that work from data)",
		PlanPooling:     "settings of pooling to try, such as auto,off",
		PlanExperiments: "ensemble sizes, such as 5,10,15 (default: what the methods need)",
		PlanNoise:       "noise levels, such as 0,0.001,0.01",
		PlanTrials:      "how many trials, or a range such as 101-200 (default: 20 with noise, else 1)",
	}[part]
}

// Set reads a part from a list with commas. Empty text restores the default.
func (plan *Plan) Set(part PlanPart, text string) error {
	words := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(", []", r) })
	next, err := *plan, error(nil)
	switch part {
	case PlanMethods:
		next.Methods, err = parseEach(words, func(word string) (m problem.Method, ok bool) {
			ok = m.UnmarshalText([]byte(word)) == nil
			return m, ok
		}, "one of "+strings.Join(problem.DesignMethod.Choices(), ", "))
	case PlanPooling:
		next.Pooling, err = parseEach(words, func(word string) (string, bool) {
			return word, slices.Contains(problem.DesignPooling.Choices(), word)
		}, "auto, on or off")
	case PlanExperiments:
		next.Experiments, err = parseEach(words, between(1, problem.MaxExperiments),
			fmt.Sprint("a whole number from 1 to ", problem.MaxExperiments))
	case PlanNoise:
		next.Noise, err = parseEach(words, func(word string) (float64, bool) {
			v, err := strconv.ParseFloat(word, 64)
			return v, err == nil && v >= 0 && v <= 1e50
		}, "a standard deviation, 0 or more")
	case PlanTrials:
		next.First, next.Last, err = parseTrials(strings.TrimSpace(text))
	}
	if err != nil {
		return fmt.Errorf("%w: %s: %w", record.ErrUsage, part, err)
	}
	*plan = next
	return nil
}

func between(least, most int) func(string) (int, bool) {
	return func(word string) (int, bool) {
		v, err := strconv.Atoi(word)
		return v, err == nil && v >= least && v <= most
	}
}

func parseEach[T comparable](words []string, parse func(string) (T, bool), wanted string) ([]T, error) {
	var values []T
	for _, word := range words {
		if v, ok := parse(word); !ok {
			return nil, fmt.Errorf("%.40q is not %s", word, wanted)
		} else if !slices.Contains(values, v) {
			values = append(values, v)
		}
	}
	return values, nil
}

func parseTrials(text string) (first, last int, err error) {
	from, to, isRange := strings.Cut(strings.Replace(text, ":", "-", 1), "-")
	if !isRange {
		from, to = "1", from
	}
	first, firstOK := between(1, math.MaxInt32)(from)
	last, lastOK := between(first, math.MaxInt32)(to)
	if text == "" {
		return 0, 0, nil
	} else if !firstOK || !lastOK {
		return 0, 0, fmt.Errorf("%.40q is neither a count, such as 100, nor a range, such as 101-200", text)
	}
	return first, last, nil
}

// Get writes a part as [Plan.Set] reads it.
func (plan Plan) Get(part PlanPart) string {
	trials := fmt.Sprintf("%d-%d", plan.First, plan.Last)
	if plan.First <= 1 {
		trials = strconv.Itoa(plan.Last)
	}
	list := map[PlanPart]string{
		PlanMethods: fmt.Sprint(plan.Methods), PlanPooling: fmt.Sprint(plan.Pooling),
		PlanExperiments: fmt.Sprint(plan.Experiments), PlanNoise: fmt.Sprint(plan.Noise), PlanTrials: trials,
	}[part]
	return strings.ReplaceAll(strings.Trim(list, "[]"), " ", ", ")
}

func ownNoise(p *problem.Problem) float64 {
	return slices.Max(append([]float64{0}, p.Collect.Noise...))
}

// Complete fills in what the plan leaves to the problem.
func (plan Plan) Complete(s Subject) Plan {
	p := s.Problem
	if plan.Methods == nil {
		plan.Methods = slices.DeleteFunc(problem.Methods(), func(m problem.Method) bool {
			if !m.UsesData() || m.Learns() {
				return true
			}
			_, refused := s.with(methodChange(m))
			return refused != nil
		})
	}
	if plan.Pooling == nil {
		plan.Pooling = []string{problem.DesignPooling.Choices()[p.Design.Pooling]}
	}
	if plan.Noise == nil {
		plan.Noise = []float64{ownNoise(p)}
	}
	if plan.Experiments == nil && s.Measured() {
		plan.Experiments = []int{len(s.Active)}
	} else if plan.Experiments == nil {
		for _, method := range plan.Methods {
			if needs, err := s.with(methodChange(method)); err == nil {
				plan.Experiments = append(plan.Experiments, needs.Collect.Experiments)
			}
		}
		plan.Experiments = slices.Compact(slices.Sorted(slices.Values(append(plan.Experiments, p.Collect.Experiments))))
	}
	if plan.Last == 0 {
		plan.First, plan.Last = 1, 1
		random := slices.Max(plan.Noise) > 0 || p.Collect.Disturbance != nil
		if random && !s.Measured() {
			plan.Last = 20
		}
	}
	return plan
}

func (plan Plan) check(s Subject) error {
	attempts := float64(len(plan.variants())*len(plan.Experiments)*len(plan.Noise)) * float64(plan.Last-plan.First+1)
	switch {
	case slices.ContainsFunc(plan.Methods, problem.Method.Learns):
		return fmt.Errorf("%w: learn runs its own experiments, so it cannot be compared on shared ones",
			record.ErrUsage)
	case !s.Measured() && !s.CanSimulate():
		return fmt.Errorf("%w: there is neither a plant nor data to compare on", record.ErrUsage)
	case s.Measured() && (plan.Last > 1 || len(plan.Noise) > 1 || plan.Noise[0] != ownNoise(s.Problem)):
		return fmt.Errorf("%w: measured data give one trial at their own noise; "+
			"trials and noise levels need a plant to simulate, and no logs", record.ErrUsage)
	case s.Measured() && slices.Max(plan.Experiments) > len(s.Active):
		return fmt.Errorf("%w: there are only %s", record.ErrUsage,
			english.Count(len(s.Active), "measured experiment"))
	case plan.First < 1 || plan.Last < plan.First || attempts > maxAttempts:
		return fmt.Errorf("%w: a comparison may have 1 to %d designs, and this has %.0f; run ranges of trials apart",
			record.ErrUsage, maxAttempts, attempts)
	}
	return nil
}

type variant struct {
	method  problem.Method
	pooling string
}

func (plan Plan) variants() []variant {
	var variants []variant
	for _, method := range plan.Methods {
		if method.Traits().Basis != problem.OnFit {
			variants = append(variants, variant{method, "off"})
			continue
		}
		for _, pooling := range plan.Pooling {
			variants = append(variants, variant{method, pooling})
		}
	}
	return variants
}
