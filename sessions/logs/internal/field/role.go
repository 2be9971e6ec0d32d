package field

import (
	"math"
	"slices"
)

// Role is what a column seems to be for.
type Role int

// The roles of columns.
const (
	Signal     Role = iota // numbers that may be a state or an input
	Experiment             // says which run a row belongs to
	Step                   // the step k
	Time                   // when the sample was taken
	Index                  // a row counter, as pandas writes
	Text                   // anything but numbers
)

func (r Role) String() string {
	return [...]string{"signal", "experiment", "step", "time", "index", "text"}[r]
}

// RoleByName is the role that a column's name suggests. Of two names for a role, that of lower rank is surer.
func RoleByName(name string) (role Role, rank int) {
	if name == "tout" { // Simulink's; any other spelling may be an outlet temperature
		return Time, math.MaxInt - 2
	}
	name = Fold(name)
	for role, names := range [...][]string{
		Experiment: {
			"experiment", "experimentid", "exp", "expid", "run", "runid", "trial", "episode", "trajectory", "traj",
		},
		Step: {"k", "step", "timestep", "sample"},
		Time: {
			"time", "t", "times", "timesec", "timems", "elapsedtime", "elapsed", "seconds", "timestamp", "datetime",
			"zeit", "temps", "tiempo",
		},
		Index: {"index", "idx", "#", "unnamed:0"},
	} {
		if rank := slices.Index(names, name); rank >= 0 {
			return Role(role), rank
		}
	}
	return Signal, 0
}

// IsConventional reports whether a heading is one that logs commonly have, such as time, k, x1 or u.
func IsConventional(heading string) bool {
	name, _ := SplitUnit(heading)
	role, _ := RoleByName(name)
	return role != Signal || SignalNumber(name, 'x') >= 0 || SignalNumber(name, 'u') >= 0
}
