package learn

const (
	// ExploratoryRuns is the number of runs with random inputs that learning begins with.
	ExploratoryRuns = 2
	// SureEnough is the uncertainty that a plan may have at any step, or twice that after a run that went as planned.
	SureEnough = 0.5
)

// thresholds are the numbers that learning decides by. Differences in cost are relative.
var thresholds = struct {
	// Which samples the surrogate learns from:

	// maxCostRatio is how many times the best run's cost a run may have. Costlier runs are far from the optimum, and
	// would make the surrogate less accurate near it.
	maxCostRatio float64
	// A run has blown up where a state passes blowUpRatio times its usual size, which is usualQuantile of its
	// magnitudes. A run that blows up spends few steps doing so, and so barely moves that quantile.
	blowUpRatio, usualQuantile float64
	// startTolerance is how far a run may begin from the start, as a share of the states' [Reach]. A rig never
	// resets exactly, but the cost of a run from elsewhere says nothing of the plan.
	startTolerance float64

	// Where a plan may go:

	// A run whose cost is within trackingTolerance of its plan's has shown the surrogate to be good along it. The next
	// plan may then be uncertaintyGrowth times as uncertain, which saves runs.
	trackingTolerance, uncertaintyGrowth float64
	// searchIterations bounds one iterative LQR search, so that a round takes seconds at most.
	searchIterations int
	// farShare is the share of a motion's cost, or of its initial error, above which its final error shows that it
	// has missed the target.
	farShare float64

	// When the runs confirm a plan:

	// costTolerance is how far a run's cost may be from the plan's on exact data. It leaves room for the dither.
	costTolerance float64
	// Noise widens it by noiseMargin times its estimated effect on the cost, so that a good run seldom fails by
	// chance. It stops at maxCostTolerance, beyond which a poor plan would pass too.
	noiseMargin, maxCostTolerance float64
	// minNoisyRuns is the fewest runs if noise has more than doubled the tolerance. With fewer, it has not averaged
	// out of the surrogate, and one run may agree by chance.
	minNoisyRuns int
	// So many plateauRuns in a row may instead agree plateauSlack times as loosely, since more runs then gain nothing.
	plateauRuns  int
	plateauSlack float64

	// How much the next run is excited, as a share of the inputs' range:

	// maxDither is for a plan that is far from confirmed, around which samples are needed. It falls to minDither,
	// which barely adds to the cost.
	maxDither, minDither float64
	// A local optimum that misses the target may only lack the samples to do better. Until there are searchingRuns,
	// it is run with searchingDither, and not accepted.
	searchingDither float64
	searchingRuns   int
}{
	maxCostRatio: 100, blowUpRatio: 3, usualQuantile: 0.8, startTolerance: 0.1,
	trackingTolerance: 0.2, uncertaintyGrowth: 2, searchIterations: 60, farShare: 0.2,
	costTolerance: 0.003, noiseMargin: 2, maxCostTolerance: 0.02, minNoisyRuns: 8, plateauRuns: 3, plateauSlack: 3,
	maxDither: 0.05, minDither: 0.005, searchingDither: 0.3, searchingRuns: 6,
}
