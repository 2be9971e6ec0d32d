//go:build unix

package main_test

import (
	"math"
	"strings"
	"testing"

	"lqtui/internal/testenv"
	"lqtui/sessions"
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

// turningRig has a heading in degrees, a hidden rate, a dead time and a gusty wind, which it measures. After the first
// experiment, its arguments are the motor's gain and how far it starts from where it is asked to.
const turningRig = `import json, math, random, sys
random.seed(1)
wind = 0
for line in sys.stdin:
    request = json.loads(line)
    if request["op"] == "stop":
        break
    if request["op"] == "reset":
        gain, away = (1, 0) if request["experiment"] == 1 else map(float, sys.argv[1:])
        heading, rate, late = request["x"][0] + away, 0, [0, 0]
    else:
        late.append(request["u"][0])
        heading, rate = heading + 5*rate, 0.7*rate + 0.3*gain*late.pop(0) + 0.2*wind
        wind = random.gauss(0, 1) if random.random() < 0.2 else wind
    print(json.dumps({"x": [math.remainder(heading + random.gauss(0, 0.05), 360), wind]}), flush=True)
`

const turningProblem = `
states = ["heading"]
inputs = ["motor"]
disturbances = ["wind"]
angles = {heading = 360}
[collect]
steps = 500
amplitude = 4
[data]
order = 2
center = {x = [180], u = [0]}
[cost]
Q = 0.01
R = 0.1
[target]
x = {heading = -160}
integral = ["heading"]
[limits]
u = 4
`

func TestARigIsTriedAcrossItsWrapAndUnderItsDisturbance(t *testing.T) {
	sh := newShell(t)
	sh.write("rig.py", turningRig)
	sh.write("rig.toml", turningProblem)
	try := func(start, arguments string) sessions.Trial {
		args := append(with("solve rig.toml --try --json --force --save s.lqs", start),
			"--rig", testenv.Python(t, "json")+" rig.py "+arguments)
		return decode[struct{ Rig sessions.Trial }](t, sh.run(0, args...).stdout).Rig
	}
	across := try("x0=-10", "1 0")
	if end := across.X[len(across.X)-2]; across.Verdict != "supported" || math.Abs(end-20) > 15 {
		t.Errorf("across the wrap, it is %s and ends at %v", across.Verdict, end)
	}
	sh.run(0, "replay", "s.lqs", "--verify")
	if far := try("x0=-10", "1 -165"); far.Verdict != "supported" {
		t.Errorf("the other way round, it is %s", far.Verdict)
	}
	// From a start on the target, the wind causes all of the cost.
	onTarget := try("x0=20", "1 0")
	wantNumber(t, "predicted cost", onTarget.Predicted, *onTarget.Cost, *onTarget.Cost/5)
	if spinning := try("x0=-10", "-1 0"); spinning.Verdict != "refuted" {
		t.Errorf("with the motor reversed, it is %s", spinning.Verdict)
	}
}
