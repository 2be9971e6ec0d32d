package released

import "strings"

// What the survey runs. A release that adds a JSON key or a problem key adds a line here that shows it.

const (
	exportedJSON   = "design.json"
	lastComparison = "comparison.json"
)

var inputFiles = map[string]string{
	"linear.toml": "horizon = 4\n[params]\na = 0.9\n[plant]\nA = [['a', 0.2], [0, 0.7]]\nB = [0, 1]\n",
	"scalar.toml": "horizon = 2\n[plant]\n",
	"table.csv":   "k,A11,B11\n0,0.5,1\n1,0.6,1\n",
	"steady.toml": "horizon = inf\nperiod = 1\n[plant]\nA = [[0.9, 0.2], [0, 0.7]]\nB = [0, 1]\n",
	"bent.toml":   "horizon = 3\n[plant]\nnext = ['0.5*sin(x) + u']\n[design]\nmethod = 'learn'\n",
	"target.csv":  "k,x1\n0,1\n1,2\n",
	// x(k+1) = x/2 + u, with the sample at 0.4 s lost.
	"gap.csv": "time,x,u\n0,8,0\n0.1,4,2\n0.2,4,-1\n0.3,1,1\n0.5,2,3\n0.6,4,-4\n0.7,-2,1\n0.8,0,0\n",
	// The rig's state counts the requests.
	"rig.sh": `#!/bin/sh
n=0
while read -r request; do
	case $request in *stop*) exit ;; esac
	n=$((n + 1))
	echo "{\"x\":[$n,0]}"
done
`,
	// Minimise x subject to x ≥ 1; then the same with x ≤ 0 as well.
	"feasible.dat-s":   "1\n1\n1\n1\n0 1 1 1 1\n1 1 1 1 1\n",
	"infeasible.dat-s": "1\n1\n2\n1\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1\n",
}

const (
	noisy = " --set collect.noise=0.001 --set collect.experiments=12 --set design.pooling=on"
	// withWarning names a centre that is no equilibrium.
	withWarning = " --set data.center.x=[1,1] --set data.center.u=[5] --set collect.experiments=8"
	// onRig designs from the model, so that only the controller runs on the rig.
	onRig = " --set design.method=riccati --rig ./rig.sh --try"
	// withTask has all that a controller can be asked to do.
	withTask = " --set target.x={x1=1} --set target.integral=x1 --set limits.u=5"
	// withHidden leaves a state unmeasured, which the verdict notices.
	withHidden = " --set plant.hidden=x2"
	robustly   = " --set design.method=robust --set collect.noise=0.001 --set collect.experiments=12"
)

// commandLines run in order, so that one may read what an earlier one wrote.
var commandLines = []string{
	"--version",
	"examples",
	"examples paper-ltv",
	"completion bash",
	"paper --trials 0",
	"collect linear.toml -o runs.csv",
	"collect linear.toml --output runs.csv",
	"collect linear.toml --output runs.csv --force",
	"solve linear.toml --json --save work.lqs",
	"solve linear.toml --json" + noisy,
	"solve linear.toml --json" + onRig,
	"solve linear.toml --json --set collect.bound=2" + onRig,
	"solve linear.toml --data runs.csv",
	"solve runs.csv",
	"solve work.lqs",
	"solve paper-ltv --json --set design.max_iterations=1",
	"solve linear.toml --set collect.experiments=1",
	"solve linear.toml --rig false",
	"solve linear.toml --set no.such=1",
	"solve linear.toml --no-such-flag",
	"solve missing.toml",
	"replay work.lqs --verify",
	"rank linear.toml --json" + noisy,
	"rank linear.toml --json --set collect.experiments=1",
	"rank linear.toml --json" + withWarning,
	"export linear.toml -o " + exportedJSON,
	"export linear.toml --force -o " + exportedJSON + noisy,
	"export linear.toml --force -o " + exportedJSON + withWarning,
	"export linear.toml -o design.csv",
	"export linear.toml -o design.npz",
	"export linear.toml -o design.mat",
	"export linear.toml -o design.h",
	"export linear.toml -o design.py",
	"export linear.toml -o design.svg",
	"export linear.toml -o design.png",
	"export linear.toml -o design.pdf",
	"export linear.toml -o design.dat-s",
	"compare linear.toml --json --methods sdp --pooling auto,off --experiments 1,6 --noise 0,0.001 --trials 2",
	"compare --merge " + lastComparison + " --csv",
	"compare --merge " + lastComparison + " --chart",
	"sdp feasible.dat-s --json --quiet --tolerance 1e-7",
	"sdp feasible.dat-s --max-iterations 1",
	"sdp infeasible.dat-s --json",

	"solve steady.toml --json" + noisy,
	"solve steady.toml --json" + withTask,
	"solve steady.toml --json" + withHidden,
	"solve steady.toml --json --set data.history=1" + withHidden + noisy,
	"solve steady.toml --json" + robustly,
	"solve linear.toml --json --set limits.u=0.1",
	"solve linear.toml --set limits.u=0.1 --set limits.x=0.01",
	"solve bent.toml --json",
	"solve gap.csv --set period=1",
	"export steady.toml --force -o " + exportedJSON + noisy,
	"export steady.toml --force -o " + exportedJSON + withTask,
	"export steady.toml --force -o " + exportedJSON + withHidden,
	"export steady.toml --force --set data.history=1 -o " + exportedJSON + withHidden + noisy,
	"export steady.toml --force -o " + exportedJSON + robustly,
	"export linear.toml --force --set limits.x=5 -o " + exportedJSON,
	"export bent.toml --force -o " + exportedJSON,
	"export steady.toml --fit --force -o " + exportedJSON + noisy,
	"export steady.toml --fit --force -o " + exportedJSON + withHidden,
	"export steady.toml --fit --force --set data.history=1 -o " + exportedJSON + withHidden + noisy,
	"export steady.toml --fit -o fit.npz",
	"export steady.toml --fit -o fit.mat",
	"export steady.toml --fit -o fit.svg",
	"collect steady.toml -o steady.csv",
	"compare steady.csv --json --methods sdp --set period=1",
	"compare linear.toml --json --methods sdp --experiments 1",
}

// settingGroup is a command, and settings to add to it one at a time.
type settingGroup struct {
	command  string
	settings []string
}

var settingGroups = []settingGroup{
	{"rank linear.toml", []string{"name=Cart"}},
	{"solve linear.toml --json", []string{
		"horizon=3", "discount=0.5", "x0=[2, 1]", `states=["p", "v"]`, `inputs=["f"]`, "period=1", "params.a=0.5",
		"plant.A=[0.5 1; 0 0.5]", "plant.B=[1, 1]", "plant.dt=0.1",
		"cost.Q=[2, 1]", "cost.R=1 + k", "cost.Qf=5", "cost.S=[[0.1], [0]]",
		"data.start=1", "data.center=mean", "data.center={ x = [2, 1], u = [0.3] }",
		"design.method=data-riccati", "design.method=model-sdp", "design.method=riccati", "design.method=covariance",
		"design.method=q-backward", "design.method=policy-iteration", "design.method=sdp",
		"design.formulation=printed", "design.formulation=conditioned", "design.tolerance=1e-4",
		"design.max_iterations=1", "design.pooling=auto", "design.pooling=off",
		"target.x=[1, 0]", "target.x={ x1 = 'k' }", "target.u=1", "target.file=target.csv",
		"limits.u=0.1", "limits.u={ min = 0, max = 1 }", "limits.u={ u1 = { min = 0 } }", "limits.x={ x2 = 0.1 }",
	}},
	{"solve steady.toml --json", []string{
		"plant.hidden=x2", "data.end=20", "data.center=auto", "data.center={ x = [2, 1], u = 'auto' }",
		"target.integral=x1",
	}},
	{"solve steady.toml --json" + withTask, []string{"cost.Qi=3", "cost.Qi=auto"}},
	{"solve steady.toml --json" + withHidden, []string{"data.history=1", "data.history=auto"}},
	{"solve steady.toml --json" + robustly, []string{"design.caution=0.5"}},
	{"solve bent.toml --json", []string{"learn.experiments=3"}},
	{"solve gap.csv --json --set period=1", []string{"data.gaps=split", "data.gaps=refuse", "data.resample=0.1"}},
	{"solve linear.toml --json --set collect.noise=0.001 --set collect.experiments=12 --set design.pooling=off",
		[]string{"design.pooling=on"}},
	{"collect linear.toml -o -", []string{
		"collect.experiments=5", "collect.experiments=auto", "collect.steps=6", "collect.excitation=gaussian",
		"collect.excitation=sines", "collect.excitation=steps", "collect.excitation=prbs", "collect.excitation=guided",
		"collect.amplitude=2", "collect.spread=2", "collect.noise=0.001", "collect.feedback=[[0.1, -0.2]]",
		"collect.feedback=none", "collect.feedback=auto", "collect.limit=0.5", "collect.limit={ min = 0, max = 1 }",
		"collect.bound=1", "collect.seed=2", "collect.timeout=5", "collect.disturbance=0.01",
	}},
	{"solve scalar.toml --json", []string{
		`plant.next=["0.5*x + u"]`, "plant.file=table.csv", "data.files=runs.csv",
	}},
	{"solve scalar.toml --json --set plant.dt=0.1", []string{`plant.rate=["u - x"]`}},
	{"solve runs.csv --json", []string{"data.axes=state, step, experiment"}},
}

// Tries reports whether the survey tries a problem key.
func Tries(key string) bool {
	for _, group := range settingGroups {
		for _, setting := range group.settings {
			if strings.HasPrefix(setting, key+"=") {
				return true
			}
		}
	}
	return false
}
