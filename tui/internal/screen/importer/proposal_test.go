package importer

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"lqtui/core/lq"
	"lqtui/sessions/logs"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
)

// noisyRuns have one state, which is unit noise about a motion, and one input of unit noise.
func noisyRuns(count int, motion func(k float64) float64) *logs.Data {
	random := rand.New(rand.NewPCG(1, 2))
	data := &logs.Data{States: []string{"y"}, Inputs: []string{"u"}}
	for range count {
		var run lq.Run
		for k := range 100 {
			run.X = append(run.X, motion(float64(k))+random.NormFloat64())
			run.U = append(run.U, random.NormFloat64())
		}
		run.U = run.U[1:]
		data.Runs = append(data.Runs, run)
	}
	return data
}

func TestProposals(t *testing.T) {
	zero := func(float64) float64 { return 0 }
	offset := func(float64) float64 { return 50 }
	swing := func(k float64) float64 { return 10 * math.Sin(k/5) }
	tests := []struct {
		name      string
		data      *logs.Data
		stateWith string
		want      [3]string // period, history and centre
	}{
		{"one run about zero", noisyRuns(1, zero), "name=a", [3]string{"1", "auto", ""}},
		{"one run with an offset", noisyRuns(1, offset), "name=a", [3]string{"1", "auto", "auto"}},
		{"independent runs", noisyRuns(5, zero), "name=a", [3]string{"", "auto", ""}},
		{"runs with an offset", noisyRuns(5, offset), "name=a", [3]string{"", "auto", "auto"}},
		{"no run to spare", noisyRuns(2, offset), "name=a", [3]string{"", "auto", ""}},
		{"repeats of a motion", noisyRuns(5, swing), "name=a", [3]string{"", "auto", "mean"}},
		{"a given centre", noisyRuns(1, offset), "data.center=none", [3]string{"1", "auto", ""}},
		{"a given method", noisyRuns(1, zero), "design.method=covariance", [3]string{"1", "", ""}},
	}
	for _, test := range tests {
		stateWith, err := problem.ParseChange(test.stateWith)
		if err != nil {
			t.Fatal(err)
		}
		state, err := (&study.State{}).Apply(&study.Edit{File: &study.File{}, Set: []problem.Change{stateWith}})
		if err != nil {
			t.Fatal(err)
		}
		var got [3]string
		for _, change := range propose(state.Spec, test.data, newSurvey(test.data)) {
			at := slices.Index([]problem.Key{problem.Period, problem.DataHistory, problem.DataCenter}, change.Key)
			if at >= 0 {
				got[at] = change.Value.String()
			}
		}
		if got != test.want {
			t.Errorf("%s: proposed %q, want %q", test.name, got, test.want)
		}
	}
}

func TestALongTraceIsShortAndKeepsItsSpikes(t *testing.T) {
	const rows = 1_000_000
	samples := make([]float64, 2*rows)
	samples[2*123_457+1], samples[2*123_459+1], samples[2*500_000] = 7, -3, 99
	thinned := newTrace(signal{samples: samples, offset: 1, stride: 2})
	if len(thinned.steps) > 4*traceStretches || thinned.steps[len(thinned.steps)-1] != rows-1 {
		t.Errorf("%d points, up to step %v", len(thinned.steps), thinned.steps[len(thinned.steps)-1])
	}
	if spikes := thinned.between(123_457, 123_459).values; !slices.Equal(spikes, []float64{7, -3}) {
		t.Errorf("the spikes became %v", spikes)
	}
	if highest := slices.Max(thinned.values); highest != 7 {
		t.Errorf("the highest value is %v, which belongs to another signal", highest)
	}
}
