// Package examples holds the built-in problem files.
package examples

import (
	"embed"
	"strings"
)

//go:embed *.toml
var files embed.FS

// Example is a built-in problem file. Its first line is its Summary.
type Example struct{ Name, Summary, Text string }

// All lists the examples in a good order to try them.
func All() []Example {
	var all []Example
	for _, name := range []string{
		"paper-ltv", "paper-nonlinear", "dc-motor", "satellite", "rocket", "cart-pole", "batch-reactor",
		"flexible-joint", "heater", "aircraft", "tracking", "runaway",
		"pendulum-swing-up", "cart-pole-swing-up", "quadrotor",
	} {
		example, _ := Find(name)
		all = append(all, example)
	}
	return all
}

// Find returns the example with a name, if there is one.
func Find(name string) (Example, bool) {
	data, err := files.ReadFile(name + ".toml")
	first, _, _ := strings.Cut(string(data), "\n")
	return Example{name, strings.TrimSpace(strings.TrimPrefix(first, "#")), string(data)}, err == nil
}
