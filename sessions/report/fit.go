package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/sessions/study"
)

// Pooling is an [ident.Pooling] with its keys.
type Pooling struct {
	Orders []int   `json:"orders"`
	Span   float64 `json:"span"`
}

// Uncertainty is an [lq.Bands] with its keys.
type Uncertainty struct {
	Confidence float64       `json:"confidence"`
	Draws      int           `json:"draws"`
	GainsLow   [][][]float64 `json:"gains_low"`
	GainsHigh  [][][]float64 `json:"gains_high"`
	Relative   float64       `json:"relative"`
	// A bound on the cost is null if the loop may diverge.
	CostLow  *float64 `json:"cost_low"`
	CostHigh *float64 `json:"cost_high"`
}

// hasLinearFit reports whether the design rests on the linear model that was fitted to the data.
func hasLinearFit(o *study.Outcome) bool { return o.Problem.Design.Method.FitsLinearModel() }

func (s *Solution) addFit(o *study.Outcome) {
	if s.Estimator = o.Fit.Ident().Estimator(); s.Model != nil {
		s.Estimator = "prediction-error"
	}
	if BlamesNoise(o) {
		s.Noise = o.Fit.Noise
	}
	if o.Fit.Pooling != nil {
		s.Pooling = &Pooling{o.Fit.Pooling.Orders, o.Fit.Pooling.Span}
	}
	nested := func(flat []float64) [][][]float64 {
		return slices.Collect(slices.Chunk(slices.Collect(slices.Chunk(flat, s.N)), s.M))
	}
	if spread := o.Spread; spread != nil {
		s.Uncertainty = &Uncertainty{
			lq.Confidence, spread.Draws, nested(spread.Low), nested(spread.High), spread.Relative,
			ifFinite(spread.CostLow), ifFinite(spread.CostHigh),
		}
	}
}

// Noise words the noise and the pooling, and is empty for data that look exact.
func Noise(a *study.Analysis) string {
	fit := a.Fit
	if !a.Noisy() {
		return ""
	}
	text := fmt.Sprintf("σ = %.2g", slices.Max(fit.Noise))
	if low := fmt.Sprintf("%.2g", slices.Min(fit.Noise)); !strings.HasSuffix(text, " "+low) {
		text = fmt.Sprintf("σ = %s to %.2g", low, slices.Max(fit.Noise))
	}
	if a.CompactFit() != nil {
		return text + ", one step ahead"
	}
	if fit.Data().Noise == nil {
		text += ", estimated"
	} else {
		text += ", declared"
	}
	if fit.History > 0 && fit.Data().Noise == nil || fit.Data().Disturbance != nil && fit.Data().Noise == nil {
		text = strings.Replace(text, "estimated", "estimated, with any disturbance", 1)
	}
	if fit.Ident().Estimator() == ident.InstrumentalVariables {
		text += "; its bias is removed by instruments"
	}
	if fit.Pooling != nil {
		text += fmt.Sprintf("; pooled over about %.1f steps", fit.Pooling.Span)
	}
	return text
}

// Range words the 95% range that the noise leaves for the gains and the cost.
func Range(s *lq.Bands) string {
	percent := fmt.Sprintf("%.2g", 100*s.Relative)
	if s.Relative >= 0.1 {
		percent = fmt.Sprintf("%.0f", 100*min(s.Relative, 100))
	}
	// A start on the target spreads the cost over a few decades, since it is all the fit's error.
	const diverging = 1e6
	if s.CostHigh > diverging*s.CostLow || math.IsInf(s.CostHigh, 1) {
		return fmt.Sprintf("gains ±%s%%, and the loop may diverge", percent)
	}
	return fmt.Sprintf("gains ±%s%%, cost %.5g to %.5g", percent, s.CostLow, s.CostHigh)
}

// BlamesNoise reports whether what the fit misses may be called noise.
func BlamesNoise(o *study.Outcome) bool {
	return o.Trust.Cause != study.MissingState && o.Trust.Cause != study.Offset || o.Fit.Data().Noise != nil
}

// Center gives the operating point.
func Center(a *study.Analysis) string {
	n, m := a.Problem.Dims()
	return Point(a.Problem, a.Center.At(0, n, m))
}

func (d Description) data() string {
	if !hasLinearFit(d.o) {
		return ""
	}
	return Data(d.o.Analysis)
}

func (d Description) center() string {
	if data := d.o.Problem.Data; !hasLinearFit(d.o) || !data.AutoCenter && !data.AutoInput {
		return ""
	}
	return Center(d.o.Analysis)
}

func (d Description) noise() string {
	return when(hasLinearFit(d.o) && BlamesNoise(d.o), Noise(d.o.Analysis))
}

func (d Description) spread() string {
	if d.o.Spread == nil {
		return ""
	}
	return Range(d.o.Spread)
}
