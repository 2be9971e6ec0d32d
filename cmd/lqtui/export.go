package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"lqtui/internal/charset"
	"lqtui/internal/files"
	"lqtui/sessions/export"
	"lqtui/sessions/study"
)

func exportCommand() *cobra.Command {
	var (
		input  inputFlags
		output string
		force  bool
		fit    bool
	)
	c := &cobra.Command{
		Use:   "export PROBLEM -o FILE",
		Short: "Write the design as numbers, code, a figure or an SDP",
		Long: `Design the gains, and write them in the format that the ending of FILE names:

  .csv .json       the gains and the centre as text
  .npz .mat        K as N×m×n for NumPy, or as m×n×N for MATLAB and Octave
  .h .py           a C header or a Python module with the controller
  .svg .png .pdf   a figure of the states, inputs and gains
  .dat-s           the semidefinite program itself, for another solver

The sign is u = +K(k)x; about a centre, u = u_bar(k) + K(k)(x - x_bar(k)).
If the solver does not converge, only .dat-s is written.

With --fit, the file has the model that was fitted to the data: its matrices
as numbers, or a figure of how well it predicts held-out data.`,
		Example: `  lqtui export paper-ltv -o gains.npz
  lqtui export heater.toml --data 'runs/*.csv' -o heater.h
  lqtui export flexible-joint --fit -o fit.png
  lqtui export monday.lqs --set cost.R=0.1 -o response.pdf --force`,
		Args: func(c *cobra.Command, args []string) error {
			if output == "" {
				return errors.New("export needs -o FILE, ending in one of " + strings.Join(export.Endings(), " "))
			}
			return input.args(c, args)
		},
		RunE: func(c *cobra.Command, args []string) (err error) {
			check, write := export.Check, export.Write
			if fit {
				check, write = export.CheckFit, export.WriteFit
			}
			if err := check(output); err != nil {
				return err
			}
			if err := files.CheckNew(output, force); err != nil {
				return err
			}
			s, err := input.open(c, args)
			if err != nil {
				return err
			}
			defer func() { err = closeSession(c, s, err) }()
			if err := export.CheckSize(output, s.State()); err != nil {
				return err
			}
			if fit { // refused before any rig moves
				setup, err := s.State().Setup(nil)
				if err == nil {
					err = export.CheckFitFor(setup.Problem.Design.Method)
				}
				if err != nil {
					return err
				}
			}
			o, err := solve(c, s)
			if err != nil {
				return err
			}
			err = write(c.Context(), output, o, force)
			if errors.Is(err, export.ErrNotConverged) {
				return conclude(c, o)
			}
			warn(c, study.Texts(o.Findings))
			if err == nil {
				c.PrintErrln("wrote", charset.Printable(output))
			}
			return err
		},
	}
	input.add(c)
	c.Flags().StringVarP(&output, "output", "o", "", "write to `FILE`, in the format of its ending")
	c.Flags().BoolVar(&fit, "fit", false, "write the fitted model in place of the controller")
	c.Flags().BoolVar(&force, "force", false, "replace an existing file")
	return c
}
