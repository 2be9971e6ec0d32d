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
	"syscall"

	"github.com/spf13/cobra"

	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/sessions"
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
	// Memory that is never touched costs nothing, and spares a short run its first collections.
	ballast := make([]byte, 16<<20)
	code := run()
	runtime.KeepAlive(ballast)
	os.Exit(code)
}

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	// A second interrupt ends a read that cannot be cancelled, such as one from a silent pipe.
	context.AfterFunc(ctx, func() { signal.Reset(os.Interrupt) })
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
		err = sessions.ErrUsage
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
	case errors.As(err, &stalled):
		return exitNotConverged
	case sessions.BadInput(err) || errors.Is(err, sdp.ErrInvalid):
		return exitBadInput
	}
	return exitFailure
}
