package plots

import (
	"math"

	"lqtui/tui/internal/chart"
)

// FrequencyUnit gives the unit in which frequencies are shown, and the factor to it from radians a sample.
func FrequencyUnit(samplingTime float64) (scale float64, unit string) {
	if samplingTime > 0 {
		return 1 / (2 * math.Pi * samplingTime), "Hz"
	}
	return 1, "rad/sample"
}

// Bode makes the two charts of a frequency response. The frequencies are in radians a sample, the gain in decibels and
// the phase in degrees. The phase may end early.
func Bode(frequencies []float64, samplingTime float64, gain, phase chart.Series) []chart.Chart {
	scale, unit := FrequencyUnit(samplingTime)
	var decades []float64
	for _, frequency := range frequencies {
		decades = append(decades, math.Log10(frequency*scale))
	}
	of := func(title string, curve chart.Series) chart.Chart {
		curve.X = decades[:len(curve.Y)]
		return chart.Chart{
			Title: title + " vs " + unit, Series: []chart.Series{curve},
			Decades: true, XMin: decades[0], XMax: decades[len(decades)-1],
		}
	}
	return []chart.Chart{of("Gain (dB)", gain), of("Phase (°)", phase)}
}
