package columns

import (
	"slices"
	"strings"
	"unicode"

	"lqtui/sessions/logs/internal/field"
)

// rosPrefix stands before the name of every signal in what `rostopic echo -p` writes.
const rosPrefix = "field."

// withoutROSPrefix takes that prefix off a heading, in any letter case.
func withoutROSPrefix(heading string) string {
	if len(heading) >= len(rosPrefix) && strings.EqualFold(heading[:len(rosPrefix)], rosPrefix) {
		return heading[len(rosPrefix):]
	}
	return heading
}

// rosStamp is when a message was made. It keeps better time than the first column, which is when it arrived.
const rosStamp = rosPrefix + "header.stamp"

// secondsIn is the length of a unit of time, or 0 for any other word.
func secondsIn(unit string) float64 {
	switch strings.ToLower(unit) {
	case "ns", "nsec", "nsecs", "nanos", "nanosec", "nanoseconds":
		return 1e-9
	case "us", "µs", "μs", "usec", "usecs", "micros", "microseconds":
		return 1e-6
	case "ms", "msec", "millis", "milliseconds":
		return 1e-3
	case "s", "sec", "secs", "seconds":
		return 1
	case "min", "minutes":
		return 60
	case "h", "hr", "hours":
		return 3600
	}
	return 0
}

// words splits a name such as time_ms, header.stamp or TimeUS, and puts it in lower case.
func words(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
}

// namesAClock says whether a heading suggests a time, without being one of the names that settle it.
func (c Column) namesAClock() bool {
	parts := words(c.Name)
	// X_Value is LabVIEW's.
	return slices.Contains([]string{"xvalue", "tout"}, field.Fold(c.Name)) ||
		len(parts) == 2 && parts[0] == "t" && secondsIn(parts[1]) > 0 ||
		slices.ContainsFunc(parts, func(word string) bool {
			role, _ := field.RoleByName(word)
			return role == field.Time && word != "t" ||
				slices.Contains([]string{"stamp", "clock", "date", "millis", "micros", "secs"}, word)
		})
}

// MayBeTemperature recognises a name such as T, T_s or Tout.
func (c Column) MayBeTemperature() bool {
	return strings.HasPrefix(c.Name, "T") && (words(c.Name)[0] == "t" || field.Fold(c.Name) == "tout")
}

// risesLikeTime says whether a column rises as a time does. One that may be a temperature must do so steadily.
func (t *Table) risesLikeTime(i int) bool {
	if t.Columns[i].MayBeTemperature() {
		return t.trend(i).steady
	}
	return t.trend(i).rising
}

// fractionAfter recognises a time in two columns, such as stamp.sec and stamp.nanosec, if it ever moves. It returns
// the unit of the second, or else 0.
func (t *Table) fractionAfter(i int) float64 {
	if i+1 == len(t.Columns) || t.Columns[i+1].Role != field.Signal {
		return 0
	}
	whole, rest := words(t.Columns[i].Name), words(t.Columns[i+1].Name)
	last := len(whole) - 1
	if last < 0 || len(rest) != len(whole) || !slices.Equal(whole[:last], rest[:last]) ||
		!slices.Contains([]string{"sec", "secs"}, whole[last]) || secondsIn(rest[last]) > 1e-6 ||
		t.trend(i).constant && t.trend(i+1).constant || !t.trend(i).whole {
		return 0
	}
	return secondsIn(rest[last])
}

// HoldsTime says whether a column is a given column of times, or holds the fractions of its seconds.
func (t *Table) HoldsTime(c, time int) bool {
	return time >= 0 && (c == time || c == time+1 && t.Columns[time].Fraction > 0)
}

// Seconds since 1970 lie between these from 2001 to 2096.
const earliestEpoch, latestEpoch = 1e9, 4e9

// unitOfTime is the length in seconds of a column's unit if it were a time, or 0 if nothing tells.
func (t *Table) unitOfTime(i int) float64 {
	c := t.Columns[i]
	if c.Dates || c.Fraction > 0 || field.Fold(c.Name) == "xvalue" {
		return 1
	}
	if c.Unit != "" {
		return secondsIn(c.Unit)
	}
	if field.Fold(c.Name) == "timems" {
		return 1e-3
	}
	// After another word than time, an s, an h or a min is as likely to mean something else.
	parts := words(c.Name)
	if last := len(parts) - 1; last >= 0 && c.namesAClock() {
		if unit := secondsIn(parts[last]); unit > 0 {
			return unit
		}
	}
	first, _ := t.Notation.Parse(field.At(t.Cells(nil, t.Rows[0]), i))
	for _, unit := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if first*unit >= earliestEpoch && first*unit <= latestEpoch {
			return unit
		}
	}
	isROS := slices.ContainsFunc(t.Columns, func(c Column) bool { return withoutROSPrefix(c.Heading) != c.Heading })
	if isROS && (i == 0 && c.proposed == field.Time || strings.HasSuffix(c.Name, "stamp")) {
		return 1e-9
	}
	return 0
}

// HasOtherUnit says whether a column has a unit that is not one of time.
func (c Column) HasOtherUnit() bool {
	return c.Seconds == 0 && !slices.Contains([]string{"", "-", "#", "1", "ticks"}, c.Unit)
}

// Unused lists the columns that are neither selected nor keys. Those with a unit other than time come last, being
// the least likely to be a clock.
func (t *Table) Unused(b Binding) []int {
	var plain, measuring []int
	for i, c := range t.Columns {
		switch {
		case slices.Contains(b.States, i) || slices.Contains(b.Inputs, i):
		case i == b.Experiment || i == b.Step || t.HoldsTime(i, b.Time):
		case c.HasOtherUnit():
			measuring = append(measuring, i)
		default:
			plain = append(plain, i)
		}
	}
	return append(plain, measuring...)
}
