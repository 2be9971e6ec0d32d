package xlsx

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// format is what a cell's stored value stands for. Only its style tells a date from a quantity.
type format uint8

const (
	plain format = iota
	clock
	date
	verbatim // text, a truth value or an error
)

// styles is what the part of that name says about the formats of numbers.
type styles struct {
	Custom []numberFormat `xml:"numFmts>numFmt"`
	Cells  []numberFormat `xml:"cellXfs>xf"`
}

type numberFormat struct {
	ID   int    `xml:"numFmtId,attr"`
	Code string `xml:"formatCode,attr"`
}

// formats lists the format of each of the cells' styles.
func (s styles) formats() ([]format, error) {
	custom := map[int]format{}
	for _, f := range s.Custom {
		custom[f.ID] = formatOfCode(f.Code)
	}
	formats := make([]format, len(s.Cells))
	for i, style := range s.Cells {
		f, found := custom[style.ID]
		if !found {
			f = builtInFormat(style.ID)
		}
		formats[i] = f
	}
	return formats, within(len(custom)+len(formats), maxStyles, "styles")
}

func builtInFormat(id int) format {
	switch {
	case id >= 18 && id <= 21, id >= 45 && id <= 47:
		return clock
	case id >= 14 && id <= 22, id >= 27 && id <= 36, id >= 50 && id <= 58:
		return date
	}
	return plain
}

// formatOfCode goes by the letters that are not quoted, escaped, or in brackets as a colour is.
func formatOfCode(code string) format {
	f := plain
	for code = strings.ToLower(code); code != ""; {
		first := code[0]
		code = code[1:]
		switch first {
		case '"':
			_, code, _ = strings.Cut(code, `"`)
		case '\\', '_', '*':
			code = code[min(1, len(code)):]
		case '[':
			var inside string
			inside, code, _ = strings.Cut(code, "]")
			if inside != "" && strings.Trim(inside, "hms") == "" {
				f = clock
			}
		case 'y', 'd':
			return date
		case 'h', 's':
			f = clock
		}
	}
	return f
}

// calendar writes out the dates and times of one sheet.
type calendar struct {
	from1904   bool
	clocks     []*string // the cells that hold only a time of day
	pastOneDay bool      // a cell with such a format holds more than 24 hours
}

func (c *calendar) epoch() time.Time {
	if c.from1904 {
		return time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
}

// write replaces a count of days. Such a count, saved with 15 digits, is good to about
// 10 µs, so rounding to a tick gives back the time that was meant.
func (c *calendar) write(cell *string, f format) {
	const (
		tick    = 100 * time.Microsecond
		perDay  = float64(24 * time.Hour / tick)
		maxDays = 100_000 // within what a time.Duration holds
	)
	days, err := strconv.ParseFloat(*cell, 64)
	if err != nil || !(days >= 0 && days < maxDays) {
		return
	}
	ticks := math.Round(days * perDay)
	at := c.epoch().Add(time.Duration(ticks) * tick)
	if f == clock && ticks < perDay {
		c.clocks = append(c.clocks, cell)
		*cell = at.Format("15:04:05.9999")
		return
	}
	c.pastOneDay = c.pastOneDay || f == clock
	*cell = at.Format("2006-01-02 15:04:05.9999")
}

// finish gives the times of day a date, if others needed one.
func (c *calendar) finish() {
	if c.pastOneDay {
		for _, cell := range c.clocks {
			*cell = c.epoch().Format("2006-01-02 ") + *cell
		}
	}
}
