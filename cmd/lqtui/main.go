// Lqtui is a terminal workbench for optimal control from data.
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/sessions"
	"lqtui/sessions/rig"
	"lqtui/sessions/study"
)

// The exit codes.
const (
	exitFailure      = 1
	exitBadInput     = 2
	exitNotEnough    = 3
	exitNotConverged = 4
)

// notConverged is the error of a solver that gave up, or found its problem infeasible.
type notConverged string

func (e notConverged) Error() string { return string(e) }

func main() {
	deferCollections()
	os.Exit(run())
}

// ballast is memory that is never touched. It costs nothing, and makes collections of a small heap rarer.
var ballast []byte //nolint:unused // being held is its use

// deferCollections lets the heap grow to 32 MB before garbage is first collected, which most solves never reach.
// The ballast comes after that collection, because allocating it would start one.
func deferCollections() {
	usual := debug.SetGCPercent(800) // of 4 MB
	runtime.AddCleanup(new([64]byte), func(percent int) {
		ballast = make([]byte, 16<<20)
		debug.SetGCPercent(percent)
	}, usual)
}

// endingSignals are those on which lqtui stops its rig, saves and exits. One that was ignored at the
// start, as SIGHUP is under nohup, stays ignored.
func endingSignals() []os.Signal {
	heeded := slices.DeleteFunc([]os.Signal{os.Interrupt, syscall.SIGHUP}, signal.Ignored)
	return append(heeded, syscall.SIGTERM, syscall.SIGQUIT)
}

func run() (code int) {
	ctx, stop := signal.NotifyContext(context.Background(), endingSignals()...)
	defer stop()
	defer func() {
		if err := rig.StopAll(); err != nil {
			fmt.Fprintln(os.Stderr, "lqtui:", err)
			code = exitFailure
		}
	}()
	context.AfterFunc(ctx, func() {
		_ = rig.StopAll() // a failure is reported on leaving
		// From here, a second interrupt ends a read that cannot be cancelled, such as one from a silent pipe.
		signal.Reset(os.Interrupt, syscall.SIGQUIT)
	})
	root, started := rootCommand(), false
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	message := sessions.Message(err)
	switch {
	case !started:
		message += fmt.Sprintf("\nRun '%s --help' for usage.", command.CommandPath())
		err = study.ErrUsage
	case errors.Is(err, fs.ErrExist):
		message += "; choose another name, or add --force to replace it"
	case errors.Is(err, context.Canceled):
		message = "interrupted"
	}
	fmt.Fprintln(os.Stderr, "lqtui:", message)
	return exitCode(err)
}

func exitCode(err error) int {
	var shortfall *lq.Shortfall
	var stalled notConverged
	switch {
	case errors.As(err, &shortfall):
		return exitNotEnough
	case errors.As(err, &stalled) || errors.As(err, new(study.Unmet)):
		return exitNotConverged
	case sessions.BadInput(err) || errors.Is(err, sdp.ErrInvalid):
		return exitBadInput
	}
	return exitFailure
}
