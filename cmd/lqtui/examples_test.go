package main_test

import (
	"slices"
	"strings"
	"testing"

	"lqtui/examples"
)

func TestEveryExampleWorksUnderEverySubcommand(t *testing.T) {
	for _, example := range examples.All() {
		t.Run(example.Name, func(t *testing.T) {
			t.Parallel()
			sh, name := newShell(t), example.Name
			wantPhrases(t, sh.run(0, "examples", name).stdout, example.Text)
			solved := sh.run(0, "solve", name, "--json", "--save", "s.lqs").stdout
			if decode[judgement](t, solved).Trust.Verdict != "supported" || strings.Contains(solved, `"no-effect"`) {
				t.Errorf("%+v", decode[judgement](t, solved))
			}
			wantPhrases(t, sh.run(0, "replay", "--verify", "s.lqs").stdout, "1 design recomputed")
			source := name
			if strings.Contains(example.Text, `"learn"`) {
				source = "s.lqs" // which spares learning it all again
			}
			wantPhrases(t, sh.run(0, "rank", source, "--json").stdout, `"enough":true`)
			wantPhrases(t, sh.run(0, "collect", source, "-o", "-").stdout, "experiment,k,")
			sh.run(0, "export", source, "-o", "k.h")
			wantPhrases(t, sh.read("k.h"), "Designed by lqtui")

			// The methods that fit squares of the samples take seconds over a whole horizon. They take no history.
			args := with("compare --json --trials 1 " + name)
			if !strings.Contains(example.Text, "\nhistory") && !strings.Contains(example.Text, "horizon = inf") {
				args = append(args, "--set", "horizon=10")
			}
			type row struct{ Failures int }
			rows := decode[struct{ Results []row }](t, sh.run(0, args...).stdout).Results
			if !slices.Contains(rows, row{}) {
				t.Errorf("no method gave a design: %v", rows)
			}
		})
	}
}

type judgement struct {
	Trust    struct{ Verdict string }
	Rig      struct{ Verdict string }
	Cost     *float64
	Warnings []string
}
