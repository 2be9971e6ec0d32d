package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"lqtui/examples"
	"lqtui/internal/charset"
	"lqtui/internal/suggest"
	"lqtui/sessions"
	"lqtui/sessions/problem"
)

// inputFlags are those of every command that takes a problem.
type inputFlags struct{ set, data []string }

func (f *inputFlags) add(c *cobra.Command) {
	c.Flags().StringArrayVar(&f.set, "set", nil, "change a setting: `section.key=value` (repeatable)")
	c.Flags().StringArrayVar(&f.data, "data", nil, "use the logs at `PATH`: a file, folder or glob (repeatable)")
	c.Flags().String(rigFlag, "", "run the experiments on the plant that this `COMMAND` drives")
	c.ValidArgsFunction = completeProblem
	cobra.CheckErr(c.RegisterFlagCompletionFunc("set", completeSetting))
}

// args wants a problem, unless there are data. A glob after --data that the shell has
// expanded leaves more arguments, which are logs too.
func (f *inputFlags) args(c *cobra.Command, args []string) error {
	if len(args) == 0 && len(f.data) == 0 {
		return fmt.Errorf("%s needs a PROBLEM: a problem file, a session, or an example such as paper-ltv", c.Name())
	}
	for _, extra := range args[min(1, len(args)):] {
		if !(sessions.Request{Problem: extra}).IsLog() {
			return fmt.Errorf("there can be only one PROBLEM, but %q follows %q", extra, args[0])
		}
	}
	return nil
}

// rootArgs lets the problem be left out, and tells a mistyped subcommand from one.
func (f *inputFlags) rootArgs(c *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var commands []string
	for _, command := range c.Commands() {
		commands = append(commands, command.Name())
	}
	if near, likely := suggest.Nearest(args[0], commands); likely && !strings.ContainsAny(args[0], `./\`) {
		if _, err := os.Stat(args[0]); err != nil {
			return fmt.Errorf("there is no command or file called %q; did you mean %s?", args[0], near)
		}
	}
	return f.args(c, args)
}

func (f *inputFlags) request(args []string) (sessions.Request, error) {
	request := sessions.Request{Data: f.data}
	for i, arg := range args {
		if i == 0 && (len(f.data) == 0 || !(sessions.Request{Problem: arg}).IsLog()) {
			request.Problem = arg
		} else {
			request.Data = append(request.Data, arg)
		}
	}
	for _, typed := range f.set {
		change, err := problem.ParseChange(typed)
		if err != nil {
			return request, err
		}
		request.Changes = append(request.Changes, change)
	}
	return request, nil
}

func (f *inputFlags) open(c *cobra.Command, args []string) (*sessions.Session, error) {
	request, err := f.request(args)
	if err != nil {
		return nil, err
	}
	s, err := sessions.Open(c.Context(), request)
	if err == nil {
		warn(c, s.Notices)
	}
	return s, err
}

func completeProblem(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	var names []string
	for _, example := range examples.All() {
		if len(args) == 0 && typed != "" && strings.HasPrefix(example.Name, typed) {
			names = append(names, cobra.CompletionWithDesc(example.Name, example.Summary))
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}

func completeSetting(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	return problem.Complete(typed), cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

func warn(c *cobra.Command, warnings []string) {
	for _, w := range warnings {
		c.PrintErrln("warning:", charset.Printable(w))
	}
}

func printText(c *cobra.Command, text string) error {
	_, err := io.WriteString(c.OutOrStdout(), charset.Printable(text))
	return err
}

func printJSON[T any](c *cobra.Command, value T) error {
	return json.NewEncoder(c.OutOrStdout()).Encode(value)
}
