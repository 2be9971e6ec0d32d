package collect

import (
	"testing"

	"lqtui/core/lq"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
	"lqtui/sessions/rig"
)

// Runs of an earlier round would never count, so the rig would be run without end.
func TestAnInterruptedRigGoesOnInItsRound(t *testing.T) {
	spec, err := problem.Parse("", "horizon = 5\nstates = ['x']\ninputs = ['u']")
	if err != nil {
		t.Fatal(err)
	}
	p, err := problem.Compile(spec, problem.Context{})
	if err != nil {
		t.Fatal(err)
	}
	interrupted := record.Experiment{
		Origin: record.Origin{Source: record.FromRig, States: 1, Inputs: 1, Round: 1},
		Number: 3, Run: lq.Run{X: []float64{1, 2}, U: []float64{1}},
	}
	progress := NewProgress(record.Select(p, []record.Experiment{interrupted}), &rig.Rig{})
	next, err := progress.strategy.next(t.Context(), &Request{})
	if err != nil || next.origin.Round != 1 || next.runs != p.Collect.Experiments {
		t.Errorf("%d runs of round %d come next: %v", next.runs, next.origin.Round, err)
	}
}
