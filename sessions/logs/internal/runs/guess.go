package runs

import (
	"cmp"
	"context"
	"slices"

	"lqtui/internal/english"
	"lqtui/sessions/logs/internal/columns"
	"lqtui/sessions/logs/internal/decode"
	"lqtui/sessions/logs/internal/field"
	"lqtui/sessions/logs/internal/message"
)

// Guess picks the columns x1… and u1…, or else takes as inputs the signals that are empty on each run's last
// row. It keeps to n states and m inputs, where those are not 0. Both are nil if nothing fits, or if ctx ends.
func Guess(ctx context.Context, t *columns.Table, n, m int) (states, inputs []string) {
	fit := func(x, u []int) bool {
		return x != nil && u != nil && (n == 0 || len(x) == n) && (m == 0 || len(u) == m)
	}
	x, u := t.Numbered('x'), t.Numbered('u')
	// A lone x is as likely to be a position among other states.
	lone := len(x) == 1 && field.Fold(t.Columns[x[0]].Name) == "x" && n != 1 && len(t.SignalsExcept(u)) > 1
	if !fit(x, u) || lone {
		u = emptyAtEnds(ctx, t)
		if !fit(x, u) || lone {
			x = t.SignalsExcept(u)
		}
		if len(x) < n { // what only looks like a clock may be the state that is lacking
			x = slices.Compact(slices.Sorted(slices.Values(append(x, t.GuessedClocks()...))))
		}
	}
	if !fit(x, u) {
		return nil, nil
	}
	return t.Names(x), t.Names(u)
}

// emptyAtEnds lists the signals that every run has on its first row and lacks on its last. A setting that is
// written on the first row alone, such as a sampling time, is not among them.
func emptyAtEnds(ctx context.Context, t *columns.Table) []int {
	if !t.Named {
		return nil
	}
	runs, err := group(ctx, t, t.WithoutGuesses(columns.Binding{Keys: t.Keys(nil)}).Keys)
	if err != nil {
		return nil
	}
	empty := t.SignalsExcept(nil)
	var first, second, last []string
	for _, r := range runs {
		first, last = t.Cells(first, r.samples[0].row), t.Cells(last, r.samples[len(r.samples)-1].row)
		empty = slices.DeleteFunc(empty, func(c int) bool {
			return field.IsMissing(field.At(first, c)) || !field.IsMissing(field.At(last, c))
		})
		if len(r.samples) > 2 {
			second = t.Cells(second, r.samples[1].row)
			empty = slices.DeleteFunc(empty, func(c int) bool { return field.IsMissing(field.At(second, c)) })
		}
	}
	if len(empty) == 0 {
		return nil
	}
	return empty
}

// Request names the states and the inputs, or gives their numbers N and M. Any part may be left out.
type Request struct {
	States, Inputs []string
	N, M           int
}

// Complete fills in the names that a selection leaves out.
func Complete(ctx context.Context, t *columns.Table, s Request) (states, inputs []string, err error) {
	n, m := cmp.Or(len(s.States), s.N), cmp.Or(len(s.Inputs), s.M)
	if s.N != 0 && s.N != n || s.M != 0 && s.M != m {
		return nil, nil,
			message.Invalid("`states` and `inputs` name %d and %d columns, but the problem has %s and %s: "+
				"name one column for each",
				n, m, english.Count(cmp.Or(s.N, n), "state"), english.Count(cmp.Or(s.M, m), "input"))
	}
	if n+m > decode.MaxColumns {
		return nil, nil, message.Invalid("%d states and inputs are more than the limit of %d columns", n+m,
			decode.MaxColumns)
	}
	if len(s.States) == 0 || len(s.Inputs) == 0 {
		states, inputs = Guess(ctx, t, n, m)
		if ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		if !t.Named {
			states, inputs = field.NumberedNames('x', n), field.NumberedNames('u', m)
		} else if states == nil && len(s.States)+len(s.Inputs) > 0 {
			states, inputs = t.Names(t.Numbered('x')), t.Names(t.Numbered('u'))
		}
	}
	if len(s.States) > 0 {
		states = slices.Clone(s.States)
	}
	if len(s.Inputs) > 0 {
		inputs = slices.Clone(s.Inputs)
	}
	if states == nil || inputs == nil || n > 0 && len(states) != n || m > 0 && len(inputs) != m {
		what := "states and inputs"
		if n > 0 && m > 0 {
			what = english.Count(n, "state") + " and " + english.Count(m, "input")
		}
		return nil, nil, message.Invalid("%s: cannot tell which columns are the %s. The columns are %s: "+
			"set `states` and `inputs` to names from these",
			t.Source, what, t.ListColumns())
	}
	return states, inputs, nil
}
