package field

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// TimeParser turns dates, times of day and durations into seconds. Dates and times count from the first that it saw.
type TimeParser struct {
	// Days also accepts dates that have no time of day.
	Days   bool
	layout string
	origin time.Time
}

var (
	timeLayouts = []string{
		time.RFC3339, "2006-01-02T15:04:05", "2006-01-02 15:04:05", "2006-01-02 15:04:05Z07:00",
		"2006-01-02 15:04:05Z0700", "2006-01-02T15:04:05Z0700", "2006/01/02 15:04:05",
		"2.1.2006 15:04:05", "1/2/2006 15:04:05", "2/1/2006 15:04:05", "1/2/2006 3:04:05 PM",
		"02-Jan-2006 15:04:05", "15:04:05", "3:04:05 PM",
	}
	dayLayouts = []string{"2006-01-02", "2006/01/02", "2.1.2006", "02-Jan-2006"}
)

// Parse reads a cell. The first one that reads fixes the layout for the rest.
func (s *TimeParser) Parse(cell string) (float64, bool) {
	if s.layout == "" {
		if seconds, ok := parseDuration(cell); ok {
			return seconds, true
		}
		s.findLayout(cell, timeLayouts)
	}
	if s.layout == "" && s.Days {
		s.findLayout(cell, dayLayouts)
	}
	now, err := time.Parse(s.layout, cell)
	return now.Sub(s.origin).Seconds(), err == nil && s.layout != ""
}

func (s *TimeParser) findLayout(cell string, layouts []string) {
	for _, layout := range layouts {
		if origin, err := time.Parse(layout, cell); err == nil {
			s.layout, s.origin = layout, origin
			return
		}
	}
}

var (
	// pandasDuration is such as 0 days 00:00:01.500000.
	pandasDuration = regexp.MustCompile(`^(\d{1,6}) days? (\d\d):(\d\d):(\d\d(?:\.\d+)?)$`)
	// minutesAndSeconds is how a spreadsheet saves a time with fractions of a second, such as 59:58.5.
	minutesAndSeconds = regexp.MustCompile(`^(\d{1,6}):(\d\d\.\d+)$`)
)

// IsMinutesAndSeconds recognises a time that leaves out its hours.
func IsMinutesAndSeconds(cell string) bool { return minutesAndSeconds.MatchString(cell) }

// IsDuration recognises a span of time, which is not a date or a time of day.
func IsDuration(cell string) bool {
	_, ok := parseDuration(cell)
	return ok
}

// parseDuration reads the forms above, and MATLAB's 1.5 sec.
func parseDuration(cell string) (float64, bool) {
	if number, found := strings.CutSuffix(cell, " sec"); found {
		return Notation{}.Parse(number)
	}
	parts, units := pandasDuration.FindStringSubmatch(cell), []float64{86400, 3600, 60, 1}
	if parts == nil {
		parts, units = minutesAndSeconds.FindStringSubmatch(cell), []float64{60, 1}
	}
	if parts == nil {
		return 0, false
	}
	seconds := 0.0
	for i, unit := range units {
		count, _ := strconv.ParseFloat(parts[i+1], 64) // the pattern has matched its digits
		seconds += count * unit
	}
	return seconds, true
}
