package study_test

import (
	"os"
	"path/filepath"
	"testing"

	"lqtui/sessions/problem"
	"lqtui/sessions/study"
)

func TestOnlyAPlaceholderGoesWhenLogsCome(t *testing.T) {
	log := filepath.Join(t.TempDir(), "log.csv")
	if err := os.WriteFile(log, []byte("x1,x2,u1\n1,0,1\n0,1,2\n3,1,0\n1,5,1\n2,2,2\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	const own = "horizon = 4\n[plant]\nA = [[1, 0.1], [0, 1]]\nB = [0, 0.1]"
	for _, c := range []struct {
		base []string
		goes bool
	}{
		{[]string{problem.Blank}, true},
		{[]string{problem.Blank, "name=Cart", "plant.dt=0.1"}, true},
		{[]string{problem.Blank, `states=["x1"]`, "x0=1", "plant.A=[[1]]", "plant.B=[[0]]"}, true},
		{[]string{problem.Blank, "plant.A=[1 0.1; 0 0.9]"}, false},
		{[]string{problem.Blank, "design.method=riccati"}, false},
		{[]string{own}, false},
		{[]string{own, "name=New system"}, true},
		{[]string{own, "plant.A=eye(2)", "plant.B=[0, 0]"}, true},
	} {
		before := variant(t, c.base)
		edit := must(before.Revise(t.Context(), changes("data.files="+log), false))(t)
		for _, state := range []*study.State{must(before.Apply(edit))(t), variant(t, c.base, "data.files="+log)} {
			if setup := must(state.Setup(nil))(t); (setup.Problem.Plant == nil) != c.goes || !setup.Measured() {
				t.Errorf("%q: the settings are\n%s", c.base[1:], state.Spec.Text())
			}
		}
	}
}
