package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"lqtui/internal/charset"
	"lqtui/internal/jobcontrol"
	"lqtui/sessions"
	"lqtui/sessions/rig"
	"lqtui/sessions/study"
)

const (
	rigFlag  = "rig"
	tryFlag  = "try"
	saveFlag = "save"
)

// rigCommand is empty if there is no rig.
func rigCommand(c *cobra.Command) string { return c.Flag(rigFlag).Value.String() }

func wantsTrial(c *cobra.Command) bool {
	try, _ := c.Flags().GetBool(tryFlag) // false for a command without the flag
	return try
}

// withWork runs a command's work with a progress line, and with the rig if it has one. The rig is
// started only if what it measures can be saved, and is always stopped.
func withWork(c *cobra.Command, s *sessions.Session, do func(sessions.Work) error) error {
	line := newProgress()
	defer line.clear()
	work := sessions.Work{Collected: line.collected, Iterated: line.iterated}
	command := rigCommand(c)
	if command == "" {
		return do(work)
	}
	setup, err := s.State().Setup(nil)
	if err != nil {
		return err
	}
	s.SaveUnder(sessions.StateFolder())
	if err := s.Reserve(1, len(setup.Problem.Signals())); err != nil {
		return fmt.Errorf("%w; %s", err, whereElseToSave(c))
	}
	if old := s.Replacing(); old != "" { // said now, since lqtui may be killed
		c.PrintErrln(charset.Printable("Until " + old + " is replaced, the rig's data go to " + s.Path()))
	}
	warn(c, study.Texts(setup.RigFindings()))
	jobcontrol.BeforeSuspending(rig.StopAll)
	if work.Rig, err = rig.Start(command, setup.Problem.Collect.Timeout); err != nil {
		return err
	}
	defer work.Rig.Stop()
	err = do(work)
	work.Rig.Stop() // before printing, which a closed pipe makes fatal
	line.clear()
	jobcontrol.AwaitResumption()
	return err
}

func whereElseToSave(c *cobra.Command) string {
	if c.Flags().Changed(saveFlag) {
		return "make room, or give --save a file elsewhere"
	}
	return "set XDG_STATE_HOME to a folder that can be written"
}

// closeSession ends a command's use of a session, and says where the work is. It returns the
// command's failure, or else that of saving.
func closeSession(c *cobra.Command, s *sessions.Session, failure error) error {
	err := s.Close()
	if path := s.Path(); path != "" && s.Saved() != nil {
		warn(c, []string{path + " has only what came before saving failed"})
	} else if path != "" && rigCommand(c) != "" && hasRigData(s) {
		c.PrintErrln("The rig's data are saved in", charset.Printable(path))
	}
	if old := s.Replacing(); old != "" {
		warn(c, []string{old + " has not been replaced"})
	}
	return cmp.Or(failure, err)
}

func hasRigData(s *sessions.Session) bool {
	tried := slices.ContainsFunc(s.Nodes(), func(n *sessions.Node) bool { return n.Edit.Trial != nil })
	return tried || slices.ContainsFunc(s.State().Experiments, func(e study.Experiment) bool {
		return e.Source == study.FromRig
	})
}
