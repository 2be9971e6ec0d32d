package main

import (
	"errors"
	"io"
	"io/fs"

	"github.com/spf13/cobra"

	"lqtui/internal/english"
	"lqtui/internal/files"
	"lqtui/sessions"
	"lqtui/sessions/logs"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
)

func collectCommand() *cobra.Command {
	var (
		input  inputFlags
		output string
		force  bool
	)
	c := &cobra.Command{
		Use:   "collect PROBLEM -o FILE",
		Short: "Run the experiments and write them as a CSV log",
		Example: `  lqtui collect paper-ltv -o runs.csv
  lqtui collect paper-ltv --set collect.experiments=30 --set collect.noise=0.001 -o noisy.csv`,
		Args: func(c *cobra.Command, args []string) error {
			if output == "" {
				return errors.New("collect needs -o FILE for the log, or -o - for standard output")
			}
			return input.args(c, args)
		},
		RunE: func(c *cobra.Command, args []string) error {
			s, err := input.open(c, args)
			if err == nil && output != "-" {
				err = files.CheckNew(output, force)
			}
			if err != nil {
				return err
			}
			setup, failure := collect(c, s)
			if setup == nil || len(setup.Active) == 0 || sessions.BadInput(failure) {
				return errors.Join(failure, noExperiments(setup, failure))
			}
			if failure != nil && output != "-" && errors.Is(files.CheckNew(output, false), fs.ErrExist) {
				warn(c, []string{output + " has not been replaced"})
				return failure
			}
			if err := setup.CheckWritable(); err != nil {
				return errors.Join(failure, err)
			}
			write := func(w io.Writer) error {
				return logs.Write(w, setup.Problem.States, setup.Problem.Inputs, setup.Runs())
			}
			if output == "-" {
				err = write(c.OutOrStdout())
			} else if err = files.WriteContext(c.Context(), output, force, write); err == nil {
				c.PrintErrf("wrote %s to %s\n", english.Count(len(setup.Active), "experiment"), output)
			}
			if err = errors.Join(failure, err); err != nil {
				return err
			}
			analysis, err := setup.Assess(c.Context(), nil)
			if err != nil {
				return err
			}
			warn(c, analysis.Remarks())
			if analysis.Shortfall != nil {
				warn(c, []string{analysis.Shortfall.Error()})
			}
			return nil
		},
	}
	input.add(c)
	c.Flags().StringVarP(&output, "output", "o", "", "write the log to `FILE`")
	c.Flags().BoolVar(&force, "force", false, "replace an existing file")
	return c
}

func noExperiments(setup *study.Setup, failure error) error {
	if failure != nil {
		return nil
	}
	return setup.Problem.Spec.Fault("", "there is no plant to run experiments on; add a [plant] section, or use --rig")
}

// collect runs the experiments, and closes the session.
func collect(c *cobra.Command, s *sessions.Session) (setup *study.Setup, err error) {
	err = withWork(c, s, func(w sessions.Work) (err error) {
		setup, err = w.Collect(c.Context(), s)
		return err
	})
	return setup, closeSession(c, s, err)
}

func rankCommand() *cobra.Command {
	var (
		input  inputFlags
		asJSON bool
	)
	c := &cobra.Command{
		Use:   "rank PROBLEM",
		Short: "Say whether the data are enough, step by step",
		Example: `  lqtui rank paper-ltv --set collect.experiments=4
  lqtui rank heater.toml --data runs/ --json`,
		Args: input.args,
		RunE: func(c *cobra.Command, args []string) error {
			s, err := input.open(c, args)
			if err != nil {
				return err
			}
			setup, err := collect(c, s)
			if err != nil {
				return err
			}
			analysis, err := setup.Assess(c.Context(), nil)
			if err != nil {
				return err
			}
			if asJSON {
				err = printJSON(c, report.NewRanks(analysis))
			} else {
				err = printText(c, report.Rank(analysis))
			}
			warn(c, analysis.Remarks())
			if err == nil && analysis.Shortfall != nil {
				return analysis.Shortfall
			}
			return err
		},
	}
	input.add(c)
	c.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return c
}
