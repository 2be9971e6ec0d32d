package sessions

import (
	"context"
	"errors"
	"fmt"

	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/sessions/rig"
	"lqtui/sessions/study"
)

// Work carries a session through its stages in one go, as the subcommands do.
type Work struct {
	// Rig, if set, runs the experiments. It moves only while the session can be saved: see [Session.Reserve].
	Rig *rig.Rig
	// Collected and Iterated, if set, see the progress.
	Collected func(*study.Setup)
	Iterated  func(sdp.Iteration)
}

// Collect runs the experiments that the problem still calls for, if there is anything to run
// them on. After an error the session has those that were made.
func (w Work) Collect(ctx context.Context, s *Session) (*study.Setup, error) {
	setup, err := s.State().Setup(nil)
	if err != nil {
		return nil, err
	}
	return w.collect(ctx, s, setup)
}

func (w Work) collect(ctx context.Context, s *Session, setup *study.Setup) (*study.Setup, error) {
	if _, err := setup.Problem.Model(ctx); err != nil || w.Rig == nil && !setup.CanSimulate() {
		return setup, err
	}
	if w.Rig != nil {
		if err := s.Reserve(1, len(setup.Problem.Signals())); err != nil {
			return setup, err
		}
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	record := s.Do
	var refused error
	_, err := setup.Collect(ctx, study.Collection{Rig: w.Rig, Report: func(e *study.Edit) {
		refused, record = errors.Join(refused, record(e)), s.Extend
		if refused == nil && w.Rig != nil && s.Saved() != nil {
			refused = fmt.Errorf("the rig has been stopped, since its samples are no longer being saved: %w", s.Saved())
		}
		if refused != nil {
			cancel()
			w.Rig.Stop()
		} else if w.Collected != nil {
			w.Collected(s.State().SetupFor(setup.Problem))
		}
	}})
	if refused != nil && errors.Is(err, context.Canceled) {
		err = nil
	}
	collected, failure := s.State().Setup(setup) // a rig's samples take a placeholder plant away
	return collected, errors.Join(err, refused, failure)
}

// Solve collects if the method needs data, and designs. A design that the session holds for
// this very state is not made again.
func (w Work) Solve(ctx context.Context, s *Session) (*study.Outcome, error) {
	if err := s.State().Spec.CheckSize(s.State().Table); err != nil {
		return nil, err
	}
	setup, err := s.State().Setup(nil)
	if err != nil {
		return nil, err
	}
	if err := setup.Problem.CheckSize(setup.Problem.Collect.Experiments); err != nil {
		return nil, err
	}
	if setup.Problem.Design.Method.UsesData() &&
		(s.nodes[s.current].Design == nil || w.Rig != nil || setup.Problem.Design.Method.Learns()) {
		if setup, err = w.collect(ctx, s, setup); err != nil {
			return nil, err
		}
	}
	analysis, err := setup.Assess(ctx, nil)
	if err != nil {
		return nil, err
	}
	outcome, err := analysis.Restore(ctx, s.nodes[s.current].Design)
	if outcome == nil && err == nil {
		outcome, err = analysis.Solve(ctx, w.Iterated)
	}
	return outcome, err
}

// Try runs a design on the rig, and records the run in the session and the outcome. A design
// whose solver gave up is not run.
func (w Work) Try(ctx context.Context, s *Session, o *study.Outcome) error {
	if o.Design.Status == lq.NotConverged {
		return nil
	}
	s.Solved(o)
	if o.Loop != nil { // otherwise there are no gains, and trying says so
		if err := s.Reserve(o.Loop.Steps(), len(o.Problem.Signals())); err != nil {
			return err
		}
	}
	trial, err := o.Try(ctx, w.Rig)
	if trial != nil {
		err = errors.Join(err, s.Do(&study.Edit{Trial: trial}))
		*o = *o.WithTrials(ctx, s.State())
	}
	return err
}
