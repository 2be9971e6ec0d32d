// Package export writes a design in the format that a file's ending names: as numbers, as
// code, as a figure, or as the semidefinite program itself. [WriteFit] writes the fitted model alone.
//
// Every format leads with the verdict, and describes the controller u = ū(k) + K(k)z(k) for k = 0…N−1, or
// for ever. x̄ and ū are the nominal motion: a plan, a steady motion or the centre of the data. z is x − x̄(k),
// followed by any history, observer and sums: see [lqtui/core/lq.Controller].
package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"lqtui/internal/files"
	"lqtui/sessions/export/internal/figure"
	"lqtui/sessions/study"
)

// ErrNotConverged is matched by the error for a design that has no gains fit for use.
var ErrNotConverged = errors.New("there is no controller to export")

// format is a way to write a controller or a fit.
type format[T any] struct {
	ending string
	write  func(io.Writer, T) error
}

// writerFor returns nil if none of the formats has the ending of a path.
func writerFor[T any](formats []format[T], path string) func(io.Writer, T) error {
	for _, f := range formats {
		if f.ending == endingOf(path) {
			return f.write
		}
	}
	return nil
}

func endingsOf[T any](formats []format[T]) []string {
	return each(formats, func(f format[T]) string { return f.ending })
}

// programEnding is that of the one format that holds the problem rather than its answer.
const programEnding = ".dat-s"

var formats = []format[*controller]{
	{".csv", writeCSV},
	{".json", writeJSON},
	{".npz", func(w io.Writer, c *controller) error { return c.archive().writeNPZ(w) }},
	{".mat", func(w io.Writer, c *controller) error { return c.archive().writeMAT(w) }},
	{".h", writeHeader},
	{".py", writePython},
	{".svg", figureAs[*controller](figure.SVG)},
	{".png", figureAs[*controller](figure.PNG)},
	{".pdf", figureAs[*controller](figure.PDF)},
}

// Endings lists the file endings that [Write] knows, each with its dot.
func Endings() []string { return append(endingsOf(formats), programEnding) }

func endingOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// Check returns an error that matches [study.ErrUsage] unless a path has one of the
// [Endings], in any letter case.
func Check(path string) error {
	if slices.Contains(Endings(), endingOf(path)) {
		return nil
	}
	return fmt.Errorf("%w: the ending of %q names no format; use one of %s", study.ErrUsage, path,
		strings.Join(Endings(), " "))
}

// Write writes an outcome whole or not at all. Unless replace is set, an existing file is an
// error that matches [io/fs.ErrExist]. If the solver did not converge, every format but
// .dat-s gives [ErrNotConverged].
func Write(ctx context.Context, path string, o *study.Outcome, replace bool) error {
	if err := Check(path); err != nil {
		return err
	}
	fill, err := prepare(ctx, path, o)
	if err != nil {
		return err
	}
	return files.WriteContext(ctx, path, replace, fill)
}

// prepare finds whatever is wrong with an outcome before a file is touched.
func prepare(ctx context.Context, path string, o *study.Outcome) (func(io.Writer) error, error) {
	write := writerFor(formats, path)
	if write == nil {
		program, err := newProgram(ctx, o)
		return program.write, err
	}
	if !o.Usable() {
		return nil, fmt.Errorf("%w: %s", ErrNotConverged, o.Trouble())
	}
	c := newController(o, path)
	return func(w io.Writer) error { return write(w, c) }, nil
}
