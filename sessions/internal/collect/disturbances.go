package collect

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"

	"lqtui/core/sim"
	"lqtui/sessions/problem"
)

// randomSteps is a plant whose measured disturbances take random steps of the size of collect.spread.
type randomSteps struct {
	sim.Plant
	problem    *problem.Problem
	experiment int
}

// disturbed is the plant as an experiment meets it.
func disturbed(p *problem.Problem, experiment int) sim.Plant {
	if p.Plant == nil || p.Disturbances == nil {
		return p.Plant
	}
	return randomSteps{p.Plant, p, experiment}
}

func (r randomSteps) Step(k int, x, u, next []float64) error {
	const meanDwell = 5
	protocol, err := r.problem.Collect.Protocol, r.Plant.Step(k, x, u, next)
	random := rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendln(nil, protocol.Seed, r.experiment, k))))
	n, m := r.problem.Dims()
	for i := len(r.problem.Outputs()); i < n; i++ {
		if random.IntN(meanDwell) == 0 {
			next[i] = protocol.Center.At(0, n, m).X[i] + protocol.Spread[i]*random.NormFloat64()
		}
	}
	return err
}
