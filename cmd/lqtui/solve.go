package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"lqtui/sessions"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
)

func solveCommand() *cobra.Command {
	var (
		input         inputFlags
		asJSON, force bool
		save          string
	)
	c := &cobra.Command{
		Use:   "solve PROBLEM",
		Short: "Collect or load data, design the gains, and evaluate them",
		Example: `  lqtui solve paper-ltv
  lqtui solve paper-ltv --set cost.R=0.1 --set discount=1 --json
  lqtui solve heater.toml --data 'runs/*.csv' --save heater.lqs
  lqtui solve tank.toml --rig 'python3 tank.py' --try`,
		Args: func(c *cobra.Command, args []string) error {
			if wantsTrial(c) && rigCommand(c) == "" {
				return errors.New("--try runs the controller on a rig, so it needs --rig")
			}
			return input.args(c, args)
		},
		RunE: func(c *cobra.Command, args []string) (err error) {
			s, err := input.open(c, args)
			if err != nil {
				return err
			}
			defer func() { err = closeSession(c, s, err) }()
			if save != "" {
				if err := beginSaving(s, save, force); err != nil {
					return err
				}
			}
			o, err := solve(c, s)
			if err != nil {
				return err
			}
			if save != "" {
				s.Keep(o)
			}
			var unsaved error
			if o.Usable() {
				unsaved = s.Complete()
			}
			if asJSON {
				err = report.NewSolution(o).WriteJSON(c.OutOrStdout())
			} else {
				err = printText(c, report.Solve(o))
			}
			return errors.Join(err, unsaved, conclude(c, o))
		},
	}
	input.add(c)
	c.Flags().BoolVar(&asJSON, "json", false, "print one JSON object, with every gain")
	c.Flags().StringVar(&save, saveFlag, "", "write a session to `FILE`")
	c.Flags().Bool(tryFlag, false, "then run the controller on the rig, and report its measured cost")
	c.Flags().BoolVar(&force, "force", false, "replace an existing file")
	return c
}

// beginSaving gives a session its file, unless the problem is at fault.
func beginSaving(s *sessions.Session, path string, force bool) error {
	if err := s.State().Spec.CheckSize(s.State().Table); err != nil {
		return err
	}
	if _, err := s.State().Setup(nil); err != nil {
		return err
	}
	if force {
		return s.SaveOver(path)
	}
	return s.SaveAs(path, false)
}

func solve(c *cobra.Command, s *sessions.Session) (o *study.Outcome, err error) {
	err = withWork(c, s, func(w sessions.Work) (err error) {
		if o, err = w.Solve(c.Context(), s); err == nil && wantsTrial(c) {
			err = w.Try(c.Context(), s, o)
		}
		return err
	})
	return o, err
}

// conclude prints an outcome's warnings. If the solver gave up, the one that says so is the error.
func conclude(c *cobra.Command, o *study.Outcome) error {
	if o.Usable() {
		warn(c, study.Texts(o.Findings))
		return nil
	}
	isError := func(f study.Finding) bool { return f.Code == study.NotOptimal }
	warn(c, study.Texts(slices.DeleteFunc(slices.Clone(o.Findings), isError)))
	return notConverged(o.Trouble())
}
