// Package sessions keeps the history of the work, and its file.
//
// A [Session] is the tree of every [study.State] so far, kept in a journal. [Open] starts or resumes one,
// [Work] takes it through the stages of package study, and [Replay] and [Session.Verify] go over it again.
package sessions

import (
	"errors"
	"fmt"
	"time"

	"lqtui/sessions/study"
)

// Session is every state that the work has been through. They form a tree, since going back
// and carrying on loses nothing. Only one goroutine may use a session.
type Session struct {
	// Notices are what opening it had to say.
	Notices []string

	nodes   []*Node
	current int
	screen  string
	records []*record
	store   store
	damage  error // what kept the rest of the file from opening
	// folder is where a file is made once there is work to keep.
	folder string
	// replacing is the file that the session is to replace when it is complete.
	replacing string
}

// Node is one state in the history.
type Node struct {
	// Parent is the position of the node that Edit was applied to, and −1 for the first.
	Parent int
	Time   time.Time
	Edit   *study.Edit
	State  *study.State
	// Design is the last one made from this state, if any.
	Design *study.Summary
	Notes  []string

	redo int // the child that was visited last, or 0
}

// record is one line of the journal. It has one of Edit, Goto, Design, Note and Screen.
type record struct {
	Time time.Time   `json:"time"`
	Edit *study.Edit `json:"edit,omitempty"`
	// Joined makes an edit part of the node before it.
	Joined bool `json:"joined,omitempty"`
	Goto   *int `json:"goto,omitempty"`
	// Node is what a design or a note is about.
	Node   int            `json:"node,omitempty"`
	Design *study.Summary `json:"design,omitempty"`
	Note   string         `json:"note,omitempty"`
	Screen string         `json:"screen,omitempty"`
}

// New begins a session, which is not saved anywhere yet, with an edit that has a File.
func New(opening *study.Edit) (*Session, error) {
	s := &Session{}
	return s, s.Do(opening)
}

// State is the present state.
func (s *Session) State() *study.State { return s.nodes[s.current].State }

// Nodes lists the history in the order it was made. The caller must not change it.
func (s *Session) Nodes() []*Node { return s.nodes }

// Current is the position of the present node.
func (s *Session) Current() int { return s.current }

// Screen is the one that was last shown.
func (s *Session) Screen() string { return s.screen }

// Do applies an edit as a new node. A failure to save is no error here: see [Session.Saved].
func (s *Session) Do(e *study.Edit) error { return s.add(&record{Edit: e}) }

// Extend applies an edit as part of the last one, so that they are undone together.
func (s *Session) Extend(e *study.Edit) error {
	last := s.nodes[len(s.nodes)-1]
	return s.add(&record{Edit: e, Joined: s.current > 0 && s.current == len(s.nodes)-1 && last.Design == nil})
}

// Goto makes another node the present one.
func (s *Session) Goto(node int) error { return s.add(&record{Goto: &node}) }

// UndoTarget is the node before the present one, if there is one.
func (s *Session) UndoTarget() (node int, ok bool) { return s.nodes[s.current].Parent, s.current > 0 }

// RedoTarget is the node that was last visited after the present one, if there is one.
func (s *Session) RedoTarget() (node int, ok bool) {
	node = s.nodes[s.current].redo
	return node, node > 0
}

// Note adds a remark to a node.
func (s *Session) Note(node int, text string) error { return s.add(&record{Node: node, Note: text}) }

// Show records which screen is open, for resuming and for replay.
func (s *Session) Show(screen string) {
	if screen != s.screen {
		_ = s.add(&record{Screen: screen}) // always applies
	}
}

// Solved records a design for the present state, if it is the first for it.
func (s *Session) Solved(o *study.Outcome) {
	if s.nodes[s.current].Design == nil {
		_ = s.add(&record{Node: s.current, Design: o.Summary()}) // always applies
	}
}

// Keep records a design for the present state in full, so that it opens without a solve.
func (s *Session) Keep(o *study.Outcome) {
	if known := s.nodes[s.current].Design; known == nil || known.Whole == nil && o.Design.Gains != nil {
		_ = s.add(&record{Node: s.current, Design: o.FullSummary()}) // always applies
	}
}

func (s *Session) add(r *record) error {
	r.Time = time.Now().UTC().Truncate(time.Millisecond)
	if err := s.apply(r); err != nil {
		return err
	}
	s.save()
	return nil
}

func (s *Session) apply(r *record) error {
	if r.Edit != nil {
		if err := s.applyEdit(r); err != nil {
			return err
		}
		s.records = append(s.records, r)
		return nil
	}
	node := r.Node
	if r.Goto != nil {
		node = *r.Goto
	}
	switch {
	case node < 0 || node >= len(s.nodes):
		return fmt.Errorf("there is no step %d in the history", node)
	case r.Goto != nil:
		s.current = node
		for at := node; at > 0 && s.nodes[s.nodes[at].Parent].redo != at; at = s.nodes[at].Parent {
			s.nodes[s.nodes[at].Parent].redo = at
		}
	case r.Design != nil:
		s.nodes[node].Design = r.Design
	case r.Note != "":
		s.nodes[node].Notes = append(s.nodes[node].Notes, r.Note)
	case r.Screen != "":
		s.screen = r.Screen
	default:
		return errors.New("it holds no action")
	}
	s.records = append(s.records, r)
	return nil
}

func (s *Session) applyEdit(r *record) error {
	before, parent := &study.State{}, -1
	if len(s.nodes) > 0 {
		before, parent = s.State(), s.current
	}
	after, err := before.Apply(r.Edit)
	if err != nil {
		return err
	}
	if r.Joined && parent > 0 {
		s.nodes[parent].State = after
		return nil
	}
	s.current = len(s.nodes)
	if parent >= 0 {
		s.nodes[parent].redo = s.current
	}
	s.nodes = append(s.nodes, &Node{Parent: parent, Time: r.Time, Edit: r.Edit, State: after})
	return nil
}
