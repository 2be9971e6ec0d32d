package tui

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"lqtui/internal/testenv"
	"lqtui/sessions"
	"lqtui/sessions/problem"
)

var update = flag.Bool("update", false, "rewrite the tables in docs/keys.md")

const referenceMarker = "<!-- The rest is made from the bindings by: go test ./tui -run KeyReference -update -->\n"

func TestKeyReferenceIsCurrent(t *testing.T) {
	path := testenv.Root("docs", "keys.md")
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	top, tables, found := strings.Cut(string(page), referenceMarker)
	if !found {
		t.Fatalf("%s lacks the line %s", path, referenceMarker)
	}
	if want := keyReference(t); *update {
		if err := os.WriteFile(path, []byte(top+referenceMarker+want), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if tables != want {
		t.Error("docs/keys.md is out of date; run go test ./tui -run KeyReference -update")
	}
}

func keyReference(t *testing.T) string {
	d := drive(t, "paper-ltv")
	d.ShowStart()
	groups := []keyGroup{
		{"Everywhere", slices.Concat(d.tabs.Bindings(), d.commonBindings())},
		{"Start", d.frontBindings()},
	}
	for i, name := range tabNames {
		s := d.tabs.screens[name]
		groups = append(groups, keyGroup{name, s.Bindings()})
		if tab(i) == collectTab || tab(i) == tuneTab || tab(i) == compareTab {
			flip := s.Bindings()[0]
			flip.Run(0)
			groups = append(groups, keyGroup{name + ": " + flip.Bar, s.Bindings()[1:]})
		}
	}
	groups = slices.Insert(groups, slices.IndexFunc(groups, func(g keyGroup) bool { return g.title == "Solve" }),
		keyGroup{"Learn", d.tabs.screens[learnEntry.name].Bindings()})
	d.tabs.Set(problem.Change{Key: problem.DataOrder, Value: problem.Text(problem.Auto)})
	collect := d.tabs.screenOf(collectTab)
	collect.Bindings()[0].Run(0)
	collect.Bindings()[0].Run(0) // from the fit, by way of the data
	groups = slices.Insert(groups, slices.IndexFunc(groups, func(g keyGroup) bool { return g.title == "Collect: fit" }),
		keyGroup{"Collect: model", collect.Bindings()[1:]})
	if err := os.WriteFile("log.csv", []byte("x1,u1\n1,2\n3,-1\n2,4\n5,0\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	d.Open(sessions.Request{Problem: "log.csv"})
	d.Settle()
	groups = append(groups, keyGroup{"Importing a log: columns", d.front.Bindings()})
	d.keys("tab")
	groups = append(groups, keyGroup{"Importing a log: window and centre", d.front.Bindings()})
	d.StartReplay(d.tabs.Session())
	groups = append(groups, keyGroup{"Replay", d.replay.Bindings()})

	var page strings.Builder
	for _, g := range groups {
		fmt.Fprintf(&page, "\n## %s\n\n| Key | Action |\n|---|---|\n", g.title)
		for _, b := range g.bindings {
			if b.Help == "" {
				t.Errorf("%s on %s has no help", b.Label(), g.title)
			}
			fmt.Fprintf(&page, "| `%s` | %s |\n", b.Label(), b.Help)
		}
	}
	page.WriteString("\n## Commands\n\nType these after `:`. The palette also finds an action by the words of its " +
		"description.\n\n| Command | Action |\n|---|---|\n")
	for _, c := range d.tabs.commands() {
		fmt.Fprintf(&page, "| `%s` | %s |\n", strings.TrimSpace(c.Name+" "+c.Argument), c.Help)
	}
	return page.String()
}
