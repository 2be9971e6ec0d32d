//go:build linux

package main_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"lqtui/internal/ptytest"
	"lqtui/sessions"
)

// failWithin runs a command under a limit on the size of files, which fails writes as a full disk does.
// It expects exit code 1, and returns the output.
func (s shell) failWithin(kibibytes int, args ...string) string {
	s.Helper()
	c := s.command(args...)
	script := fmt.Sprintf(`ulimit -f %d; exec "$0" "$@"`, 2*kibibytes) // sh counts blocks of 512 bytes
	c.Path, c.Args = "/bin/sh", append([]string{"sh", "-c", script}, c.Args...)
	out, err := c.CombinedOutput()
	if c.ProcessState.ExitCode() != 1 {
		s.Fatalf("lqtui %q: %v, want exit 1\n%s", args, err, out)
	}
	return string(out)
}

// wantFiles expects a pattern to match so many files.
func (s shell) wantFiles(pattern string, count int) []string {
	s.Helper()
	found, _ := filepath.Glob(filepath.Join(s.folder, pattern))
	if len(found) != count {
		s.Fatalf("%s matches %q, want %d", pattern, found, count)
	}
	return found
}

// stepsIn counts the steps of the experiments in a session.
func (s shell) stepsIn(name string) (steps int) {
	s.Helper()
	session, err := sessions.Read(filepath.Join(s.folder, name), sessions.ReadOnly)
	if err != nil {
		s.Fatal(err)
	}
	for _, e := range session.State().Experiments {
		steps += e.Steps()
	}
	return steps
}

func (s shell) stepsSent() int { return strings.Count(s.read("requests.txt"), `"op":"step"`) }

// goodSession makes good.lqs, and returns a check that it is still the same.
func (s shell) goodSession() (wantUntouched func()) {
	s.run(0, "solve", "dc-motor", "--save", "good.lqs")
	good := s.read("good.lqs")
	return func() {
		s.Helper()
		if s.read("good.lqs") != good {
			s.Fatal("good.lqs has changed")
		}
	}
}

func overGood(args ...string) []string { return append(args, "--save", "good.lqs", "--force") }

func TestAFailedSolveReplacesNothing(t *testing.T) {
	s := newShell(t)
	wantUntouched := s.goodSession()
	s.write("rig.toml", rigProblem)
	s.refuse(1, overGood("solve", "rig.toml", "--rig", "no-such-rig"), "good.lqs has not been replaced")
	s.run(3, overGood(with("solve paper-ltv", "collect.experiments=2")...)...)
	s.run(4, overGood(with("solve paper-ltv", "design.max_iterations=1")...)...)
	wantPhrases(t, s.failWithin(8, overGood("solve", "paper-ltv")...), "file too large", "has not been replaced")
	wantUntouched()
	s.wantFiles("*", 2)
}

func TestAnAbandonedReplacementKeepsTheRigsSamples(t *testing.T) {
	s := newShell(t)
	wantUntouched := s.goodSession()
	s.write("rig.toml", rigProblem)
	s.refuse(1, overGood("solve", "rig.toml", "--rig", mockRig(t, "crash")), "saved in good.unfinished.lqs")
	wantUntouched()
	if steps := s.stepsIn("good.unfinished.lqs"); steps != 6 {
		t.Errorf("%d steps were kept", steps)
	}
	out := s.run(0, overGood("solve", "good.unfinished.lqs", "--rig", mockRig(t, ""))...)
	wantPhrases(t, out.stderr, "saved in good.lqs")
	if steps := s.stepsIn("good.lqs"); steps != 18 || s.stepsSent() != 12 {
		t.Errorf("the successor has %d steps, of which %d are new", steps, s.stepsSent())
	}
	wantPhrases(t, s.run(0, "replay", "good.lqs", "--verify").stdout, "1 design")
	s.wantFiles("*.lqs", 2)
}

func TestAKillMidwayReplacesNothing(t *testing.T) {
	b := newRigBench(t, soundRig)
	wantUntouched := b.goodSession()
	var said strings.Builder
	c := b.command(overGood("solve", "rig.toml", "--rig", "sh rig")...)
	c.Stderr = &said
	_, _ = b.start(c).Process.Signal(syscall.SIGKILL), c.Wait()
	b.until("the rig to end", func() bool { return !b.rigRuns() })
	wantUntouched()
	wantPhrases(t, said.String(), "go to good.unfinished.lqs")
	if steps := b.stepsIn("good.unfinished.lqs"); steps < 3 {
		t.Errorf("%d steps were kept", steps)
	}
}

func TestTheWorkbenchReplacesASessionOnceItHasADesign(t *testing.T) {
	s := newShell(t)
	wantUntouched := s.goodSession()
	begin := func() *ptytest.User {
		u := ptytest.Start(t, ptytest.Options{Folder: s.folder}, binary, "paper-ltv",
			"--session", "good.lqs", "--force")
		u.WaitFor("good.lqs is replaced once")
		return u
	}
	u := begin()
	u.Send("2", "   ")
	u.WaitFor("3/35", "saved")
	u.Send("q")
	u.WaitFor("good.lqs has not been replaced", "lqtui good.unfinished.lqs")
	u.Wait()
	wantUntouched()

	u = begin()
	u.Send("a", "s")
	u.WaitFor("19.4666846 on the plant")
	u.Signal(syscall.SIGKILL)
	u.Wait()
	s.wantFiles("*.lqs", 2)
	if done, abandoned := s.stepsIn("good.lqs"), s.stepsIn("good.unfinished.lqs"); done != 5*35 || abandoned != 3 {
		t.Errorf("the sessions have %d and %d steps", done, abandoned)
	}
}

func TestAPartialLogReplacesNothing(t *testing.T) {
	s := newShell(t)
	s.write("rig.toml", rigProblem)
	s.write("old.csv", "precious")
	collect := []string{"collect", "rig.toml", "--rig", mockRig(t, "crash"), "--force", "-o"}
	s.refuse(1, append(collect, "old.csv"), "old.csv has not been replaced", "The rig's data are saved in")
	s.refuse(1, append(collect, "new.csv"), "wrote 2 experiments to new.csv")
	if s.read("old.csv") != "precious" {
		t.Error("the log was replaced")
	}
}

func TestARigWithNowhereToSaveIsNotStarted(t *testing.T) {
	s := newShell(t)
	s.write("rig.toml", rigProblem)
	s.write(".state", "a file, in which not even root can make a folder")
	for _, command := range []string{
		"solve", "solve --try", "solve --set design.method=learn", "collect -o log.csv", "rank", "export -o k.csv",
		"compare",
	} {
		s.refuse(1, append(strings.Fields(command), "rig.toml", "--rig", mockRig(t, "")), "may not move",
			"XDG_STATE_HOME")
	}
	wantPhrases(t, s.failWithin(1, "solve", "rig.toml", "--rig", mockRig(t, ""), "--save", "s.lqs"),
		"may not move", "give --save a file elsewhere")
	s.wantFiles("requests.txt", 0)
	s.run(0, "solve", "rig.toml", "--rig", mockRig(t, ""), "--save", "s.lqs", "--force")
}

func TestARigStopsWhenSavingFails(t *testing.T) {
	for _, setting := range []string{"collect.steps=200", "design.method=learn"} {
		s := newShell(t)
		s.write("rig.toml", strings.Replace(rigProblem, "horizon = 6", "horizon = 12", 1))
		out := s.failWithin(4, "solve", "rig.toml", "--set", setting, "--rig", mockRig(t, ""), "--save", "s.lqs")
		wantPhrases(t, out, "the rig has been stopped", "file too large")
		// The copy under the state folder fails too, so the one sample that did not fit is lost.
		if last, _ := lastRequest(t, s.folder); last != `{"op":"stop"}` || s.stepsSent() != s.stepsIn("s.lqs")+1 {
			t.Errorf("%s: %d steps sent and %d saved, and then %s", setting, s.stepsSent(), s.stepsIn("s.lqs"), last)
		}
	}
}

func TestATrialThatCannotBeSavedIsNotRun(t *testing.T) {
	s := newShell(t)
	s.write("rig.toml", "period = 1\n"+strings.Replace(rigProblem, "horizon = 6", "horizon = 400", 1)+
		"[collect]\nexperiments = 3\nsteps = 2\n")
	out := s.failWithin(20, "solve", "rig.toml", "--rig", mockRig(t, ""), "--try", "--save", "s.lqs")
	wantPhrases(t, out, "may not move", "saved in s.lqs")
	if s.stepsSent() != s.stepsIn("s.lqs") {
		t.Errorf("%d steps sent, and %d saved", s.stepsSent(), s.stepsIn("s.lqs"))
	}
}

func TestSamplesOutliveTheRemovalOfTheirFile(t *testing.T) {
	b := newRigBench(t, soundRig)
	var said strings.Builder
	c := b.command("solve", "rig.toml", "--rig", "sh rig", "--save", "s.lqs")
	c.Stderr = &said
	if err := os.Remove(filepath.Join(b.start(c).Dir, "s.lqs")); err != nil || c.Wait() == nil {
		t.Fatalf("removing: %v, then %v", err, c.ProcessState)
	}
	b.wantEnded(soundRig)
	copied := b.wantFiles(".state/lqtui/*.lqs", 1)[0]
	wantPhrases(t, said.String(), "the rig has been stopped", "saved in "+copied)
	if steps := b.stepsIn(strings.TrimPrefix(copied, b.folder)); steps < 4 {
		t.Errorf("%d steps were kept", steps)
	}
}
