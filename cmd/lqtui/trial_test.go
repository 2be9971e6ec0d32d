//go:build unix

package main_test

import (
	"strings"
	"testing"

	"lqtui/internal/testenv"
	"lqtui/sessions/problem"
)

// changingRig is x⁺ = 0.8x + bu with a disturbance. After the first experiment, b is the script's argument.
const changingRig = `import json, random, sys
random.seed(1)
for line in sys.stdin:
    request = json.loads(line)
    if request["op"] == "stop":
        break
    if request["op"] == "reset":
        x, b = request["x"][0], 1 if request["experiment"] == 1 else float(sys.argv[1])
    else:
        x = 0.8*x + b*request["u"][0] + random.gauss(0, 0.01)
    print(json.dumps({"x": [x]}), flush=True)
`

func changingShell(t *testing.T) (sh shell, rig string) {
	sh = newShell(t)
	sh.write("rig.py", changingRig)
	sh.write("rig.toml", "states = ['x']\ninputs = ['u']\nhorizon = 40\nperiod = 1\n"+
		"[collect]\nsteps = 60\nbound = 50")
	return sh, testenv.Python(t, "json") + " rig.py "
}

func TestAFailedTrialReachesTheSessionAndItsExports(t *testing.T) {
	sh, rig := changingShell(t)
	for _, args := range [][]string{{"rig.toml", "--rig", rig + "-2", "--try", "--save", "s.lqs"}, {"s.lqs"}} {
		got := decode[judgement](t, sh.run(0, append([]string{"solve", "--json"}, args...)...).stdout)
		if got.Trust.Verdict != "refuted" || got.Rig.Verdict != "refuted" {
			t.Errorf("%q: %+v", args, got)
		}
	}
	for _, name := range []string{"k.h", "k.py", "k.json", "k.csv"} {
		wantPhrases(t, sh.run(0, "export", "s.lqs", "-o", name).stderr, "refuted: on the rig")
		wantPhrases(t, sh.read(name), "refuted")
	}
	wantPhrases(t, sh.run(0, "solve", "s.lqs", "--set", "cost.R=2").stdout, "doubtful: another design")
	sh.run(0, "replay", "s.lqs", "--verify")
}

func TestAPlaceholderDoesNotJudgeARig(t *testing.T) {
	sh, rig := changingShell(t)
	sh.write("new.toml", problem.Blank)
	args := with("solve new.toml --json --try --save s.lqs", "x0=1", "period=1", "plant.A=1", "plant.B=0")
	got := decode[judgement](t, sh.run(0, append(args, "--rig", rig+"1")...).stdout)
	if got.Trust.Verdict != "supported" || got.Rig.Verdict != "supported" || got.Cost != nil {
		t.Errorf("%+v", got)
	}
	sh.run(0, "replay", "s.lqs", "--verify")
}

func TestLearningWarnsOfAFreeInputBeforeTheRigMoves(t *testing.T) {
	sh, rig := changingShell(t)
	args := with("solve rig.toml", "design.method=learn", "collect.steps=", "horizon=10")
	const warning = "any value of u"
	wantPhrases(t, sh.run(1, append(args, "--rig", "false")...).stderr, warning)
	wantPhrases(t, sh.run(0, append(args, "--json", "--rig", rig+"1")...).stdout, `"no-limits"`)
	out := sh.run(0, append(args, "--set", "limits.u=5", "--try", "--rig", rig+"1")...)
	if strings.Contains(out.stderr, warning) || !strings.Contains(out.stdout, "supported: on the rig") {
		t.Error(out)
	}
}
