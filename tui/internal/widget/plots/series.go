package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"lqtui/core/lq"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
	"lqtui/tui/internal/cell"
	"lqtui/tui/internal/chart"
)

// Mark tells a curve from its neighbours without colour.
func Mark(i int) rune {
	const marks = "123456789abcdefghijklmnopqrstuvwxyz"
	return rune(marks[i%len(marks)])
}

// SignalSeries makes a curve of each signal in interleaved samples. Their colours begin at firstColor.
func SignalSeries(samples []float64, names []string, firstColor int) []chart.Series {
	var series []chart.Series
	for i, name := range names {
		if i < len(samples) {
			s := chart.Series{Name: name, Y: samples[i:], Stride: len(names), Color: cell.Series(firstColor + i)}
			if len(names) > 1 {
				s.Mark = Mark(i)
			}
			series = append(series, s)
		}
	}
	return series
}

// OutputSeries makes a curve of each output in samples of a problem's states, and none of the disturbances.
func OutputSeries(samples []float64, p *problem.Problem) []chart.Series {
	series := SignalSeries(samples, p.States, 0)
	series = series[:min(len(series), len(p.Outputs()))]
	if len(series) == 1 {
		series[0].Mark = 0
	}
	return series
}

// Controlled lists the positions of the outputs and the inputs among a problem's signals.
func Controlled(p *problem.Problem) (signals []int) {
	for i := range len(p.States) + len(p.Inputs) {
		if i < len(p.Outputs()) || i >= len(p.States) {
			signals = append(signals, i)
		}
	}
	return signals
}

// AsSteps draws curves as steps, as an input is applied.
func AsSteps(series []chart.Series) []chart.Series {
	for i := range series {
		series[i].Hold = true
	}
	return series
}

// ScaleToPeaks divides each of the first curves by its largest magnitude. The rest overlay
// those in turn, and take their scales.
func ScaleToPeaks(series []chart.Series, first int) {
	peaks := make([]float64, first)
	for i := range series {
		s := &series[i]
		for j := 0; j < len(s.Y) && i < first; j += s.Stride {
			peaks[i] = max(peaks[i], math.Abs(s.Y[j]))
		}
		for _, values := range []*[]float64{&s.Y, &s.Low, &s.High} {
			var scaled []float64
			for j := 0; j < len(*values); j += s.Stride {
				scaled = append(scaled, (*values)[j]/cmp.Or(peaks[i%first], 1))
			}
			*values = scaled
		}
		s.Stride = 1
	}
}

// InPlantUnits adds the centre to a run of deviations.
func InPlantUnits(run lq.Run, center lq.Motion, n, m int) lq.Motion {
	add := func(values, center []float64, size int) []float64 {
		sum := slices.Clone(values)
		for at := range sum {
			sum[at] += center[min(at/size, len(center)/size-1)*size+at%size]
		}
		return sum
	}
	center = center.OrOrigin(n, m)
	return lq.Motion{X: add(run.X, center.X, n), U: add(run.U, center.U, m)}
}

// PinnedRun is a pin's run in the plant's own units. A pin that did not record its centre takes the present one.
func PinnedRun(pin study.Pinned, present lq.Motion) lq.Motion {
	center := lq.Motion{X: pin.CenterX, U: pin.CenterU}
	if center.X == nil {
		center = present
	}
	return InPlantUnits(lq.Run{X: pin.X, U: pin.U}, center, pin.Layout().States, pin.Layout().Inputs)
}

// Moment gives a step in seconds, if the sampling time is known.
func Moment(step int, samplingTime float64) string {
	if samplingTime > 0 {
		return fmt.Sprintf("%.4g s", float64(step)*samplingTime)
	}
	return fmt.Sprint("step ", step)
}
