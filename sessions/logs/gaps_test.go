package logs

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// numbered has 120 samples but for the lost ones. Sample k has x = k² and u = −k, so a run shows where it came from.
func numbered(heading string, clock func(k int) string, lost ...int) string {
	text := heading + ",x,u\n"
	for k := range 120 {
		if !slices.Contains(lost, k) {
			text += fmt.Sprintf("%s,%d,%d\n", clock(k), k*k, -k)
		}
	}
	return text
}

func tenths(k int) string { return fmt.Sprintf("%.1f", float64(k)/10) }

// spans gives the first and the last sample of each run of a numbered log, and checks all that lie between.
func spans(t *testing.T, d *Data) (all [][2]int) {
	t.Helper()
	for _, run := range d.Runs {
		first := int(-run.U[0])
		for i, x := range run.X {
			equal(t, x, float64((first+i)*(first+i)))
		}
		all = append(all, [2]int{first, first + len(run.U)})
	}
	return all
}

func selectXU(change func(*Selection)) Selection {
	s := named("x", "u")
	change(&s)
	return s
}

func splitXU() Selection { return selectXU(func(s *Selection) { s.Split = true }) }

func wantRemedy(t *testing.T, err error, split bool, resample float64, parts ...string) {
	t.Helper()
	refused(t, err, parts...)
	refusal, ok := errors.AsType[*Refusal](err)
	if !ok || refusal.Split != split || refusal.Resample != resample {
		t.Fatalf("want split %v and resample %v from: %v", split, resample, err)
	}
}

func TestAGapIsFoundInAnyKindOfClock(t *testing.T) {
	date := func(layout string, step time.Duration) func(int) string {
		return func(k int) string {
			return time.Date(2024, 2, 28, 23, 59, 55, 0, time.UTC).Add(time.Duration(k) * step).Format(layout)
		}
	}
	counter := func(first, step, span int) func(int) string {
		return func(k int) string { return fmt.Sprint((first + k*step) % span) }
	}
	for heading, clock := range map[string]func(int) string{
		"time": tenths, "X_Value": tenths, "anything": tenths, "travel [m]": tenths,
		"k":      counter(0, 1, 1000),
		"packet": counter(200, 1, 1<<8),
		"millis": counter(60000, 100, 1<<16),
		"%time":  counter(1.7e18, 1e8+1, 1<<62),
		"when":   date(time.RFC3339Nano, 100*time.Millisecond),
		"Uhr":    date("15:04:05.0", 100*time.Millisecond),
		"lap":    date("04:05.0", 100*time.Millisecond),
		"day":    date(time.DateOnly, 24*time.Hour),
		"delta":  func(k int) string { return fmt.Sprintf("0 days 00:%02d:%02d", k/60, k%60) },
		"Dauer":  func(k int) string { return tenths(k) + " sec" },
	} {
		t.Run(heading, func(t *testing.T) {
			whole := mustLoad(t, named("x", "u"), save(t, "a.csv", numbered(heading, clock)))
			equal(t, spans(t, whole), [][2]int{{0, 119}})
			equal(t, whole.Notices, nil)

			folder := save(t, "a.csv", numbered(heading, clock, 30, 31, 77))
			_, err := load(t, named("x", "u"), folder)
			wantRemedy(t, err, true, 0, "row 32", "gap", `data.gaps = "split"`)
			d := mustLoad(t, splitXU(), folder)
			equal(t, spans(t, d), [][2]int{{0, 29}, {32, 76}, {78, 119}})
			equal(t, d.Places, []Place{{}, {Offset: 32}, {Offset: 78}})
			mentions(t, d.Notices[0], "2 faults", "3 samples missing")
		})
	}
}

func TestAColumnThatIsNoClockIsLeftAlone(t *testing.T) {
	for name, value := range map[string]func(k int) int{
		"constant": func(int) int { return 5 },
		"square":   func(k int) int { return k * k },
		"switch":   func(k int) int { return k / 40 },
		"stairs":   func(k int) int { return k / 3 },
		"triangle": func(k int) int { return min(k%40, 40-k%40) },
		"faster":   func(k int) int { return k + 2*max(0, k-100) },
	} {
		t.Run(name, func(t *testing.T) {
			text := numbered("other", func(k int) string { return fmt.Sprint(value(k)) })
			equal(t, spans(t, mustLoad(t, named("x", "u"), save(t, "a.csv", text))), [][2]int{{0, 119}})
		})
	}
}

func TestSplittingCutsAtEveryKindOfFault(t *testing.T) {
	const row = "5.0,2500,-50\n"
	around := [][2]int{{0, 49}, {51, 119}}
	for _, c := range []struct {
		name, row string
		want      [][2]int
	}{
		{"NaN", "5.0,NaN,-50\n", around},
		{"no state", "5.0,,-50\n", around},
		{"no input", "5.0,2500,\n", [][2]int{{0, 50}, {51, 119}}},
		{"no time", ",2500,-50\n", around},
		{"cut short", "5.0,25\n", around},
		{"a message", "ERROR: sensor timeout\n", around},
		{"written twice", row + row, [][2]int{{0, 50}, {50, 119}}},
	} {
		for _, heading := range []string{"time", "anything"} {
			t.Run(c.name+" beside "+heading, func(t *testing.T) {
				folder := save(t, "a.csv", swap(numbered(heading, tenths), "\n"+row, "\n"+c.row))
				_, err := load(t, named("x", "u"), folder)
				equal(t, spans(t, mustLoad(t, splitXU(), folder)), c.want)
				if c.name == "no time" && heading == "anything" { // an unused column may lack a value
					equal(t, spans(t, mustLoad(t, named("x", "u"), folder)), [][2]int{{0, 119}})
					return
				}
				wantRemedy(t, err, true, 0)

				before := mustLoad(t, selectXU(func(s *Selection) { s.End = 45 }), folder)
				equal(t, spans(t, before), [][2]int{{0, 45}})
				after := mustLoad(t, selectXU(func(s *Selection) { s.Start, s.End = 55, 99 }), folder)
				equal(t, spans(t, after), [][2]int{{55, 99}})
			})
		}
	}
}

func TestSplittingDoesNotSkipANotationThatIsUnknown(t *testing.T) {
	text := "time,x,u\n"
	for k := range 60 {
		text += fmt.Sprintf("%d,%s,1\n", k, []string{"1", "2", "3", "(4)"}[k%4])
	}
	_, err := load(t, splitXU(), save(t, "a.csv", text))
	refused(t, err, `"(4)" is not a number`)
	_, err = load(t, splitXU(), save(t, "a.csv", "time,x,u\n0,1,\n1,2,\n2,3,\n3,4,5\n"))
	refused(t, err, "leaves no two samples", `row 2, column "u"`)
}

func TestWithNoClockSplittingCutsAtABlankRow(t *testing.T) {
	text := swap(numbered("other", func(int) string { return "5" }), "5,2500,-50\n", "\n")
	equal(t, spans(t, mustLoad(t, splitXU(), save(t, "a.csv", text))), [][2]int{{0, 49}, {51, 119}})
}

func TestRecordingsAreNotMixedWhenTheClockStartsAgain(t *testing.T) {
	pause := []int{70, 71, 72, 73, 74, 75, 76, 77, 78, 79}
	for _, heading := range []string{"time", "anything"} {
		folder := save(t, "a.csv", numbered(heading, func(k int) string { return tenths(k % 80) }, pause...))
		_, err := load(t, named("x", "u"), folder)
		wantRemedy(t, err, true, 0, "row 72")
		d := mustLoad(t, splitXU(), folder)
		equal(t, spans(t, d), [][2]int{{0, 69}, {80, 119}})
		equal(t, d.Places[1].PhaseLost, true)
	}
}

func TestChosenColumnsLeaveASwitchUnused(t *testing.T) {
	for _, position := range []func(int) int{func(k int) int { return k / 60 }, func(k int) int { return k / 9 % 2 }} {
		_, rows, _ := strings.Cut(numbered("", func(k int) string { return fmt.Sprint(position(k)) }), "\n")
		folder := save(t, "a.dat", rows)
		equal(t, spans(t, mustLoad(t, named("column 2", "column 3"), folder)), [][2]int{{0, 119}})
		_, err := load(t, named("column 2", "column 4"), folder)
		refused(t, err, `no column "column 4"`)
	}
}
