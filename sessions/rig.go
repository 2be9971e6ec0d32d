package sessions

import "lqtui/core/sim"

// Rig is an outside plant.
type Rig struct{ sim.Bench }

func (r *Rig) continues(Experiment) bool { return false }
