package workbench

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"strings"

	"lqtui/internal/files"
	"lqtui/sessions/export"
	"lqtui/tui/internal/widget"
)

// ExportBinding is the key that exports the design.
func (w *Workbench) ExportBinding() widget.Binding {
	return widget.Binding{Keys: "e", Help: "export the controller, a figure or the SDP", Disabled: w.NoDesign(),
		Run: widget.Do(func() {
			note := "The ending picks the format: " + strings.Join(export.Endings(), " ") + "."
			if export.CheckFitFor(w.outcome.Method()) == nil {
				note += " For the fitted model, put .fit before it, as in rig.fit.png."
			}
			w.services.AskPath("Export to", w.SuggestName("-gains.csv"), note, w.Export)
		})}
}

// Export writes the design in the background, since a figure can take a while.
func (w *Workbench) Export(path string) {
	a, o := w.services, w.outcome
	if reason := w.NoDesign(); reason != "" {
		a.Warn(reason)
		return
	}
	err, save, content := export.Check(path), export.Write, "for u = +K(k)x"
	if strings.EqualFold(filepath.Ext(strings.TrimSuffix(path, filepath.Ext(path))), ".fit") {
		err = cmp.Or(export.CheckFitFor(o.Method()), export.CheckFit(path))
		save, content = export.WriteFit, "with the fitted model"
	}
	if err != nil {
		a.Fail(err)
		return
	}
	write := func(replace bool) {
		fail := a.FailLater()
		a.Start(&a.Loading, func(ctx context.Context, _ func(func())) func() {
			err := save(ctx, path, o, replace)
			return func() {
				a.Say("Wrote " + path + ", " + content + ".")
				if err != nil {
					fail(err)
				}
			}
		})
	}
	if errors.Is(files.CheckNew(path, false), fs.ErrExist) {
		a.Confirm(path+" exists. Replace it?", func() { write(true) })
	} else {
		write(false)
	}
}

// SuggestName makes a file name from the problem's.
func (w *Workbench) SuggestName(ending string) string {
	name := w.session.Name()
	if file := w.session.Nodes()[0].Edit.File; file.Name != "" {
		name = filepath.Base(file.Name)
	}
	return cmp.Or(files.Stem(strings.TrimSuffix(name, filepath.Ext(name))), "lqtui") + ending
}

// WriteProblem writes the present settings as a problem file.
func (w *Workbench) WriteProblem(path string) {
	w.services.WriteFile(path, func(replace bool) error { return w.State().WriteProblem(path, replace) })
}
