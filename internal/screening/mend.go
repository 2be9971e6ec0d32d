package screening

import (
	"math"
	"slices"

	"lqtui/core/ident"
)

// Limited has the inputs that the plant was given. Like the other ways to mend, it takes the data that were screened,
// and leaves them as they are.
func (r Report) Limited(data ident.Ensemble) ident.Ensemble {
	if r.limits == nil {
		return data
	}
	data.Runs = slices.Clone(data.Runs)
	for i, run := range data.Runs {
		inputs := make([]float64, len(run.U))
		for at, u := range run.U {
			inputs[at] = r.limits[at%data.Inputs].Clip(u)
		}
		data.Runs[i].U = inputs
	}
	return data
}

// Blanked has NaN for each outlier and each clipped reading.
func (r Report) Blanked(data ident.Ensemble) ident.Ensemble {
	return r.replaced(data, func(outlier) float64 { return math.NaN() })
}

// Bridged is for a fit that can have no sample missing. The runs are cut where a sensor is clipped. An outlier takes
// the value that its neighbours give it, unless that would spoil exact data, which are cut there too. For each run of
// the result, it also gives the one that it is from.
func (r Report) Bridged(data ident.Ensemble) (bridged ident.Ensemble, sources []int) {
	data = r.replaced(data, func(o outlier) float64 {
		if o.exact && data.Period == 1 {
			return math.NaN()
		}
		return o.value
	})
	n, m := data.States, data.Inputs
	bridged = data
	bridged.Runs = nil
	for i, run := range data.Runs {
		for from, k, rows := 0, 0, len(run.X)/n; k <= rows; k++ {
			if k < rows && !slices.ContainsFunc(run.X[k*n:(k+1)*n], math.IsNaN) {
				continue
			}
			if k > from+1 {
				bridged.Runs = append(bridged.Runs, ident.Run{X: run.X[from*n : k*n], U: run.U[from*m : (k-1)*m]})
				sources = append(sources, i)
			}
			from = k + 1
		}
	}
	return bridged, sources
}

// replaced gives the outliers other values, and the clipped readings NaN.
func (r Report) replaced(data ident.Ensemble, value func(outlier) float64) ident.Ensemble {
	if r.outliers == nil && r.clipped == nil {
		return data
	}
	data.Runs = slices.Clone(data.Runs)
	for i, run := range data.Runs {
		data.Runs[i].X = slices.Clone(run.X)
	}
	for _, o := range r.outliers {
		data.Runs[o.Run].X[o.Sample*data.States+o.signal] = value(o)
	}
	for _, c := range r.clipped {
		data.Runs[c.Run].X[c.Sample*data.States+c.signal] = math.NaN()
	}
	return data
}
