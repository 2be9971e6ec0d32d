//go:build unix

package main_test

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/creack/pty"
)

// onTerminal starts the binary with a terminal as its standard error. The function waits for
// its end, and returns its exit code and standard output.
func onTerminal(t *testing.T, args ...string) (*os.Process, *bufio.Reader, func() (int, string)) {
	screen, line, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { screen.Close() })
	defer line.Close()
	var stdout bytes.Buffer
	c := newShell(t).command(args...)
	c.Stdout, c.Stderr = &stdout, line
	if err := c.Start(); err != nil {
		t.Fatal(err)
	}
	return c.Process, bufio.NewReader(screen), func() (int, string) {
		_ = c.Wait() // the exit code tells
		return c.ProcessState.ExitCode(), stdout.String()
	}
}

func TestProgressShowsOnATerminalAndIsErased(t *testing.T) {
	_, screen, wait := onTerminal(t, "solve", "paper-ltv", "--json")
	shown, _ := io.ReadAll(screen) // a closed terminal reads as an error
	code, stdout := wait()
	wantPhrases(t, string(shown), "experiment 5 of 5", "iteration 1: gap")
	if !strings.HasSuffix(string(shown), "   \r") || code != 0 || decode[solution](t, stdout).Status != "optimal" {
		t.Errorf("exit %d after %q", code, shown)
	}
	if piped := newShell(t).run(0, "solve", "paper-ltv", "--json").stderr; piped != "" {
		t.Errorf("progress went down a pipe: %q", piped)
	}
}

func TestInterruptStopsASolve(t *testing.T) {
	process, screen, wait := onTerminal(t, with("solve dc-motor", "horizon=30000")...)
	for shown := ""; !strings.Contains(shown, "iteration"); {
		var err error
		if shown, err = screen.ReadString('\r'); err != nil {
			t.Fatalf("%v after %q", err, shown)
		}
	}
	if err := process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	shown, _ := io.ReadAll(screen) // a closed terminal reads as an error
	if code, stdout := wait(); code != 1 || stdout != "" || !strings.Contains(string(shown), "interrupted") {
		t.Errorf("exit %d, with %q and %q", code, stdout, shown)
	}
}
