package importer

import (
	"context"
	"errors"
	"slices"

	"lqtui/sessions"
	"lqtui/sessions/logs"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/widget"
	"lqtui/tui/internal/widget/form"
	"lqtui/tui/internal/workbench"
)

// samplingKeys are the settings that decide which samples a log gives, whatever columns are chosen.
var samplingKeys = []problem.Key{problem.DataStart, problem.DataEnd, problem.DataGaps, problem.DataResample}

// draft is a workbench of the importer's own, with the form that edits it.
type draft struct {
	*workbench.Workbench
	*form.Form
	screen *Screen
	// first is the settings that it began with.
	first *problem.Spec
}

// changes lists what the user has set since the draft began.
func (d *draft) changes() []problem.Change { return d.first.Diff(d.State().Spec) }

// Locked is the reason why the settings cannot be changed now, if there is one.
func (d *draft) Locked() string {
	if d.screen.selecting.Busy() {
		return widget.AwaitFiles
	}
	return d.Workbench.Locked()
}

// Set changes settings. If the log then gives other samples, another draft takes the place of this one.
func (d *draft) Set(changes ...problem.Change) {
	switch {
	case d.Locked() != "":
		d.screen.services.Warn(d.Locked())
	case d.State().ReadsFiles(&study.Edit{Set: changes}):
		d.screen.read(slices.Concat(d.screen.choices, d.changes(), changes))
	default:
		d.Workbench.Set(changes...)
	}
}

// choose begins a new draft from the chosen columns.
func (im *Screen) choose() {
	im.selecting.Abandon()
	if im.draft != nil {
		im.choices = slices.Concat(im.choices, im.draft.changes())
	}
	im.choices = slices.DeleteFunc(im.choices, func(c problem.Change) bool {
		return !slices.Contains(samplingKeys, c.Key)
	})
	im.discard()
	if len(im.states) > 0 && len(im.inputs) > 0 {
		im.read(im.choices)
	}
}

// read cuts the chosen columns into runs, and begins a draft from them. If that fails, an earlier draft stays.
func (im *Screen) read(choices []problem.Change) {
	stateWith, err := im.stateWith(choices)
	var selection logs.Selection
	if err == nil {
		selection, err = study.SelectionOf(stateWith.Spec)
	}
	if err != nil {
		im.fail(err)
		return
	}
	selection.States, selection.Inputs = im.states, im.inputs
	im.problem = nil
	im.services.Start(&im.selecting, func(ctx context.Context, _ func(func())) func() {
		data, err := im.log.Select(ctx, selection)
		if err != nil {
			return func() { im.fail(err) }
		}
		found := newSurvey(data)
		return func() { im.adopt(data, found, choices) }
	})
}

func (im *Screen) fail(err error) {
	stopped := errors.Is(err, context.Canceled)
	switch {
	case im.draft != nil && stopped:
		im.services.Warn("the reading was stopped, and the settings are as they were")
	case im.draft != nil:
		im.services.Fail(err)
	case stopped:
		im.problem = errors.New("the reading was stopped; mark a column to read them again")
	default:
		im.problem = err
	}
}

// adopt makes a draft of what has been read. The form keeps its place.
func (im *Screen) adopt(data *logs.Data, found *survey, choices []problem.Change) {
	session, err := im.begin(data, found, choices)
	if err != nil {
		im.fail(err)
		return
	}
	d := &draft{Workbench: workbench.New(im.services, session, false), screen: im, first: session.State().Spec}
	d.Form = &form.Form{Workbench: d, Strict: true, Build: im.settings}
	if im.draft != nil {
		d.List = im.draft.List
	}
	im.discard()
	im.draft, im.data, im.survey, im.choices = d, data, found, choices
}

func (im *Screen) discard() {
	if im.draft != nil {
		_ = im.draft.Close() // a draft has no file
	}
	im.draft, im.data, im.survey, im.problem = nil, nil, nil, nil
}

// stateWith is the state with the settings of the command line, and then some more.
func (im *Screen) stateWith(changes []problem.Change) (*study.State, error) {
	opening := im.opening
	opening.Set = slices.Concat(opening.Set, changes)
	return (&study.State{}).Apply(&opening)
}

// begin makes a session of the data, with likely settings where the user has chosen none.
func (im *Screen) begin(data *logs.Data, found *survey, choices []problem.Change) (*sessions.Session, error) {
	state, err := im.stateWith(nil)
	if err != nil {
		return nil, err
	}
	changes := slices.Concat(propose(state.Spec, data, found), choices)
	state, err = im.stateWith(changes)
	if err != nil {
		return nil, err
	}
	opening := im.opening
	opening.Set = slices.Concat(opening.Set, changes)
	opening = state.WithLogs(opening, data)
	return sessions.New(&opening)
}
