package problem

import (
	"slices"
	"strings"

	"lqtui/internal/suggest"
)

// Key names a setting as section.key.
type Key string

// The keys of a problem file, apart from those under [params].
const (
	Name     Key = "name"
	Horizon  Key = "horizon"
	Discount Key = "discount"
	X0       Key = "x0"
	States   Key = "states"
	Inputs   Key = "inputs"
	Period   Key = "period"

	Disturbances Key = "disturbances"
	Angles       Key = "angles"

	PlantA      Key = "plant.A"
	PlantB      Key = "plant.B"
	PlantNext   Key = "plant.next"
	PlantRate   Key = "plant.rate"
	PlantDt     Key = "plant.dt"
	PlantFile   Key = "plant.file"
	PlantHidden Key = "plant.hidden"

	CostQ  Key = "cost.Q"
	CostR  Key = "cost.R"
	CostQf Key = "cost.Qf"
	CostS  Key = "cost.S"
	CostQi Key = "cost.Qi"
	CostRd Key = "cost.Rd"

	TargetX        Key = "target.x"
	TargetU        Key = "target.u"
	TargetIntegral Key = "target.integral"
	TargetFile     Key = "target.file"

	LimitsU  Key = "limits.u"
	LimitsDu Key = "limits.du"
	LimitsX  Key = "limits.x"

	CollectExperiments Key = "collect.experiments"
	CollectSteps       Key = "collect.steps"
	CollectExcitation  Key = "collect.excitation"
	CollectAmplitude   Key = "collect.amplitude"
	CollectSpread      Key = "collect.spread"
	CollectNoise       Key = "collect.noise"
	CollectDisturbance Key = "collect.disturbance"
	CollectFeedback    Key = "collect.feedback"
	CollectLimit       Key = "collect.limit"
	CollectBound       Key = "collect.bound"
	CollectSeed        Key = "collect.seed"
	CollectTimeout     Key = "collect.timeout"

	DataFiles    Key = "data.files"
	DataStart    Key = "data.start"
	DataEnd      Key = "data.end"
	DataGaps     Key = "data.gaps"
	DataResample Key = "data.resample"
	DataCenter   Key = "data.center"
	DataHistory  Key = "data.history"
	DataOutliers Key = "data.outliers"
	DataOrder    Key = "data.order"
	DataDelay    Key = "data.delay"
	DataAxes     Key = "data.axes"

	DesignMethod        Key = "design.method"
	DesignFormulation   Key = "design.formulation"
	DesignPooling       Key = "design.pooling"
	DesignTolerance     Key = "design.tolerance"
	DesignMaxIterations Key = "design.max_iterations"
	DesignCaution       Key = "design.caution"
	DesignLookahead     Key = "design.lookahead"
	DesignLoadNoise     Key = "design.load_noise"

	LearnExperiments Key = "learn.experiments"
)

// Auto is the value of a setting that is to be found from the data.
const Auto = "auto"

const paramsSection = "params"

var (
	sections = []string{"", paramsSection, "plant", "cost", "target", "limits", "collect", "data", "design", "learn"}
	keys     = []Key{
		Name, Horizon, Discount, X0, States, Inputs, Disturbances, Angles, Period,
		PlantA, PlantB, PlantNext, PlantRate, PlantDt, PlantFile, PlantHidden,
		CostQ, CostR, CostQf, CostS, CostQi, CostRd,
		TargetX, TargetU, TargetIntegral, TargetFile, LimitsU, LimitsDu, LimitsX,
		CollectExperiments, CollectSteps, CollectExcitation, CollectAmplitude, CollectSpread, CollectNoise,
		CollectDisturbance, CollectFeedback, CollectLimit, CollectBound, CollectSeed, CollectTimeout,
		DataFiles, DataStart, DataEnd, DataGaps, DataResample, DataCenter, DataHistory, DataOrder, DataDelay,
		DataOutliers, DataAxes,
		DesignMethod, DesignFormulation, DesignPooling, DesignTolerance, DesignMaxIterations, DesignCaution,
		DesignLookahead, DesignLoadNoise,
		LearnExperiments,
	}
)

// Keys lists the fixed keys in the order of a file.
func Keys() []Key { return slices.Clone(keys) }

// Param is the key of a parameter.
func Param(name string) Key { return Key(paramsSection + "." + name) }

// Section is the part before the dot, and empty for a key at the top of the file.
func (k Key) Section() string {
	if section, _, ok := strings.Cut(string(k), "."); ok {
		return section
	}
	return ""
}

// Short is the key without its section.
func (k Key) Short() string { return string(k[strings.IndexByte(string(k), '.')+1:]) }

func (k Key) known() bool {
	return slices.Contains(keys, k) || k.Section() == paramsSection && isIdentifier(k.Short())
}

// advice says what an unknown key should have been.
func (k Key) advice() string {
	if k.Section() == paramsSection {
		return "a parameter's name must be letters, digits and _, beginning with a letter"
	}
	synonyms := map[string]Key{
		"n": Horizon, "gamma": Discount, "ts": PlantDt, "sigma": CollectNoise, "tol": DesignTolerance,
	}
	nearest := synonyms[strings.ToLower(k.Short())]
	full, short := make([]string, len(keys)), make([]string, len(keys))
	for i, key := range keys {
		full[i], short[i] = string(key), key.Short()
	}
	byFull, fullLikely := suggest.Nearest(string(k), full)
	byShort, shortLikely := suggest.Nearest(k.Short(), short)
	switch {
	case nearest != "":
	case strings.EqualFold(byShort, k.Short()) || shortLikely && !fullLikely:
		nearest = keys[slices.Index(short, byShort)]
	default:
		nearest = Key(byFull)
	}
	advice := "unknown key; the nearest known key is " + string(nearest)
	if nearest.Section() == "" && k.Section() != "" {
		advice += ", which belongs above the first [section]"
	}
	return advice
}

// Choices lists the words that a key may be set to, the default first.
func (k Key) Choices() []string {
	switch k {
	case CollectExcitation:
		return []string{"gaussian", "sines", "steps", "prbs", "guided"}
	case CollectFeedback:
		return []string{"auto", "none"}
	case DataGaps:
		return []string{RefuseGaps, SplitGaps}
	case DataOutliers:
		return []string{KeepOutliers, DropOutliers}
	case DataCenter:
		return []string{"none", "mean", Auto}
	case DesignMethod:
		return methodNames()
	case DesignFormulation:
		return []string{"conditioned", "printed"}
	case DesignPooling:
		return []string{"auto", "on", "off"}
	}
	return nil
}

// Complete lists the ways to go on from the start of a section.key=value.
func Complete(typed string) []string {
	var all []string
	if key, _, ok := strings.Cut(typed, "="); ok {
		for _, choice := range Key(key).Choices() {
			all = append(all, key+"="+choice)
		}
	} else {
		for _, key := range keys {
			all = append(all, string(key)+"=")
		}
	}
	return slices.DeleteFunc(all, func(s string) bool { return !strings.HasPrefix(s, typed) })
}

// labels are those of the settings that the last part of their key does not name well.
var labels = map[Key]string{
	PlantNext:           "equation",
	PlantRate:           "equation",
	PlantFile:           "plant file",
	TargetX:             "target x",
	TargetU:             "target u",
	TargetFile:          "target file",
	LimitsU:             "limits u",
	LimitsDu:            "limits du",
	LimitsX:             "limits x",
	DataFiles:           "logs",
	DesignMaxIterations: "iterations",
	DesignLoadNoise:     "load noise",
	LearnExperiments:    "most runs",
}

// Label is what a setting is called where there are no sections: in the workbench and in a session's history.
func (k Key) Label() string {
	if label, special := labels[k]; special {
		return label
	}
	return k.Short()
}
