package study_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"lqtui/internal/zoo"
	"lqtui/sessions/study"
)

const compactModel = `order = "auto"`

func TestACompactModelBeatsThePID(t *testing.T) {
	t.Parallel()
	for name, kind := range map[string]zoo.Kind{"two-mass": zoo.Chirp, "quad-tank": zoo.Dither, "ball": zoo.Sines} {
		p := zoo.Named(name)
		o := solved(t, fromZoo(t, p, p.Log(kind, 1), zoo.Calm, compactModel))
		wantVerdict(t, o, study.Supported, "")
		if ratio, overshoot := overPID(p, o, zoo.Calm), p.Overshoot(o.Controller().Reset()); ratio > 1 ||
			overshoot > 7 {
			t.Errorf("%s: %.3g times the PID's cost, with an overshoot of %.2g%%", name, ratio, overshoot)
		}
	}
}

// BenchmarkAgainstThePID designs from every usual kind of log, with as many seeds as it has iterations. A design is
// good if it is within 1.1 of the PID.
func BenchmarkAgainstThePID(b *testing.B) {
	for name, plants := range map[string][]*zoo.Plant{"zoo": zoo.Plants(), "others": zoo.Others()} {
		b.Run(name, func(b *testing.B) {
			var ratios [2][]float64
			var overshoots []float64
			var seed uint64
			var good, supportedGood, supportedBad float64
			for ; b.Loop(); seed++ {
				for _, p := range plants {
					for _, kind := range zoo.Usual {
						log := p.Log(kind, seed)
						var a *study.Analysis
						for tuning := range zoo.Brisk + 1 {
							a = must(must(fromZoo(b, p, log, tuning, compactModel).Setup(nil))(b).Assess(b.Context(),
								a))(b)
							ratio, verdict := math.Inf(1), ""
							if o, err := a.Solve(b.Context(), nil); err != nil {
								verdict = err.Error()
							} else if ratio, verdict = overPID(p, o, tuning), o.Trust.Sentence(); o.Usable() {
								overshoots = append(overshoots, p.Overshoot(o.Controller().Reset()))
							}
							ratios[tuning] = append(ratios[tuning], ratio)
							supported := strings.HasPrefix(verdict, string(study.Supported))
							good, supportedGood = good+count(ratio <= 1.1), supportedGood+count(ratio <= 1.1 &&
								supported)
							supportedBad += count(ratio > 2 && supported)
							if ratio > 1.1 || !supported {
								b.Logf("%s, %s, seed %d, tuning %d: %.3g, %s", p.Name, kind, seed, tuning, ratio,
									verdict)
							}
						}
					}
				}
			}
			all := slices.Concat(ratios[:]...)
			b.ReportMetric(median(ratios[zoo.Calm]), "cost@R")
			b.ReportMetric(median(ratios[zoo.Brisk]), "cost@R/30")
			b.ReportMetric(100*good/float64(len(all)), "%good")
			b.ReportMetric(100*supportedGood/good, "%supported-of-good")
			b.ReportMetric(supportedBad, "supported-at-twice-the-PID")
			b.ReportMetric(slices.Max(all), "worst")
			b.ReportMetric(median(overshoots), "%overshoot")
		})
	}
}

func count(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
