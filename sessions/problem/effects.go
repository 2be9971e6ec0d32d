package problem

import (
	"fmt"
	"slices"
)

// condition is when a key has an effect.
type condition struct {
	holds func(*Problem) bool
	// otherwise ends the sentence "The key has no effect …".
	otherwise string
}

var (
	withLogs = condition{func(p *Problem) bool { return p.Spec.Has(DataFiles) }, "without logs"}
	// Method learn chooses its own runs.
	withOwnExperiments = condition{
		func(p *Problem) bool { return !p.Design.Method.Learns() }, "under method learn, which plans its own runs",
	}
	withSolver = condition{
		func(p *Problem) bool { return !p.Design.Method.Traits().Recursion }, "on the Riccati recursion",
	}
)

// conditions has a row for each key that only some problems use. One that another command of the same problem would
// use has none, as collect.amplitude beside logs.
var conditions = map[Key]condition{
	CostQf: {func(p *Problem) bool { return !p.Steady }, "with an infinite horizon"},
	CostQi: {
		func(p *Problem) bool { return len(p.Target.Integral) > 0 && !p.EstimatesLoads() },
		"without target.integral, or with data.order in steady state, where design.load_noise takes its place",
	},

	CollectExperiments: {withOwnExperiments.holds, "under method learn, whose runs learn.experiments bounds"},
	CollectSteps:       withOwnExperiments,
	CollectExcitation:  withOwnExperiments,
	CollectSpread:      withOwnExperiments,
	CollectFeedback:    withOwnExperiments,

	DataGaps:     withLogs,
	DataResample: withLogs,
	DataOutliers: {withOwnExperiments.holds, "under method learn, whose runs are not screened"},
	DataHistory:  {func(p *Problem) bool { return !p.Data.Compact() }, "beside data.order"},
	DataDelay:    {func(p *Problem) bool { return p.Data.Compact() }, "without data.order"},
	DataAxes: {
		func(p *Problem) bool { return p.Spec.Has(DataFiles) || p.Spec.Has(PlantFile) }, "without logs or plant.file",
	},

	DesignFormulation: {
		func(p *Problem) bool { return p.Design.Method.Traits().Formulations },
		"unless design.method is sdp or model-sdp",
	},
	DesignPooling: {
		func(p *Problem) bool { return p.Design.Basis() == OnFit && !p.Data.Compact() },
		"beside data.order, or unless design.method is sdp in the conditioned formulation, data-riccati or robust",
	},
	DesignTolerance: withSolver,
	DesignMaxIterations: {
		func(p *Problem) bool { return withSolver.holds(p) || p.Limits.Any() && !p.Steady }, // the plan iterates
		withSolver.otherwise,
	},
	DesignCaution: {
		func(p *Problem) bool { return p.Design.Method.Traits().Guarantees }, "unless design.method is robust",
	},
	DesignLookahead: {func(p *Problem) bool { return p.Limits.Any() }, "without limits"},
	DesignLoadNoise: {(*Problem).EstimatesLoads, "without data.order and an infinite horizon"},

	LearnExperiments: {func(p *Problem) bool { return p.Design.Method.Learns() }, "unless design.method is learn"},
}

// Uses reports whether a key would have an effect on this problem.
func (p *Problem) Uses(key Key) bool {
	when, conditional := conditions[key]
	return !conditional || when.holds(p)
}

// Ineffective has a sentence for each key that is set, but has no effect on this problem. A key that only spells out
// its default choice asks for nothing, and has none.
func (p *Problem) Ineffective() []string {
	var sentences []string
	for _, key := range keys {
		value := p.Spec.Get(key).String()
		standard := value == Auto || slices.Index(key.Choices(), value) == 0
		if p.Spec.Has(key) && !standard && !p.Uses(key) {
			sentences = append(sentences, fmt.Sprintf("%s has no effect %s", key, conditions[key].otherwise))
		}
	}
	return sentences
}
