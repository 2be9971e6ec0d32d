package system

import (
	"slices"

	"lqtui/sessions/problem"
	"lqtui/tui/internal/widget/form"
)

// settings gives a row for every key of a problem file that applies to the kind of plant.
func (s *Screen) settings() []form.Row {
	fs := plantFields{form.NewBuilder(s.State())}
	// The rows show the defaults that the last valid settings led to.
	p := &problem.Problem{}
	if s.Setup() != nil {
		p = s.Setup().Problem
	}
	return slices.Concat(
		[]form.Row{
			form.NewRow("name", fs.text(problem.Name, s.Session().Name(), "What to call this problem.")),
			fs.names(problem.States, fs.States), fs.names(problem.Inputs, fs.Inputs),
		},
		advanced(fs.disturbances(), fs.Angles()), []form.Row{fs.kind(s.State().Table)},
		fs.plant(), fs.operatingPoint(), fs.cost(max(p.Cost.Horizon, 1)), fs.params(), s.task(fs),
		fs.experiments(p), s.data(fs), fs.design(p),
	)
}

// advanced marks rows that a first design can do without.
func advanced(rows ...form.Row) []form.Row { return advancedIf(true, rows...) }

func advancedIf(condition bool, rows ...form.Row) []form.Row {
	for i := range rows {
		rows[i].Advanced = condition
	}
	return rows
}

func (fs plantFields) cost(horizon int) []form.Row {
	q, r, final := fs.Weights()
	return slices.Concat(
		[]form.Row{{Label: "Cost"}, fs.Horizon(horizon), q, r},
		advanced(final,
			form.NewRow("S", fs.Setting(problem.CostS, "0", "Cross weight, for the term 2x'Su.")),
			fs.ChangeWeight(), fs.Discount()),
		[]form.Row{fs.Start()},
	)
}

func (s *Screen) task(fs plantFields) []form.Row {
	return slices.Concat(
		[]form.Row{
			{Label: "Target and limits"},
			fs.Optional("target x", problem.TargetX,
				"In the plant's own units: a list, or by name as { x1 = 2 }. Entries may use k or t."),
		},
		advanced(
			fs.Optional("target u", problem.TargetU,
				"The inputs at the target. Left out, they are found from the data."),
			form.NewRow("target file", fs.text(problem.TargetFile, "none", "A recorded trajectory to follow.")),
			fs.Integral(),
		),
		fs.WhereUsed(s.Setup(), problem.CostQi, advanced(
			form.NewRow("Qi", fs.Setting(problem.CostQi, "auto", "Weight on the summed errors, for integral action.")),
		)...),
		fs.WhereUsed(s.Setup(), problem.DesignLoadNoise, fs.LoadNoise(s.Outcome())...),
		[]form.Row{fs.Optional("limits u", problem.LimitsU,
			"A bound on each input's size, or { min = …, max = … }; also by name.")},
		advanced(
			fs.Optional("limits du", problem.LimitsDu, "The most that each input may move in a step."),
			fs.Optional("limits x", problem.LimitsX, "Bounds on the states, such as { x1 = { max = 2 } }."),
			form.NewRow("lookahead", fs.Setting(problem.DesignLookahead, problem.Auto,
				"The steps over which the running controller keeps the limits. 0 only clips.")),
		),
	)
}

func (fs plantFields) experiments(p *problem.Problem) []form.Row {
	logged := fs.Has(problem.DataFiles)
	return slices.Concat(
		[]form.Row{{Label: "Experiments"}},
		advancedIf(logged || !p.Uses(problem.CollectSteps),
			fs.Count(problem.CollectExperiments, p.Collect.Experiments, 1, problem.MaxExperiments,
				"Leave it empty for the fewest that can be enough."),
			fs.Count(problem.CollectSteps, p.Collect.Steps, 1, problem.MaxSteps, "The length of each experiment."),
		),
		advancedIf(logged,
			fs.Magnitude(problem.CollectAmplitude, "1", "The size of the inputs: a number, or one for each."),
			fs.Magnitude(problem.CollectNoise, "0", "The standard deviation on the recorded states."),
		),
		advanced(
			fs.Choice(problem.CollectExcitation, "The test input. Guided picks each input to add most to the data."),
			fs.Magnitude(problem.CollectSpread, "1", "The size of the initial states: a number, or one for each."),
			fs.Magnitude(problem.CollectDisturbance, "0",
				"The standard deviation of what enters each state in a step."),
			fs.Choice(problem.CollectFeedback,
				"auto finds a feedback if the plant blows up in open loop. You can also type a gain."),
			fs.Optional("limit", problem.CollectLimit, "A bound on each input's size, or { min = …, max = … }."),
			fs.Optional("bound", problem.CollectBound, "An experiment ends when a state strays further than this."),
			fs.Count(problem.CollectSeed, 1, 0, 1<<30, "Picks the random numbers."),
			fs.Magnitude(problem.CollectTimeout, "30", "The seconds that a rig may take to answer."),
		),
	)
}

func (s *Screen) data(fs plantFields) []form.Row {
	logged := fs.Has(problem.DataFiles)
	return slices.Concat(
		[]form.Row{
			{Label: "Data"},
			form.NewRow("logs", fs.text(problem.DataFiles, "none",
				"A log, a folder or a pattern, in place of simulated experiments.")),
		},
		advancedIf(!logged,
			fs.Count(problem.DataStart, 0, 0, problem.MaxSteps, "The first sample to use."),
			fs.End(),
		),
		advanced(
			fs.Gaps(),
			fs.Resample(),
			fs.Outliers(),
			form.NewRow("axes", fs.text(problem.DataAxes, "none",
				"The order of an array's axes where their sizes leave it in doubt, such as state, step, experiment.")),
		),
		advancedIf(!logged && !fs.Has(problem.PlantHidden),
			append(fs.WhereUsed(s.Setup(), problem.DataHistory, fs.History()), fs.Order())...),
		fs.WhereUsed(s.Setup(), problem.DataDelay, fs.Delays(s.Analysis)...),
	)
}

func (fs plantFields) design(p *problem.Problem) []form.Row {
	return slices.Concat(
		[]form.Row{{Label: "Design"}, fs.Method()},
		advancedIf(!p.Uses(problem.DesignCaution), fs.Caution()),
		advancedIf(!p.Uses(problem.LearnExperiments),
			fs.Count(problem.LearnExperiments, p.MostExperiments, 1, problem.MaxExperiments,
				"For method learn: the most runs that it may make.")),
		advanced(
			fs.Pooling(),
			fs.Choice(problem.DesignFormulation,
				"printed is the paper's own form, which is too ill-conditioned to give right gains."),
			fs.Magnitude(problem.DesignTolerance, "1e-9",
				"The solver stops when its gap and residuals are below this."),
			fs.Count(problem.DesignMaxIterations, 100, 1, 10_000, "The most iterations that the solver may take."),
		),
	)
}
