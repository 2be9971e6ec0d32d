package study

import (
	"cmp"
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/internal/compact"
	"lqtui/internal/design"
	"lqtui/sessions/internal/record"
)

// StoredModel is a compact model as the journal keeps it, so that a design can be made again whatever a later fit
// finds.
type StoredModel struct {
	A      *Matrices `json:"A"`
	B      *Matrices `json:"B"`
	K      *Matrices `json:"K"`
	C      *Matrices `json:"C"`
	Noise  *Matrices `json:"noise"`
	First  *Matrices `json:"first"`
	Delays []int     `json:"delays"`
	// Center and Sizes have the measured signals, and then the inputs. Upset sets the default of design.load_noise.
	Center []float64 `json:"center"`
	Sizes  []float64 `json:"sizes"`
	Upset  float64   `json:"upset"`
}

// storedModel is nil unless the model is compact.
func (a *Analysis) storedModel() *StoredModel {
	if a.compact == nil {
		return nil
	}
	n, m := a.Problem.Dims()
	model, center := a.fittedModel().(design.Observed), a.Center.At(0, n, m)
	one := func(a mat.Matrix) *Matrices { return record.Pack([]mat.Matrix{a}) }
	return &StoredModel{
		A: one(model.A), B: one(model.B), K: one(model.K), C: one(model.C), Noise: one(model.Noise),
		First: one(model.First), Delays: model.Delays, Center: slices.Concat(center.X, center.U),
		Sizes: model.Sizes, Upset: model.Upset,
	}
}

// restored is an analysis with the model in the place of its own.
func (s *StoredModel) restored(a *Analysis) (*Analysis, error) {
	if a.compact == nil {
		return a, nil
	}
	n, m := a.Problem.Dims()
	p, order := len(a.Problem.Outputs()), cmp.Or(s.A, &Matrices{}).Rows
	sized := func(p *Matrices, rows, cols int) bool { return p.Len() == 1 && p.Rows == rows && p.Cols == cols }
	if !sized(s.A, order, order) || !sized(s.B, order, n-p+m) || !sized(s.K, order, p) || !sized(s.C, p, order) ||
		!sized(s.Noise, p, p) || !sized(s.First, m+order, n) || len(s.Delays) != n-p+m || len(s.Center) != n+m ||
		len(s.Sizes) != n+m || slices.Min(s.Sizes) <= 0 || order < 1 ||
		slices.Min(s.Delays) < 0 || slices.Max(s.Delays) > compact.MaxDelay {
		return nil, errors.New("the stored model does not fit the problem")
	}
	one := func(p *Matrices) *mat.Dense { return record.Unpack(p)[0] }
	model := &compact.Model{
		A: one(s.A), B: one(s.B), K: one(s.K), C: one(s.C), Noise: mat.NewSymDense(p, s.Noise.Values),
		First:  one(s.First),
		Delays: s.Delays, Disturbances: n - p,
	}
	again := *a
	again.storedAs = &design.Observed{Model: model, Sizes: s.Sizes, Upset: s.Upset}
	again.about(lq.Motion{X: s.Center[:n:n], U: s.Center[n:]})
	return &again, nil
}
