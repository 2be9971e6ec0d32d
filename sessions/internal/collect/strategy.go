// Package collect runs experiments on a simulated plant or a rig. A strategy chooses each next run from those so far,
// and the collector makes it and hands over its samples.
package collect

import (
	"context"

	"lqtui/core/sim"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/rig"
)

// strategy chooses the runs. It reads the [Progress] that it was made for.
type strategy interface {
	// next is what to begin, now that every experiment is finished and stored. It is no runs when there are enough.
	// It clears request.Extra once it has met it.
	next(ctx context.Context, request *Request) (batch, error)
	// protocol is how a run is made, and length the number of steps that it is meant to have.
	protocol(ctx context.Context, run *record.Origin) (sim.Protocol, error)
	length(e *record.Experiment) int
	// wanted is the number of runs known to be needed.
	wanted() int
}

// batch is a number of runs that are made alike, and need not be looked at in between.
type batch struct {
	origin record.Origin
	runs   int
}

// Progress is how far the experiments of a problem have come.
type Progress struct {
	record.Set
	rig      *rig.Rig // nil for a simulation
	strategy strategy
}

// NewProgress chooses the strategy for a problem. With no rig, its plant is simulated.
func NewProgress(set record.Set, rig *rig.Rig) *Progress {
	p := &Progress{Set: set, rig: rig}
	if set.Problem.Design.Method.Learns() {
		p.strategy = learning{p}
	} else {
		p.strategy = &rounds{Progress: p, round: -1}
	}
	return p
}

// strategyOf lets a learning run go on as it began, though the method has changed since.
func (p *Progress) strategyOf(e *record.Experiment) strategy {
	if e.Attempt != nil {
		return learning{p}
	}
	return p.strategy
}

// Length is the number of steps that an experiment is meant to have.
func (p *Progress) Length(e *record.Experiment) int { return p.strategyOf(e).length(e) }

// Wanted is the number of experiments that the present round calls for.
func (p *Progress) Wanted() int { return p.strategy.wanted() }

// Counted is how many active experiments count towards those. One that a rig left unfinished does not.
func (p *Progress) Counted() (count int) {
	for i := range p.Active {
		e := &p.Active[i]
		abandoned := e.Source == record.FromRig && p.isUnfinished(e) && !p.canContinue(e)
		if !abandoned && (p.rig == nil || e.Source != record.Simulated) {
			count++
		}
	}
	return count
}

// Unfinished is the position of the first active experiment that can go on, or −1.
func (p *Progress) Unfinished() int {
	for i := range p.Active {
		if p.canContinue(&p.Active[i]) {
			return i
		}
	}
	return -1
}

func (p *Progress) isUnfinished(e *record.Experiment) bool {
	return e.Ended == "" && e.Steps() < p.Length(e)
}

// canContinue reports whether an experiment can have more steps. On a rig only the one that it is in the middle of can.
func (p *Progress) canContinue(e *record.Experiment) bool {
	live := e.Source == record.FromRig && p.rig.IsAt(e.Number, e.Steps(), e.Run.X[len(e.Run.X)-e.States:])
	return p.isUnfinished(e) && (live || e.Source == record.Simulated && p.rig == nil)
}

// presentRound has the round, scale and length of the active experiments. It is zero if new ones would not join them.
func (p *Progress) presentRound() record.Origin {
	if len(p.Active) == 0 || p.rig != nil && !p.Measured() {
		return record.Origin{}
	}
	first := p.Active[0]
	return record.Origin{Round: first.Round, Scale: first.Scale, Length: first.Length}
}
