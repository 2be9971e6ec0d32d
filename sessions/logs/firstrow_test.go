package logs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// wantNumbersKept checks where each run starts, and that every step of a numbered log has its own number.
func wantNumbersKept(t *testing.T, d *Data, offsets ...int) {
	t.Helper()
	var got []int
	for i, run := range d.Runs {
		first := d.Place(i).Offset
		got = append(got, first)
		for k, u := range run.U {
			if u != -float64(first+k) {
				t.Fatalf("sample %v of run %d has the number %d", -u, i, first+k)
			}
		}
	}
	equal(t, got, offsets)
}

func TestResamplingNumbersSamplesAsSplittingDoesWhenTheFirstAreLost(t *testing.T) {
	const firstRows = "\n0.0,0,0\n0.1,1,-1\n"
	for _, c := range []struct {
		name, rows string
		offset     int
		needsSplit bool
	}{
		{name: "no state", rows: "0.0,nan,0\n0.1,1,-1", offset: 1},
		{name: "no input", rows: "0.0,0,\n0.1,1,-1", offset: 1},
		{name: "only the time", rows: "0.0,,\n0.1,1,-1", offset: 1},
		{name: "two rows", rows: "0.0,,0\n0.1,,-1", offset: 2},
		{name: "no time", rows: ",0,0\n0.1,1,-1", offset: 1, needsSplit: true},
		{name: "garbled", rows: "0.0,ERR,0\n0.1,1,-1", offset: 1, needsSplit: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			whole := numbered("time", tenths)
			folder := save(t, "a.csv", whole, "b.csv", swap(whole, firstRows, "\n"+c.rows+"\n"))
			split, resampled := mustLoad(t, splitXU(), folder), mustLoad(t, resampleXU(c.needsSplit), folder)
			wantNumbersKept(t, resampled, 0, c.offset)
			equal(t, resampled.Runs, split.Runs)
			equal(t, resampled.Places, split.Places)
			mentions(t, resampled.Notices[0], "sample 0 is missing from 1 run")
		})
	}
}

func TestResamplingHeedsACounterThatStartsLate(t *testing.T) {
	text := "run,k,time,x,u\n"
	for run := range 3 {
		for k := run; k < 20; k++ {
			text += fmt.Sprintf("%d,%d,%s,%d,%d\n", run, k, tenths(k), k*k, -k)
		}
	}
	wantNumbersKept(t, mustLoad(t, resampleXU(false), save(t, "a.csv", text)), 0, 1, 2)
}

func TestALateFirstStampShiftsNoRun(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	text := "run,time,x,u\n"
	var offsets []int
	for run := range 20 {
		offsets = append(offsets, run%2)
		for k := range 30 {
			time := float64(k)/10 + 0.02*(random.Float64()-0.5)
			state := fmt.Sprint(time)
			if k < offsets[run] {
				state = ""
			}
			text += fmt.Sprintf("%d,%v,%s,%d\n", run, time, state, -k)
		}
	}
	d := mustLoad(t, resampleXU(false), save(t, "a.csv", text))
	wantNumbersKept(t, d, offsets...)
	for i, run := range d.Runs { // the state is the time
		if step := run.X[1] - run.X[0]; math.Abs(step-0.1) > 1e-4 {
			t.Errorf("the first step of run %d takes %g s", i, step)
		}
	}
}

func TestASlowSignalIsLateOnlyIfOneOfItsSamplesIsLost(t *testing.T) {
	for firstTick, offset := range map[int]int{0: 0, 3: 0, 9: 0, 10: 1, 13: 1, 23: 2} {
		var text strings.Builder
		text.WriteString("time,x,u\n")
		for tick := range 300 {
			state := ""
			if tick >= firstTick && tick%10 == firstTick%10 {
				state = fmt.Sprint(tick / 10)
			}
			fmt.Fprintf(&text, "%v,%s,1\n", float64(tick)/100, state)
		}
		d := mustLoad(t, resampleXU(false), save(t, "a.csv", text.String()))
		equal(t, d.Place(0).Offset, offset)
		equal(t, d.Runs[0].X[0], float64(offset))
	}
}
