// Package xlsx reads the stored values of a workbook's cells, in one pass over each part of the file.
//
// Damage is an error, and never leaves fewer or other values. Memory and time are bounded.
package xlsx

import (
	"archive/zip"
	"cmp"
	"context"
	"encoding/xml"
	"fmt"
	"strings"

	"lqtui/internal/ndarray"
)

// Limits on a workbook.
const (
	maxSheets  = 10_000
	maxRows    = 1 << 20
	maxColumns = 1 << 14
	// maxCells counts empty rows, and the empty cells to the left of a filled one, too.
	maxCells  = 30_000_000
	maxStyles = 100_000
	// maxTextBytes bounds the text of all cells together, since millions may share one long string.
	maxTextBytes = ndarray.MaxFileBytes
)

// Sheet is one sheet. A chart has no rows.
type Sheet struct {
	Name   string
	Hidden bool
	// Rows are those that are not blank, from the top down.
	Rows []Row
}

// Row holds cells from column A to the last that is filled. Numbers have the shortest digits that read back
// exactly, and dates and times are in ISO 8601. A formula with no stored result starts with =.
type Row struct {
	Number int
	Cells  []string
}

// workbook is an open file, and what its sheets have used of the limits.
type workbook struct {
	parts
	formats   []format // of each style
	shared    []string // the strings that cells refer to by number
	from1904  bool     // dates count from 1904
	cells     int
	textBytes int
}

// mainPart lists the sheets.
type mainPart struct {
	Properties struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Tabs []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		Link  string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

// Read returns the sheets of a workbook that [archive.Open] has opened, in the order of their tabs.
func Read(ctx context.Context, r *zip.Reader) ([]Sheet, error) {
	w := &workbook{parts: parts{}}
	for _, f := range r.File {
		w.parts[foldName(f.Name)] = f
	}
	_, byKind, err := w.links(ctx, "")
	if err != nil {
		return nil, err
	}
	var main mainPart
	mainName := byKind["officeDocument"]
	err = w.take(ctx, mainName, maxElements, unmarshal(&main))
	if err := cmp.Or(err, within(len(main.Tabs), maxSheets, "sheets")); err != nil {
		return nil, err
	}
	w.from1904 = main.Properties.From1904
	byID, byKind, err := w.links(ctx, mainName)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(w.loadStyles(ctx, byKind["styles"]), w.loadStrings(ctx, byKind["sharedStrings"])); err != nil {
		return nil, err
	}
	var sheets []Sheet
	for _, tab := range main.Tabs {
		rows, err := w.readSheet(ctx, byID[tab.Link])
		if err != nil {
			return nil, err
		}
		hidden := strings.HasSuffix(strings.ToLower(tab.State), "hidden")
		sheets = append(sheets, Sheet{Name: tab.Name, Hidden: hidden, Rows: rows})
	}
	return sheets, nil
}

// loadStyles and loadStrings accept a missing part, which matters only if a cell refers to it.
func (w *workbook) loadStyles(ctx context.Context, part string) error {
	if w.parts[part] == nil {
		return nil
	}
	var s styles
	err := w.take(ctx, part, maxElements, unmarshal(&s))
	if err == nil {
		w.formats, err = s.formats()
	}
	return err
}

func (w *workbook) loadStrings(ctx context.Context, part string) error {
	if w.parts[part] == nil {
		return nil
	}
	const elementsEach = 2 // <si> and <t>
	return w.take(ctx, part, elementsEach*maxCells, func(s *scanner) error {
		return s.each(func(e xml.StartElement) error {
			if e.Name.Local != "si" {
				return nil
			}
			text, err := s.richText()
			w.shared = append(w.shared, text)
			return cmp.Or(err, within(len(w.shared), maxCells, "strings"))
		})
	})
}

func within(count, limit int, what string) error {
	if count > limit {
		return fmt.Errorf("it is %w of %d %s", ndarray.ErrLimit, limit, what)
	}
	return nil
}
