package tui

import (
	"strconv"
	"strings"

	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/screen/collect"
	"lqtui/tui/internal/screen/compare"
	"lqtui/tui/internal/screen/history"
	"lqtui/tui/internal/screen/learning"
	"lqtui/tui/internal/screen/solve"
	"lqtui/tui/internal/screen/system"
	"lqtui/tui/internal/screen/tune"
	"lqtui/tui/internal/widget"
)

// tab is the position of a screen in screenTable.
type tab int

const (
	systemTab tab = iota
	collectTab
	solveTab
	tuneTab
	compareTab
	historyTab
)

// screenEntry describes a screen of a session.
type screenEntry struct {
	name string
	open func(d *sessionTabs) widget.Screen
	// needsDesign makes showing the screen solve, and solve again after every change.
	needsDesign bool
	// runAll, on a screen that runs experiments, is the key bar's word for running all that remain.
	runAll string
}

// screenTable lists the screens of a session. To add one, give it a constant above and a row here.
var screenTable = []screenEntry{
	systemTab: {name: "System", open: func(d *sessionTabs) widget.Screen { return system.New(d.Workbench) }},
	collectTab: {name: "Collect", runAll: "collect all", open: func(d *sessionTabs) widget.Screen {
		return collect.New(d.Workbench)
	}},
	solveTab: {name: "Solve", open: func(d *sessionTabs) widget.Screen { return solve.New(d.Workbench) }},
	tuneTab: {name: "Tune", needsDesign: true, open: func(d *sessionTabs) widget.Screen {
		return tune.New(d.Workbench, func() int { return d.app.width })
	}},
	compareTab: {name: "Compare", needsDesign: true, open: func(d *sessionTabs) widget.Screen {
		return compare.New(d.Workbench)
	}},
	historyTab: {name: "History", open: func(d *sessionTabs) widget.Screen { return history.New(d.Workbench, d.app) }},
}

// learnEntry takes the place of Collect while the experiments come in rounds.
var learnEntry = screenEntry{
	name: "Learn", runAll: "learn", needsDesign: true,
	open: func(d *sessionTabs) widget.Screen { return learning.New(d.Workbench) },
}

// badged is a screen whose tab shows the state of its stage of the pipeline.
type badged interface {
	Badge() (string, cell.Style)
}

var tabNames = func() (names []string) {
	for _, entry := range screenTable {
		names = append(names, entry.name)
	}
	return names
}()

// key is the digit that shows the tab.
func (t tab) key() string { return strconv.Itoa(int(t) + 1) }

// tabKeys lists the keys of all tabs, as a binding does.
func tabKeys() string {
	keys := make([]string, len(screenTable))
	for i := range keys {
		keys[i] = tab(i).key()
	}
	return strings.Join(keys, " ")
}
