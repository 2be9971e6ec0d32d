package sim

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"
)

const (
	// maxReply bounds one line from a rig, in bytes.
	maxReply = 1 << 20
	// gracePeriod is how long a cancelled request still waits, since its input has been applied.
	gracePeriod = time.Second
)

// ErrRigEnded is the error for a rig that closed its output.
var ErrRigEnded = errors.New("it ended without answering")

// ErrRigStopped is the error for a request that [Rig.Stop] came before.
var ErrRigStopped = errors.New("it had been told to stop")

// Rig is a [Testbed] at the other end of a pair of streams, which talks JSON lines:
//
//	{"op":"reset","experiment":1,"x":[…]}  →  {"x":[…]}
//	{"op":"step","k":0,"u":[…]}            →  {"x":[…]}
//	{"op":"stop"}
//
// After any error but a cancellation, only [Rig.Stop] makes sense.
type Rig struct {
	requests io.Writer
	replies  chan reply
	stopped  chan struct{}
	timeout  time.Duration
	states   int
	// sending is held for each request, so that none follows stop.
	sending sync.Mutex
}

type request struct {
	Op         string    `json:"op"`
	Experiment int       `json:"experiment,omitempty"`
	K          *int      `json:"k,omitempty"`
	X          []float64 `json:"x,omitempty"`
	U          []float64 `json:"u,omitempty"`
}

type reply struct {
	line []byte
	err  error
}

// NewRig talks to a rig, which has timeout for each answer.
func NewRig(requests io.Writer, replies io.Reader, timeout time.Duration) *Rig {
	r := &Rig{requests: requests, replies: make(chan reply, 1), stopped: make(chan struct{}), timeout: timeout}
	go r.listen(replies)
	return r
}

func (r *Rig) listen(replies io.Reader) {
	deliver := func(next reply) {
		select {
		case r.replies <- next:
		case <-r.stopped: // keep reading, so that the rig is never held up in its shutdown
			if len(r.replies) == 0 {
				r.replies <- next // it may answer the last request
			}
		}
	}
	lines := bufio.NewScanner(replies)
	lines.Buffer(nil, maxReply)
	for lines.Scan() {
		if line := bytes.Trim(lines.Bytes(), " \t\r\ufeff"); len(line) > 0 {
			deliver(reply{line: slices.Clone(line)})
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		deliver(reply{err: fmt.Errorf("it sent a line of over %d MiB", maxReply>>20)})
	}
	close(r.replies)
	_, _ = io.Copy(io.Discard, replies)
}

// Reset proposes an initial state, and returns the one measured.
func (r *Rig) Reset(ctx context.Context, experiment int, x []float64) ([]float64, error) {
	r.states = len(x)
	return r.ask(ctx, request{Op: "reset", Experiment: experiment, X: x})
}

// Step applies an input, and returns the state measured after it.
func (r *Rig) Step(ctx context.Context, k int, u []float64) ([]float64, error) {
	return r.ask(ctx, request{Op: "step", K: &k, U: u})
}

// Stop tells the rig to end. Call it once, from any goroutine. A request that is under way
// still gets its answer, if that comes soon.
func (r *Rig) Stop() error {
	close(r.stopped)
	return r.send(request{Op: "stop"})
}

func (r *Rig) isStopped() bool {
	select {
	case <-r.stopped:
		return true
	default:
		return false
	}
}

func (r *Rig) send(q request) error {
	r.sending.Lock()
	defer r.sending.Unlock()
	if q.Op != "stop" && r.isStopped() {
		return ErrRigStopped
	}
	return json.NewEncoder(r.requests).Encode(q)
}

func (r *Rig) ask(ctx context.Context, q request) ([]float64, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	x, err := r.exchange(ctx, q)
	if x == nil && r.isStopped() {
		return nil, cmp.Or(ctx.Err(), ErrRigStopped)
	}
	return x, err
}

func (r *Rig) exchange(ctx context.Context, q request) ([]float64, error) {
	// A spare line would make every later answer belong to the wrong step.
	select {
	case early := <-r.replies:
		if early.line == nil {
			return nil, errors.Join(early.err, ErrRigEnded)
		}
		return nil, fmt.Errorf("it printed %.80q without being asked; print messages to standard error", early.line)
	default:
	}
	if r.send(q) != nil {
		return nil, ErrRigEnded
	}
	limit, cancelled, stopped := time.NewTimer(r.timeout), ctx.Done(), r.stopped
	defer limit.Stop()
	for {
		select {
		case answer := <-r.replies:
			return r.read(answer)
		case <-cancelled:
			cancelled = nil
			limit.Reset(min(gracePeriod, r.timeout))
		case <-stopped:
			stopped = nil
			limit.Reset(min(gracePeriod, r.timeout))
		case <-limit.C:
			if cancelled == nil && ctx.Err() != nil {
				return nil, errors.New("it was interrupted before it answered")
			}
			return nil, fmt.Errorf("it did not answer within %v; "+
				"flush its output after each line, or raise collect.timeout", r.timeout)
		}
	}
}

func (r *Rig) read(answer reply) ([]float64, error) {
	if answer.err != nil {
		return nil, answer.err
	} else if answer.line == nil {
		return nil, ErrRigEnded
	}
	var fields struct {
		X     []*float64 `json:"x"`
		Error string     `json:"error"`
	}
	err := json.Unmarshal(answer.line, &fields)
	if fields.Error != "" {
		return nil, fmt.Errorf("it reported %.200q", fields.Error)
	}
	if err != nil || len(fields.X) != r.states || slices.Contains(fields.X, nil) {
		return nil, fmt.Errorf(`it answered %.80q, where {"x":[…]} with %d finite numbers was due; `+
			`print messages to standard error`, answer.line, r.states)
	}
	x := make([]float64, r.states)
	for i, v := range fields.X {
		x[i] = *v
	}
	return x, inRange(x)
}
