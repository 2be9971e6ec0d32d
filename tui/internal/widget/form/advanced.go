package form

import (
	"slices"

	"lqtui/internal/english"
	"lqtui/sessions/problem"
	"lqtui/tui/internal/widget"
)

// folding leaves the advanced rows out of a form until they are asked for. A setting that has a value is never
// left out, so what the form shows is all that shapes the design.
type folding struct {
	open bool
	// used has the settings that have had a value, so that clearing one does not take its row from under the cursor.
	used map[problem.Key]bool
}

// filter returns the rows to show. It drops a heading with nothing beneath, and ends with a count of what is left out.
func (fo *folding) filter(all []Row, spec *problem.Spec) []Row {
	if fo.used == nil {
		fo.used = map[problem.Key]bool{}
	}
	hidden := 0
	var shown []Row
	add := func(row Row) {
		if last := len(shown) - 1; row.isHeading() && hidden > 0 && last >= 0 && shown[last].isHeading() {
			shown = shown[:last]
		}
		shown = append(shown, row)
	}
	for _, row := range all {
		if row.Advanced {
			key := row.Fields[0].Key
			fo.used[key] = fo.used[key] || spec.Has(key)
			if !fo.open && !fo.used[key] {
				hidden++
				continue
			}
		}
		add(row)
	}
	if hidden > 0 {
		add(Row{Label: "m shows " + english.Count(hidden, "more setting")})
	}
	return shown
}

// AdvancedBinding is the key that shows the advanced rows, or hides them again.
func (fm *Form) AdvancedBinding() widget.Binding {
	bar := "more settings"
	if fm.folding.open {
		bar = "fewer settings"
	}
	return widget.Binding{
		Keys: "m", Bar: bar, Help: "show all the settings, or only the main ones and those that are set",
		Run: widget.Do(func() {
			fm.folding = folding{open: !fm.folding.open}
			fm.Rebuild()
		}),
	}
}

// follow keeps the cursor on its setting when rows have been shown or hidden. If that one is now hidden, it goes to
// the nearest above.
func (fm *Form) follow(before []Row) {
	for _, old := range slices.Backward(before[:min(fm.List.At+1, len(before))]) {
		at := slices.IndexFunc(fm.cached, func(row Row) bool {
			return !old.isHeading() && !row.isHeading() && row.Fields[0].Name == old.Fields[0].Name &&
				row.Fields[0].Key == old.Fields[0].Key
		})
		if at >= 0 {
			if fm.List.Top > 0 {
				fm.List.Top += at - fm.List.At
			}
			fm.List.At = at
			return
		}
	}
}
