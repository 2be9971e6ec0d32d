package tui

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/x/ansi"

	"lqtui/sessions"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/screen/start"
)

var seeds = flag.Int("seeds", 8, "how many random sessions to play")

// No key or paste has a slash or a tilde, so no typed path leaves the working folder.
var (
	strayKeys = strings.Fields("enter enter enter esc esc tab backspace delete up down down down left right space 0 " +
		"1 2 3 4 4 5 6 a s . , - e k x y [ A é 界 ctrl+u alt+x")
	pastes = []string{
		"", "0", "-1", "2", "1e300", "1e-300", "NaN", "k", "0.1*k + sin(", "log(k)", "x1^2 + u1", "pos, vel",
		"速度, é", "mass = 2",
		"[1 2; 3 4]", "[1 0.1 0\n0 1 0.1\n0 0 1]", "array([[0.],\n [1.]])", "[1, 2", "[]", "1\t2\r\n3", "\x1b[2J\x00\a",
		strings.Repeat("9+", 200) + "9",
		"horizon=3", "period=1", "collect.noise=0.1", "collect.experiments=1", "design.method=riccati", "plant.A=50",
		"data.start=2", "open dc-motor", "data.history=2", "data.history=auto", "data.center=auto", "x2",
		"inf", "none", "horizon=inf", "target.x=1", "target.x=sin(k)", "target.integral=x1", "limits.u=0.5",
		"limits.x=0.1", "design.method=learn", "data.order=2", "data.order=", "data.delay=3", "cost.Rd=1",
		"design.load_noise=0.1", "angles=x1", "disturbances=w",
	}
)

// burstLimit is the most events in a burst, and so how far up the file browser can get in one.
const burstLimit = folderDepth - 1

// monkey uses the app at random.
type monkey struct {
	driver
	*rand.Rand
	events []tea.Msg
}

func TestRandomUseNeverBreaksTheScreen(t *testing.T) {
	problems := []string{"paper-ltv", "", "paper-nonlinear", "dc-motor", "batch-reactor", "flexible-joint"}
	for seed := range *seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			m := &monkey{driver: drive(t, problems[seed%len(problems)]), Rand: rand.New(rand.NewPCG(uint64(seed), 1))}
			m.play(seed, 250)
		})
	}
}

func TestRandomUseNeverBreaksATask(t *testing.T) {
	tasks := [][]string{
		{"dc-motor", "horizon=inf", "target.x={angle=2}", "target.integral=angle", "limits.u=5"},
		{"dc-motor", "target.x={angle=\"sin(9*t)\"}", "target.integral=angle", "limits.u=5", "limits.x=40"},
		{"flexible-joint", "horizon=inf", "limits.u=5"},
		{"dc-motor", "horizon=inf", "period=2", "collect.steps=40", "target.x={angle=2}", "target.integral=angle"},
	}
	for seed := range *seeds / 2 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			task := tasks[seed%len(tasks)]
			m := &monkey{driver: drive(t, task[0], task[1:]...), Rand: rand.New(rand.NewPCG(uint64(seed), 2))}
			m.keys("a 4 p t right")
			m.want("(1)")
			m.play(seed, 120)
		})
	}
}

func TestRandomUseNeverBreaksAnObserver(t *testing.T) {
	for seed := range *seeds / 4 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			m := &monkey{driver: drive(t, ""), Rand: rand.New(rand.NewPCG(uint64(seed), 4))}
			m.openText(fmt.Sprintf(twoTanks, "[[1, 0.2, 0.5], [0.1, 1, 0]]", "disturbances = [\"w\"]\ndata.order = 2"))
			m.keys("a v 4 p " + []string{"2", "4", "1"}[seed%3])
			m.play(seed, 100)
		})
	}
}

func TestRandomUseNeverBreaksLearning(t *testing.T) {
	problems := []string{"pendulum-swing-up", "paper-nonlinear", "dc-motor", "quadrotor"}
	for seed := range *seeds / 2 {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			d := drive(t, problems[seed%len(problems)], "design.method=learn", "horizon=12", "learn.experiments=4")
			m := &monkey{driver: d, Rand: rand.New(rand.NewPCG(uint64(seed), 3))}
			m.keys("enter enter enter " + []string{"2", "4 p"}[seed/2%2])
			m.play(seed, 100)
		})
	}
}

// play sends so many bursts of events.
func (m *monkey) play(seed, bursts int) {
	for _, name := range []string{"HOME", "TMPDIR", "PATH"} {
		m.t.Setenv(name, m.home)
	}
	m.LaunchRig = func(string, time.Duration) (*sessions.Rig, error) { return nil, errors.New("no rig here") }
	m.theme = cell.Theme{Depth: cell.Depth(seed % 3), ASCII: seed%4 == 3}
	finished := false
	defer func() {
		if !finished {
			m.t.Logf("the last events: %v", m.events[max(0, len(m.events)-30):])
		}
	}()
	for range bursts {
		m.stayHome()
		for range 1 + m.IntN(burstLimit) {
			m.events = append(m.events, m.event())
			m.check(m.send(m.events[len(m.events)-1]))
		}
		m.finishJobs()
	}
	finished = true
}

func (m *monkey) event() tea.Msg {
	switch roll := m.IntN(100); {
	case roll < 2:
		return tea.WindowSizeMsg{Width: 1 + m.IntN(300), Height: 1 + m.IntN(100)}
	case roll < 3:
		return tea.WindowSizeMsg{Width: []int{1, 2, 300}[m.IntN(3)], Height: []int{1, 2, 100}[m.IntN(3)]}
	case roll < 9:
		return tea.WindowSizeMsg{Width: minWidth + m.IntN(25), Height: minHeight + m.IntN(10)}
	case roll < 17:
		return tea.PasteMsg{Content: pastes[m.IntN(len(pastes))]}
	case roll < 25:
		return tea.MouseClickMsg{X: m.IntN(m.width), Y: m.IntN(m.height), Button: tea.MouseLeft}
	case roll < 27:
		return tea.MouseWheelMsg{Button: []tea.MouseButton{tea.MouseWheelUp, tea.MouseWheelDown}[m.IntN(2)]}
	case roll < 55:
		return keyNamed(strayKeys[m.IntN(len(strayKeys))])
	}
	var keys []string
	for _, b := range m.Bindings() {
		keys = append(keys, strings.Fields(b.Keys)...)
	}
	keys = slices.DeleteFunc(keys, func(key string) bool { return key == "/" || key == "~" })
	return keyNamed(keys[m.IntN(len(keys))])
}

func (m *monkey) stayHome() {
	if s, ok := m.front.(*start.Screen); ok && s.Folder != m.home {
		s.Browse(m.home)
	}
}

// finishJobs is settle with a check of each frame, and an end to problems too large for a quick test.
func (m *monkey) finishJobs() {
	for m.shrink(); m.Running > 0; m.shrink() {
		select {
		case <-m.Wake:
			m.check(m.send(woken{}))
		case <-time.After(time.Minute):
			m.t.Fatalf("a job hangs:\n%s", m.text())
		}
	}
	if len(m.ahead.waiting) > 0 {
		m.t.Fatalf("keys wait although nothing runs:\n%s", m.text())
	}
}

func (m *monkey) shrink() {
	if m.tabs == nil || m.shown().Setup() == nil {
		return
	}
	d := m.shown()
	p := d.Setup().Problem
	if n, inputs := p.Dims(); n+inputs > 10 || p.Cost.Horizon > 300 || p.Collect.Steps*p.Collect.Experiments > 5000 {
		m.forgetWaiting()
		m.Dismiss()
		d.Stop()
		d.Collecting().Abandon()
		d.GoTo(0)
	}
}

func (m *monkey) check(view string) {
	lines := strings.Split(view, "\n")
	if len(lines) > m.height {
		m.t.Fatalf("%d lines in a window of %d:\n%s", len(lines), m.height, view)
	}
	for _, line := range lines {
		if width := ansi.StringWidth(line); width > m.width {
			m.t.Fatalf("a line of %d in a window of %d: %q", width, m.width, line)
		}
		if strings.ContainsFunc(ansi.Strip(line), func(r rune) bool { return r < ' ' || m.theme.ASCII && r > '~' }) {
			m.t.Fatalf("a character that this terminal cannot show: %q", line)
		}
	}
}
