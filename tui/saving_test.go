//go:build linux

package tui

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"lqtui/sessions"
)

// driveRig opens a problem with a rig for x(k+1) = x/2 + u, which copies its requests to requests.txt. It runs a
// shell command before it answers step 5.
func driveRig(t *testing.T, atStep5 string, settings ...string) driver {
	problem := filepath.Join(t.TempDir(), "rig.toml")
	text := "horizon = 20\nperiod = 1\nx0 = [1]\nstates = [\"x\"]\ninputs = [\"u\"]\n[collect]\nexperiments = 1\n"
	script := `x=0
while read -r line; do
	echo "$line" >> requests.txt
	value=${line##*[}; value=${value%]*}
	case $line in
	*stop*) exit ;;
	*reset*) x=$value ;;
	*) x=$(awk "BEGIN { printf \"%.17g\", $x / 2 + $value }") ;;
	esac
	case $line in *'"k":5,'*) ` + atStep5 + ` ;; esac
	echo "{\"x\":[$x]}"
done`
	if err := os.WriteFile(problem, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	d := drive(t, problem, settings...)
	if err := os.WriteFile("rig.sh", []byte(script), 0o644); err != nil {
		t.Fatal(err)
	}
	d.tabs.StartRig("sh rig.sh")
	return d
}

func (d driver) stepsSent() int {
	requests, _ := os.ReadFile("requests.txt") // there is no file until the first
	return strings.Count(string(requests), `"op":"step"`)
}

func (d driver) wantRigStopped(steps int, why string) {
	d.t.Helper()
	d.want("The rig is stopped", why)
	if d.tabs.Rig() != nil || d.stepsSent() != steps {
		d.t.Errorf("the rig is %v after %d steps, want none after %d", d.tabs.Rig(), d.stepsSent(), steps)
	}
}

func TestARigWithNowhereToSaveDoesNotMove(t *testing.T) {
	for keys, settings := range map[string][]string{
		"a": nil, "2 space": nil, "2 enter": nil, "a y": {"design.method=learn"}, "a G": {"design.method=learn"},
	} {
		t.Run(keys, func(t *testing.T) {
			d := driveRig(t, ":", settings...)
			d.tabs.Session().SaveUnder(filepath.Join(os.DevNull, "state"))
			d.keys(keys)
			d.wantRigStopped(0, "may not move")
			d.keys("enter :" + spelled("save here.lqs") + "enter R enter " + keys)
			if d.stepsSent() == 0 {
				t.Errorf("it does not move with a file either:\n%s", d.text())
			}
		})
	}
}

func TestARigStopsWithItsSessionsFile(t *testing.T) {
	d := driveRig(t, "rm s.lqs")
	d.tabs.saveAs("s.lqs")
	d.keys("a")
	d.wantRigStopped(6, "no longer being saved")
	d.tabs.saveAs("rescued.lqs")
	rescued, err := sessions.Read("rescued.lqs", sessions.ReadOnly)
	if err != nil || rescued.State().Experiments[0].Steps() != 6 {
		t.Errorf("the samples were not rescued (%v)", err)
	}
}

func TestATrialNeedsItsSessionsFile(t *testing.T) {
	d := driveRig(t, "[ -e during ] && rm s.lqs")
	d.tabs.saveAs("s.lqs")
	d.keys("a 4")
	collected := d.stepsSent()
	if err := os.Remove("s.lqs"); err != nil {
		t.Fatal(err)
	}
	d.keys("T y")
	d.wantRigStopped(collected, "may not move")

	d.tabs.saveAs("s.lqs")
	if err := os.WriteFile("during", nil, 0o644); err != nil {
		t.Fatal(err)
	}
	d.tabs.Overlay().Dismiss()
	d.keys("R enter T y")
	d.wantRigStopped(collected+20, "no longer being saved")
	d.tabs.saveAs("s.lqs")
}

func TestAStalledTerminalDoesNotHoldTheRig(t *testing.T) {
	d := driveRig(t, ":")
	d.burst("a") // and nothing that the job posts is applied
	for deadline := time.Now().Add(time.Minute); d.stepsSent() < 20; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the rig is held at step %d", d.stepsSent())
		}
	}
	d.Settle()
	d.want("saved")
}

func TestADesignFromPartOfTheExperimentsReplacesNothing(t *testing.T) {
	d := driveRig(t, ":", "collect.experiments=2")
	if err := errors.Join(os.WriteFile("s.lqs", []byte("precious"), 0o644),
		d.tabs.Session().SaveOver("s.lqs")); err != nil {
		t.Fatal(err)
	}
	d.keys("2 enter s")
	if old, _ := os.ReadFile("s.lqs"); d.tabs.NoDesign() != "" || string(old) != "precious" {
		t.Fatalf("after one experiment the file holds %.20q:\n%s", old, d.text())
	}
	d.keys("a")
	if _, err := sessions.Read("s.lqs", sessions.ReadOnly); err != nil {
		t.Error(err)
	}
}
