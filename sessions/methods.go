package sessions

import (
	"context"
	"fmt"

	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/sessions/problem"
)

// demandProducts holds the data to the higher needs of a method that fits quadratic
// functions. A design too large to be made is left for [Analysis.Ready] to refuse.
func (a *Analysis) demandProducts(ctx context.Context) (err error) {
	if a.Problem.Design.Method.FitsQuadratics() && a.checkSize() == nil {
		a.Shortfall, err = a.Fit.QuadraticShortfall(ctx)
	}
	return err
}

// methodTrouble explains a design that is off because of how its method treats the data.
// It is empty if there is another cause.
func (o *Outcome) methodTrouble() string {
	d, design := o.Design, o.Problem.Design
	method, noisy := design.Method, o.Fit.Noise != nil
	if method != problem.Covariance && !method.FitsQuadratics() || d.Status != lq.Inaccurate || design.Options.Tolerance > sdp.DefaultTolerance {
		return ""
	}
	off := fmt.Sprintf("its gains differ by up to %.2g%% from the optimum for these data", 100*d.Check.Gains)
	switch {
	case d.Gains == nil && noisy:
		return fmt.Sprintf(`noise in the data left %s with no usable gains; add experiments, or use design.method = "sdp"`, method)
	case d.Gains == nil:
		return ""
	case noisy && method.FitsQuadratics():
		return fmt.Sprintf(`%s fits squares of noisy samples, so %s; add experiments, or use design.method = "sdp", which noise affects less`, method, off)
	case design.Pooling == problem.PoolingOn || noisy && design.Pooling == problem.PoolingAuto:
		return fmt.Sprintf(`%s takes each step's samples alone, with no pooling, so %s; add experiments, or use design.method = "sdp"`, method, off)
	case method.FitsQuadratics():
		return fmt.Sprintf(`%s fits squares of the samples, which magnifies their rounding, and is off by %.1e in the check, which allows %.0e; add experiments, or use design.method = "sdp"`,
			method, d.Check.Worst(), lq.CheckTolerance)
	}
	return ""
}
