package report

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"lqtui/internal/english"
	"lqtui/sessions"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
)

// paper runs the comparisons behind the paper's tables, and keeps the first error.
type paper struct {
	ctx      context.Context
	progress func(table, done, all int)
	table    int
	text     strings.Builder
	err      error
}

// PaperTables rebuilds the paper's four tables from real runs on its Example 1 with γ = 1, the
// last with so many trials.
func PaperTables(ctx context.Context, trials int, progress func(table, done, all int)) (string, error) {
	p := &paper{ctx: ctx, progress: progress}
	tables := []func(){p.experimentsTable, p.sizeTable, p.costBySizeTable, func() { p.costByNoiseTable(trials) }}
	for _, build := range tables {
		p.table++
		build()
		if p.err != nil {
			return "", p.err
		}
	}
	return p.text.String(), nil
}

// compare returns no rows after an error.
func (p *paper) compare(plan study.Plan, settings ...string) []study.Row {
	request := sessions.Request{Problem: "paper-ltv"}
	for _, typed := range append(settings, "discount=1") {
		change, _ := problem.ParseChange(typed) // each has its =
		request.Changes = append(request.Changes, change)
	}
	var (
		s      *sessions.Session
		setup  *study.Setup
		result *study.Comparison
	)
	if p.err == nil {
		s, p.err = sessions.Open(p.ctx, request)
	}
	if p.err == nil {
		setup, p.err = s.State().Setup(nil)
	}
	if p.err == nil {
		result, p.err = setup.Compare(p.ctx, plan, func(done, all int, _ *study.Comparison) {
			p.progress(p.table, done, all)
		})
	}
	if p.err != nil {
		return nil
	}
	return result.Rows
}

func (p *paper) print(title string, cells [][]string) {
	fmt.Fprintf(&p.text, "Table %d: %s\n\n  %s\n\n", p.table, title, strings.Join(Table(cells), "\n  "))
}

// frozen makes Example 1 time-invariant, from one run of so many steps.
func frozen(steps int) []string {
	return []string{
		"plant.A=[0.5 0.658 -0.1 0.2; 0.099 0 0.095 0.2; -0.096 -0.2 0.9 0.02; 0 0.1 -0.042 1.025]",
		"plant.B=[1; 0.046; 1; 0.1]",
		"period=1", "collect.steps=" + strconv.Itoa(steps),
	}
}

// fewest raises the amount of data until a method is optimal, and returns that row.
func (p *paper) fewest(method problem.Method, timeInvariant bool) study.Row {
	for amount := 1; amount <= 30 && p.err == nil; amount++ {
		plan, settings := study.Plan{Methods: []problem.Method{method}, Experiments: []int{amount}}, []string(nil)
		if timeInvariant {
			plan.Experiments, settings = []int{1}, frozen(amount)
		}
		if rows := p.compare(plan, settings...); len(rows) > 0 && rows[0].Attempts[0].Optimal {
			return rows[0]
		}
	}
	return study.Row{}
}

func whole(v float64) string { return fmt.Sprintf("%.0f", v) }

func (p *paper) experimentsTable() {
	cells := [][]string{{"method", "experiments", "iterations", "cost"}}
	add := func(name string, r study.Row) {
		cells = append(cells, []string{name, strconv.Itoa(r.Experiments), whole(r.Iterations), tableCost(r.Mean)})
	}
	for _, method := range []problem.Method{problem.PolicyIteration, problem.QBackward, problem.SDP} {
		add(method.String(), p.fewest(method, false))
	}
	add("sdp, plant frozen at k = 10", p.fewest(problem.SDP, true))
	p.print("the fewest experiments with which each method is optimal (n = 4, m = 1, N = 35)", cells)
}

func (p *paper) sizeTable() {
	cells := [][]string{{"method", "samples", "unknowns", "LMIs"}}
	for i, plant := range []string{"time-varying", "time-invariant"} {
		for _, method := range []problem.Method{problem.Covariance, problem.SDP} {
			r := p.fewest(method, i == 1)
			cells = append(cells, []string{
				fmt.Sprintf("%s, %s", method, plant), whole(r.Samples), whole(r.Unknowns), whole(r.Inequalities),
			})
		}
	}
	p.print("the size of each SDP, on the fewest samples", cells)
}

// tableRow lays out one figure of each row after a label.
func tableRow(label string, rows []study.Row, text func(study.Row) string) []string {
	cells := []string{label}
	for _, r := range rows {
		cells = append(cells, text(r))
	}
	return cells
}

func meanCost(r study.Row) string { return tableCost(r.Mean) }

func (p *paper) costBySizeTable() {
	run := func(method problem.Method, settings ...string) []study.Row {
		return p.compare(study.Plan{Methods: []problem.Method{method}, Experiments: []int{5, 10, 15, 20, 25, 30}},
			settings...)
	}
	proposed := run(problem.SDP)
	p.print("cost by the number of experiments, with no noise", [][]string{
		tableRow("experiments", proposed, func(r study.Row) string { return strconv.Itoa(r.Experiments) }),
		tableRow("sdp", proposed, meanCost),
		tableRow("sdp, printed formulation", run(problem.SDP, "design.formulation=printed"), meanCost),
		tableRow("q-backward", run(problem.QBackward), meanCost),
		tableRow("optimum with k from 1", run(problem.Riccati, "data.start=1"), meanCost),
	})
}

func (p *paper) costByNoiseTable(trials int) {
	var cells [][]string
	for _, v := range []struct {
		name    string
		method  problem.Method
		runs    int
		setting string
	}{
		{"sdp, 5 runs, pooling off", problem.SDP, 5, "design.pooling=off"},
		{"sdp, 5 runs, pooled", problem.SDP, 5, "design.pooling=auto"},
		{"sdp, 5 guided runs, pooled", problem.SDP, 5, "collect.excitation=guided"},
		{"q-backward, 25 runs", problem.QBackward, 25, "design.pooling=off"},
	} {
		plan := study.Plan{
			Methods: []problem.Method{v.method}, Experiments: []int{v.runs},
			Noise: []float64{0, 0.0005, 0.001, 0.005, 0.01, 0.02}, First: 1, Last: trials,
		}
		rows := p.compare(plan, v.setting)
		if cells == nil {
			cells = append(cells, tableRow("noise", rows, func(r study.Row) string { return fmt.Sprint(r.Noise) }))
		}
		cells = append(cells, tableRow(v.name, rows, meanCost), tableRow("  median", rows, func(r study.Row) string {
			return tableCost(r.Median)
		}),
			tableRow("  time", rows, func(r study.Row) string { return seconds(r.Seconds) }))
		if slices.ContainsFunc(rows, func(r study.Row) bool { return r.Failures > 0 }) {
			cells = append(cells, tableRow("  failed", rows, func(r study.Row) string {
				return strconv.Itoa(r.Failures)
			}))
		}
	}
	p.print("mean cost by noise, over "+english.Count(trials, "trial"), cells)
}
