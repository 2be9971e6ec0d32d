package xlsx

import (
	"encoding/xml"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// maxText cuts a cell's text short.
const maxText = 1000

// cell is the element c.
type cell struct {
	kind, style string
	value       string
	inline      bool // the value is a string that the cell itself holds
	hasFormula  bool
}

// cell reads the rest of the cell that has just started.
func (s *scanner) cell(start xml.StartElement) (cell, error) {
	c := cell{kind: attribute(start, "t", ""), style: attribute(start, "s", "0")}
	err := s.each(func(e xml.StartElement) (err error) {
		switch e.Name.Local {
		case "v":
			c.value, err = s.text()
		case "is":
			c.value, err = s.richText()
			c.inline = true
		case "f":
			c.hasFormula = true
		case "c", "row":
			return errAddress
		}
		return err
	})
	c.value = strings.TrimSpace(c.value)
	return c, err
}

// content is what a cell stores, and what that stands for.
func (w *workbook) content(c cell) (string, format, error) {
	style, err := strconv.Atoi(c.style)
	if err != nil {
		return "", plain, errors.New("a cell's style is not a number")
	}
	text, f := c.value, verbatim
	switch {
	case c.inline:
	case c.kind == "str": // the result of a formula
		text = unescape(text)
	case text == "": // a formula with no stored result
		text = "=…"
	case c.kind == "s":
		i, err := strconv.Atoi(text)
		if err != nil || i < 0 || i >= len(w.shared) {
			return "", plain, errors.New("a cell refers to text that the workbook lacks")
		}
		text = w.shared[i]
	case c.kind == "" || c.kind == "n":
		f = plain
		if style >= 0 && style < len(w.formats) {
			f = w.formats[style]
		}
	}
	w.textBytes += len(text)
	if len(text) > maxText {
		text = text[:maxText] + "…"
	}
	return strings.TrimSpace(text), f, within(w.textBytes, maxTextBytes, "bytes of text")
}

// richText reads the rest of a string, without its fonts and its guides to pronunciation.
func (s *scanner) richText() (string, error) {
	var runs []string
	err := s.each(func(e xml.StartElement) (err error) {
		var run string
		switch e.Name.Local {
		case "t":
			run, err = s.text()
			runs = append(runs, run)
		case "rPh":
			_, err = s.text()
		}
		return err
	})
	return unescape(strings.Join(runs, "")), err
}

var escape = regexp.MustCompile(`_x[[:xdigit:]]{4}_`)

// unescape replaces escapes such as _x000D_.
func unescape(text string) string {
	return escape.ReplaceAllStringFunc(text, func(match string) string {
		code, _ := strconv.ParseUint(strings.Trim(match, "_x"), 16, 16)
		return string(rune(code))
	})
}

// shortest drops the digits that a number does not need. Spreadsheets store 0.534159 as 0.53415900000000005, which
// would hide that it was rounded. A whole number keeps its digits, as a count of nanoseconds needs them all.
func shortest(stored string) string {
	// In this range, numbers are written without an exponent.
	const smallest, largest = 1e-4, 1e15
	if !strings.ContainsAny(stored, ".eE") {
		return stored
	}
	v, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return stored
	}
	if size := math.Abs(v); size < smallest || size >= largest {
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// parseAddress reads an address such as C7 or $C$7. Both numbers count from 1, and are 0 if it is not valid.
func parseAddress(address string) (column, row int) {
	rest := strings.ToUpper(strings.ReplaceAll(address, "$", ""))
	for rest != "" && rest[0] >= 'A' && rest[0] <= 'Z' && column <= maxColumns {
		column = 26*column + int(rest[0]-'A') + 1
		rest = rest[1:]
	}
	row, _ = strconv.Atoi(rest)
	if column < 1 || column > maxColumns || row < 1 || row > maxRows {
		return 0, 0
	}
	return column, row
}

// ColumnName is the letters of a column that is counted from 0.
func ColumnName(column int) string {
	last := string(rune('A' + column%26))
	if column < 26 {
		return last
	}
	return ColumnName(column/26-1) + last
}
