package main_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"lqtui/internal/english"
	"lqtui/internal/released"
	"lqtui/internal/testenv"
	"lqtui/sessions"
)

func readReleased(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(testenv.Root("testdata", "released", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestTheReleasedCommandLineStillWorks(t *testing.T) {
	today, err := released.Survey(t.Context(), binary, t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for fact := range strings.SplitSeq(strings.TrimSpace(readReleased(t, "command-line.txt")), "\n") {
		if !slices.Contains(today, fact) {
			t.Errorf("released, and no longer true: %s", fact)
		}
	}
}

// releasedSession is what the release that wrote a session found in it.
type releasedSession struct {
	name                              string
	experiments, designs, pins, notes int
	// uncompared counts the designs that were not optimal, whose numbers cannot be made again.
	uncompared int
	// trialInputs counts the inputs that its controller sent to a rig.
	trialInputs int
}

var releasedSessions = []releasedSession{
	// The first release stalled on one of these problems, and gave wrong figures for the others.
	{name: "stalled", experiments: 1, designs: 1, uncompared: 1},
	{name: "off-centre", designs: 1},
	{name: "out-of-reach", experiments: 4, designs: 1, uncompared: 1},

	{name: "noisy-pooled", experiments: 6, designs: 1},
	{name: "noisy-slow", experiments: 1, designs: 1},
	{name: "noisy-periodic", experiments: 1, designs: 1},
	{name: "log-noisy", experiments: 1, designs: 1},
	{name: "log-no-redundancy", experiments: 5, designs: 1},
	{name: "log-mean-centre", experiments: 10, designs: 1},
	{name: "rig", experiments: 2, designs: 2, trialInputs: 40},
	{name: "workbench", experiments: 6, designs: 5, pins: 2, notes: 2},

	// The second release wrote these.
	{name: "history", experiments: 1, designs: 1},
	{name: "target", experiments: 1, designs: 1},
	{name: "target-recorded", experiments: 1, designs: 1},
	{name: "spare-input", experiments: 1, designs: 1},
	{name: "steady", experiments: 1, designs: 1},
	{name: "steady-periodic", experiments: 1, designs: 1},
	{name: "learn", experiments: 4, designs: 1},
	{name: "robust", experiments: 20, designs: 1},
	{name: "robust-one-state", experiments: 10, designs: 1},
	{name: "rig-trial", experiments: 2, designs: 2, trialInputs: 97},
	{name: "log-split", experiments: 3, designs: 1},
	{name: "log-resampled", experiments: 1, designs: 1},
	{name: "workbench-target", experiments: 1, designs: 5, pins: 2, notes: 1},
}

func TestReleasedSessionsOpenWholeAndVerify(t *testing.T) {
	stored, err := filepath.Glob(testenv.Root("testdata", "released", "*.lqs"))
	if err != nil || len(stored) != len(releasedSessions) {
		t.Errorf("%d sessions are stored, and %d are listed here (%v)", len(stored), len(releasedSessions), err)
	}
	for _, want := range releasedSessions {
		t.Run(want.name, func(t *testing.T) {
			text := readReleased(t, want.name+".lqs")
			sh := newShell(t)
			sh.write("old.lqs", text)
			wantWhole(t, filepath.Join(sh.folder, "old.lqs"), want)

			verdict := sh.run(0, "replay", "--verify", "old.lqs").stdout
			wantPhrases(t, verdict, english.Count(want.designs, "design")+" recomputed")
			if strings.Contains(verdict, "not compared") {
				wantPhrases(t, verdict, fmt.Sprintf("Of these, %d ", want.uncompared))
			}
			got := decode[solution](t, sh.run(0, "solve", "--json", "old.lqs").stdout)
			if got.Status != "optimal" && got.Status != "converged" || got.Experiments != want.experiments {
				t.Errorf("the design is %s from %d experiments, want %d", got.Status, got.Experiments, want.experiments)
			}
			if sh.read("old.lqs") != text {
				t.Error("the file was changed")
			}
		})
	}
}

func wantWhole(t *testing.T, path string, want releasedSession) {
	t.Helper()
	s, err := sessions.Read(path, sessions.ReadOnly)
	if err != nil {
		t.Fatal(err)
	}
	if len(s.Notices) > 0 {
		t.Errorf("it opens with notices: %q", s.Notices)
	}
	notes, trialInputs := 0, 0
	pins := map[string]bool{}
	replay := s.Replay()
	for position := range replay.Len() {
		replay.Seek(position + 1)
		if action, _ := replay.Last(); action == sessions.Noted {
			notes++
		}
		state := replay.Session().State()
		for _, pin := range state.Pins {
			pins[pin.Label] = true
		}
		if trial := state.TrialOf(state.Spec); trial != nil {
			trialInputs = len(trial.U)
		}
	}
	if trialInputs != want.trialInputs {
		t.Errorf("the trial has %d inputs, want %d", trialInputs, want.trialInputs)
	}
	if len(pins) != want.pins || notes != want.notes {
		t.Errorf("%d pins and %d notes, want %d and %d", len(pins), notes, want.pins, want.notes)
	}
}
