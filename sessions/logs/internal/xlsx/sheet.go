package xlsx

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"lqtui/sessions/logs/internal/field"
)

var errAddress = errors.New("a sheet's cells are out of order or have no valid address")

// sheetReader turns a sheet's XML into rows, and counts it against the workbook's limits.
type sheetReader struct {
	*workbook
	part        *scanner
	times       calendar
	rows        []Row
	merged      []string // ranges, such as A2:A9
	row, column int      // of the present cell
	texts       []string // of the present row, up to its last cell with a value or a formula
	textFormats []format // of those cells
	lastRow     int      // the last with a value or a formula
	pastData    bool     // the element that holds the rows has ended
}

func (w *workbook) readSheet(ctx context.Context, part string) ([]Row, error) {
	s := &sheetReader{workbook: w, times: calendar{from1904: w.from1904}}
	// A sheet is streamed, so its elements take no memory.
	if err := w.take(ctx, part, math.MaxInt, s.read); err != nil {
		return nil, err
	}
	s.finishRow()
	s.times.finish()
	for _, area := range s.merged {
		if err := w.fillDown(s.rows, area); err != nil {
			return nil, err
		}
	}
	return s.rows, nil
}

func (s *sheetReader) read(part *scanner) error {
	s.part = part
	return part.each(s.add)
}

func (s *sheetReader) add(e xml.StartElement) (err error) {
	switch name := e.Name.Local; {
	case name == "sheetData":
		err = s.part.each(s.add)
		s.pastData = true
	case name == "row" && !s.pastData: // the anchor of a button has an element called row too
		err = s.startRow(attribute(e, "r", ""))
	case name == "c":
		err = s.addCell(e)
	case name == "mergeCell":
		s.merged = append(s.merged, attribute(e, "ref", ""))
		s.cells++
	}
	return cmp.Or(err, within(s.cells, maxCells, "cells"))
}

func (s *sheetReader) startRow(number string) error {
	s.finishRow()
	row := s.row + 1
	if number != "" {
		row, _ = strconv.Atoi(number)
	}
	if row <= s.row {
		return errAddress
	}
	s.row, s.column = row, 0
	return within(row, maxRows, "rows on a sheet")
}

func (s *sheetReader) addCell(e xml.StartElement) error {
	column := s.column + 1
	if address := attribute(e, "r", ""); address != "" {
		column, _ = parseAddress(address)
	}
	if s.row == 0 || s.pastData || column <= s.column || column > maxColumns {
		return errAddress
	}
	s.column = column
	c, err := s.part.cell(e)
	if err != nil || c.value == "" && !c.hasFormula {
		return err
	}
	text, f, err := s.content(c)
	skipped := column - 1 - len(s.texts)
	s.texts = append(append(s.texts, make([]string, skipped)...), text)
	s.textFormats = append(append(s.textFormats, make([]format, skipped)...), f)
	s.cells += 1 + skipped + max(0, s.row-s.lastRow-1)
	s.lastRow = s.row
	return err
}

// finishRow keeps the present row unless it is blank, and writes out its numbers and dates.
func (s *sheetReader) finishRow() {
	cells := slices.Clone(s.texts[:field.Filled(s.texts)])
	for i := range cells {
		switch f := s.textFormats[i]; f {
		case plain:
			cells[i] = shortest(cells[i])
		case clock, date:
			s.times.write(&cells[i], f)
		}
	}
	if len(cells) > 0 {
		s.rows = append(s.rows, Row{s.row, cells})
	}
	s.texts, s.textFormats = s.texts[:0], s.textFormats[:0]
}

// fillDown repeats a merged cell down its column, as pandas merges an experiment's label.
func (w *workbook) fillDown(rows []Row, area string) error {
	first, last, _ := strings.Cut(area, ":")
	column, top := parseAddress(first)
	_, bottom := parseAddress(last)
	i, found := slices.BinarySearchFunc(rows, top, func(r Row, number int) int { return r.Number - number })
	if !found || column < 1 || field.At(rows[i].Cells, column-1) == "" {
		return nil
	}
	for below := i + 1; below < len(rows) && rows[below].Number <= bottom; below++ {
		r := &rows[below]
		missing := max(0, column-len(r.Cells))
		w.cells += max(1, missing)
		if err := within(w.cells, maxCells, "cells"); err != nil {
			return err
		}
		r.Cells = append(r.Cells, make([]string, missing)...)
		r.Cells[column-1] = rows[i].Cells[column-1]
	}
	return nil
}

func attribute(e xml.StartElement, name, otherwise string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return otherwise
}
