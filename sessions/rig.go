package sessions

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"lqtui/core/sim"
)

const (
	// rigPatience is how long a rig has to end by itself after stop, and then after SIGTERM.
	rigPatience = 3 * time.Second
	// rigOutput is how much of the end of a rig's standard error is kept, in bytes.
	rigOutput = 2000
)

// Rig is the user's program for a real plant. Only an explicit request may start one: never a
// problem file or a session. A failure stops it, and is a [*RigError].
type Rig struct {
	process *exec.Cmd
	link    *sim.Rig
	input   *os.File
	output  *os.File
	ended   chan struct{}
	stop    sync.Once

	mutex  sync.Mutex
	stderr []byte
	// experiment, steps and state say where the plant is now.
	experiment, steps int
	state             []float64
}

// RigError is the failure of a rig.
type RigError struct {
	// During is the request that failed, and Output the end of the rig's standard error.
	During, Output string
	Cause          error
}

func (e *RigError) Error() string {
	text := fmt.Sprintf("the rig failed at %s: %v. It has been stopped", e.During, e.Cause)
	if e.Output == "" {
		return text
	}
	return text + ". Its error output ends:\n" + e.Output
}

// StartRig runs a shell command as a rig. The caller must [Rig.Stop] it.
func StartRig(command string, timeout time.Duration) (*Rig, error) {
	theirInput, input, errIn := os.Pipe()
	output, theirOutput, errOut := os.Pipe()
	r := &Rig{process: shellCommand(command), input: input, output: output, ended: make(chan struct{})}
	r.process.Stdin, r.process.Stdout, r.process.Stderr = theirInput, theirOutput, errorTail{r}
	r.process.WaitDelay = 100 * time.Millisecond // its children may hold its standard error open
	err := errors.Join(errIn, errOut)
	if err == nil {
		err = r.process.Start()
	}
	_, _ = theirInput.Close(), theirOutput.Close()
	if err != nil {
		_, _ = input.Close(), output.Close()
		return nil, fmt.Errorf("cannot start the rig: %w", err)
	}
	go func() {
		_ = r.process.Wait() // how it ended is in its ProcessState
		close(r.ended)
	}()
	r.link = sim.NewRig(impatient{input}, output, timeout)
	return r, nil
}

// impatient gives up on a rig that has stopped reading.
type impatient struct{ *os.File }

func (w impatient) Write(p []byte) (int, error) {
	_ = w.SetWriteDeadline(time.Now().Add(rigPatience)) // not every system has deadlines on pipes
	return w.File.Write(p)
}

type errorTail struct{ *Rig }

func (t errorTail) Write(p []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.stderr = append(t.stderr, p...)
	t.stderr = t.stderr[max(0, len(t.stderr)-rigOutput):]
	return len(p), nil
}

// Stop sends stop, and waits for the rig to end. One that does not is terminated. It may be
// called again, and on nil.
func (r *Rig) Stop() {
	if r == nil {
		return
	}
	r.stop.Do(func() {
		_, _ = r.link.Stop(), r.input.Close() // a rig that has crashed needs no telling
		for _, end := range []func(*os.Process){terminate, kill} {
			select {
			case <-r.ended:
			case <-time.After(rigPatience):
				end(r.process.Process)
			}
		}
		<-r.ended
		_ = r.output.Close()
	})
}

// Reset proposes an initial state, and returns the one measured.
func (r *Rig) Reset(ctx context.Context, experiment int, x []float64) ([]float64, error) {
	measured, err := r.link.Reset(ctx, experiment, x)
	return measured, r.moved(experiment, 0, measured, err)
}

// Step applies an input, and returns the state measured after it.
func (r *Rig) Step(ctx context.Context, k int, u []float64) ([]float64, error) {
	measured, err := r.link.Step(ctx, k, u)
	return measured, r.moved(r.experiment, k+1, measured, err)
}

// moved notes where an answer leaves the plant, or stops the rig after a failure.
func (r *Rig) moved(experiment, steps int, state []float64, err error) error {
	if errors.Is(err, context.Canceled) {
		return err
	}
	r.mutex.Lock()
	r.experiment, r.steps, r.state = experiment, steps, state
	r.mutex.Unlock()
	if err == nil || errors.Is(err, sim.ErrDiverged) {
		return err
	}
	r.Stop()
	failure := &RigError{During: fmt.Sprintf("step %d of experiment %d", steps-1, experiment), Cause: err}
	if steps == 0 {
		failure.During = fmt.Sprintf("the reset for experiment %d", experiment)
	}
	if errors.Is(err, sim.ErrRigEnded) {
		failure.Cause = fmt.Errorf("%w (%v)", err, r.process.ProcessState)
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	failure.Output = strings.TrimSpace(strings.NewReplacer("\r\n", "\n", "\t", "  ").Replace(strings.ToValidUTF8(string(r.stderr), "?")))
	return failure
}

// continues reports whether the plant is where an experiment left it.
func (r *Rig) continues(e Experiment) bool {
	if r == nil || e.Source != FromRig {
		return false
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return e.Number == r.experiment && e.Steps() == r.steps && slices.Equal(r.state, e.Run.X[len(e.Run.X)-e.States:])
}
