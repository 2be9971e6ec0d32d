package study

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/internal/design"
	"lqtui/sessions/internal/record"
	"lqtui/sessions/problem"
)

// Revision says which of lqtui's ways of designing and evaluating made a stored design, so that it
// can be made again in the same way.
type Revision int

const (
	// firstRevision left the drift from a centre that is no equilibrium out of the cost, and its
	// solver stalled on slow plants.
	firstRevision Revision = iota
	// secondRevision approximated the radius of method robust, ended a run under limits before it could tell whether
	// the loop recovers, shared a target out between spare inputs by their sizes, and had timid sums.
	secondRevision
	currentRevision
)

// Summary is what the journal keeps of every design.
type Summary struct {
	Method problem.Method `json:"method"`
	Status string         `json:"status"`
	// Revision is absent from the designs of the first release.
	Revision Revision `json:"revision,omitempty"`
	// Estimator and History say how the data were fitted. The first release recorded neither.
	Estimator ident.Estimator `json:"estimator,omitempty"`
	History   int             `json:"history,omitempty"`
	// Model is there with data.order.
	Model *StoredModel `json:"model,omitempty"`
	// Mended says that screening changed the data for the fit.
	Mended  bool    `json:"mended,omitempty"`
	Verdict Verdict `json:"verdict,omitempty"`
	// Run is the number, from 1, of the run whose plan a learned design keeps, or 0.
	Run int `json:"run,omitempty"`
	// Sums is the number of states with integral action.
	Sums int `json:"sums,omitempty"`
	// Cost is on the plant, and Predicted is x0'W x0.
	Cost      *float64 `json:"cost"`
	Predicted *float64 `json:"predicted_cost"`
	// Measured is the cost of that Run.
	Measured *float64 `json:"measured_cost,omitempty"`
	// LastRun is the cost of the latest run of method learn, whether or not the design keeps its plan.
	LastRun *float64 `json:"last_run_cost,omitempty"`
	// Bound and Confidence are those of a guarantee, at a caution above 0. Loose is [Outcome.LooseBound].
	Bound      *float64 `json:"bound,omitempty"`
	Confidence *float64 `json:"confidence,omitempty"`
	Loose      bool     `json:"loose_bound,omitempty"`

	Iterations int     `json:"iterations"`
	Seconds    float64 `json:"seconds"`
	// Digest is the norm of all gains, then some fixed mixtures of them.
	Digest []float64 `json:"digest,omitempty"`
	// Whole is kept only for the design that a session is left on.
	Whole *FullDesign `json:"whole,omitempty"`
}

// Figure is the cost to quote: as measured in a run of method learn, or else on the plant, or else as predicted.
func (s *Summary) Figure() *float64 { return cmp.Or(s.Measured, s.Cost, s.Predicted) }

// misread returns a setting that the release which made the design may have read with another precedence, or "".
func (s *Summary) misread(spec *problem.Spec) problem.Key {
	if s.Revision > firstRevision {
		return ""
	}
	return spec.Negation()
}

// superseded reports whether an earlier solver failed on a design that today's may well solve.
func (s *Summary) superseded() bool {
	return s.Revision == firstRevision && s.Status != lq.Optimal.String()
}

// estimator is the one that made the design from an analysis's data. The first release pooled noisy data where it
// could, and otherwise used least squares.
func (s *Summary) estimator(a *Analysis) ident.Estimator {
	if s.Estimator == "" && wantsPooling(a.Problem, a.Fit) {
		return ident.PooledSteps
	}
	return cmp.Or(s.Estimator, ident.LeastSquares)
}

// asStored returns the analysis with the data fitted as they were for a stored design.
func (a *Analysis) asStored(ctx context.Context, s *Summary) (*Analysis, error) {
	estimator := a.Fit.Ident().Estimator()
	unchanged := s.Estimator == estimator || s.Estimator == "" && estimator == ident.LeastSquares
	if s.Model != nil {
		return s.Model.restored(a)
	}
	screenedAlike := s.Mended == a.screened.mended && !a.screened.refused
	if screenedAlike && (unchanged && s.History == a.Fit.History || a.Shortfall != nil) {
		return a, nil
	}
	return a.assess(ctx, s)
}

// FullDesign is a design in full.
type FullDesign struct {
	Gains     *Matrices `json:"gains"`
	QFunction *Matrices `json:"q_function"`
	Value     *Matrices `json:"value"`
	// Check has the errors in gains and Q-function, feasibility and complementarity.
	Check        [4]float64 `json:"check"`
	Solver       string     `json:"solver,omitempty"`
	Unknowns     int        `json:"unknowns,omitempty"`
	Inequalities int        `json:"inequalities,omitempty"`
	// Trace has the number, objectives, gap, residuals, step lengths and seconds of each iteration.
	Trace [][9]float64 `json:"trace,omitempty"`
}

// Summary sums up the outcome.
func (o *Outcome) Summary() *Summary {
	s := &Summary{
		Method: o.Method(), Status: o.Design.Status.String(), Cost: o.Cost(), Predicted: o.Predicted,
		Iterations: o.Design.Iterations, Seconds: o.Elapsed.Seconds(), Digest: digest(record.Pack(o.Design.Gains)),
		Revision: currentRevision, Estimator: o.Fit.Ident().Estimator(), History: o.Fit.History,
		Mended: o.screened.mended, Verdict: o.Trust.Verdict,
		Sums: len(o.Course.IntegralWeights), Loose: o.LooseBound(), Model: o.storedModel(),
	}
	if o.Learning != nil {
		s.Run, s.Measured = o.Learning.Chosen+1, o.Learning.Measured()
		if runs := o.Learning.Runs; len(runs) > 0 {
			s.LastRun = runs[len(runs)-1].Measured
		}
	}
	if o.Guarantee.cautious() {
		s.Bound, s.Confidence = o.Guarantee.Cost, new(o.Guarantee.Confidence)
	}
	return s
}

// digest lets a recomputed design be compared without its gains being stored. A change in
// one gain moves every mixture by as much.
func digest(gains *Matrices) []float64 {
	if gains == nil {
		return nil
	}
	sums := []float64{floats.Norm(gains.Values, 2), 0, 0, 0}
	for i, v := range gains.Values {
		signs := uint64(i+1) * 0x9e3779b97f4a7c15
		signs = (signs ^ signs>>32) * 0xd6e8feb86659fd93
		for j := range 3 {
			sums[j+1] += v * float64(1-2*int(signs>>(61+j)&1))
		}
	}
	if ifFinite(floats.Sum(sums)) == nil {
		return nil
	}
	return sums
}

// FullSummary is the summary with the design in full, which opens without a solve.
func (o *Outcome) FullSummary() *Summary {
	s, d := o.Summary(), o.Design
	if d.Gains == nil || d.QFunction == nil || o.Learning != nil || o.Guarantee != nil || !o.ofHistoryAndSums() ||
		ifFinite(d.Check.Worst()) == nil {
		return s
	}
	s.Whole = &FullDesign{
		Gains: record.Pack(d.Gains), QFunction: record.Pack(d.QFunction), Value: record.Pack([]*mat.SymDense{d.Value}),
		Check:    [4]float64{d.Check.Gains, d.Check.QFunction, d.Check.Feasibility, d.Check.Complementarity},
		Unknowns: d.Unknowns, Inequalities: d.Inequalities,
	}
	if d.Solver != 0 {
		s.Whole.Solver = d.Solver.String()
	}
	for _, it := range o.Iterations {
		row := [9]float64{
			float64(it.Number), it.Primal, it.Dual, it.Gap, it.PrimalResidual, it.DualResidual, it.PrimalStep,
			it.DualStep, it.Elapsed.Seconds(),
		}
		if ifFinite(floats.Sum(row[:])) != nil {
			s.Whole.Trace = append(s.Whole.Trace, row)
		}
	}
	return s
}

// ofHistoryAndSums reports whether the fit and target.integral alone say what the gains act on.
func (o *Outcome) ofHistoryAndSums() bool { return o.compact == nil && o.Problem.ChangeWeight == nil }

// Restore gives the outcome that a summary holds whole, without solving again. It returns
// nil if the summary is not whole, or not of this problem.
func (a *Analysis) Restore(ctx context.Context, s *Summary) (*Outcome, error) {
	if s == nil || s.Whole == nil || s.Method.Learns() || s.Method.Traits().Guarantees || s.superseded() ||
		s.misread(a.Problem.Spec) != "" {
		return nil, nil
	}
	a, err := a.asStored(ctx, s)
	if err != nil || a.Ready() != nil {
		return nil, err
	}
	w, steps := s.Whole, a.Problem.Cost.Horizon
	n, m := len(a.StateNames()), len(a.Problem.Inputs)
	sized := func(p *Matrices, count, rows, cols int) bool {
		return p.Len() == count && p.Rows == rows && p.Cols == cols
	}
	if !sized(w.Gains, steps, m, n) || !sized(w.QFunction, steps, n+m, n+m) || !sized(w.Value, 1, n, n) {
		return nil, nil
	}
	d := &lq.Design{
		Status: lq.NotConverged, Gains: record.Unpack(w.Gains), Value: mat.NewSymDense(n, w.Value.Values),
		Check: lq.Check{
			Gains: w.Check[0], QFunction: w.Check[1], Feasibility: w.Check[2], Complementarity: w.Check[3],
		},
		Iterations: s.Iterations, Unknowns: w.Unknowns, Inequalities: w.Inequalities,
	}
	for values := range slices.Chunk(w.QFunction.Values, (n+m)*(n+m)) {
		d.QFunction = append(d.QFunction, mat.NewSymDense(n+m, values))
	}
	for status := lq.Optimal; status < lq.NotConverged; status++ {
		if status.String() == s.Status {
			d.Status = status
		}
	}
	for status := sdp.Solved; status <= sdp.Cancelled; status++ {
		if status.String() == w.Solver {
			d.Solver = status
		}
	}
	seconds := func(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
	o, by := &Outcome{Analysis: a, Elapsed: seconds(s.Seconds)}, a.designer(a.Method())
	by.Gains = func(context.Context, design.Program) (*lq.Design, error) { return d, nil }
	for _, r := range w.Trace {
		o.Iterations = append(o.Iterations, sdp.Iteration{
			Number: int(r[0]), Primal: r[1], Dual: r[2], Gap: r[3], PrimalResidual: r[4], DualResidual: r[5],
			PrimalStep: r[6], DualStep: r[7], Elapsed: seconds(r[8]),
		})
	}
	if err := o.design(ctx, by); err != nil {
		return nil, err
	}
	return o, o.evaluate(ctx)
}

// Pinned is a design with its response from x0.
type Pinned struct {
	Label   string    `json:"label"`
	Summary Summary   `json:"summary"`
	Gains   *Matrices `json:"gains"`
	X       []float64 `json:"x"`
	U       []float64 `json:"u"`
	// X and U are deviations from this centre. The first release recorded neither it nor the sampling time.
	CenterX      []float64 `json:"center_x,omitempty"`
	CenterU      []float64 `json:"center_u,omitempty"`
	SamplingTime float64   `json:"sampling_time,omitempty"`
	// Parts is the cost of the states, the inputs and the final state. It is nil if the loop diverged.
	Parts []float64 `json:"parts,omitempty"`
	Peak  float64   `json:"peak_input"`
	// Settling is −1 if the loop does not settle.
	Settling    int `json:"settling_step"`
	Experiments int `json:"experiments"`
	// States is the number of measured signals. It is given if the gains act on more than a history and sums.
	States int `json:"states,omitempty"`
}

func (p *Pinned) consistent() bool {
	if p.Gains.Len() == 0 || p.Summary.History < 0 || p.Summary.History > p.Gains.Cols {
		return false
	}
	layout := p.Layout()
	known := layout.Size() + p.Summary.Sums
	return layout.States > 0 && (known == p.Gains.Cols || p.States > 0 && known < p.Gains.Cols) &&
		len(p.X)%layout.States == 0 && len(p.U)%layout.Inputs == 0 && (p.Parts == nil || len(p.Parts) == 3)
}

// Layout says what the pinned gains act on.
func (p *Pinned) Layout() ident.Layout {
	m, h := p.Gains.Rows, p.Summary.History
	return ident.Layout{States: cmp.Or(p.States, (p.Gains.Cols-p.Summary.Sums-m*h)/(h+1)), Inputs: m, History: h}
}

// Pin makes the record of a design with gains, under the first letter that no pin has.
func (o *Outcome) Pin(others []Pin) *Pinned {
	center := o.Center.OrOrigin(o.Problem.Dims())
	p := &Pinned{
		Summary: *o.Summary(), Gains: record.Pack(o.Design.Gains), X: o.Loop.X, U: o.Loop.U, Peak: o.Loop.PeakInput(),
		Experiments: len(o.Active), CenterX: center.X, CenterU: center.U, SamplingTime: o.Problem.SamplingTime,
	}
	if !o.ofHistoryAndSums() {
		p.States = len(o.Problem.States)
	}
	for i := 0; p.Label == "" ||
		slices.ContainsFunc(others, func(other Pin) bool { return other.Label == p.Label }); i++ {
		p.Label = string(rune('A' + i%26))
		if i >= 26 {
			p.Label += fmt.Sprint(i/26 + 1)
		}
	}
	if ifFinite(o.Loop.Cost()) != nil {
		p.Parts = []float64{o.Loop.StateCost, o.Loop.InputCost, o.Loop.TerminalCost}
	}
	if step, settles := o.Settling(); settles {
		p.Settling = step
	} else {
		p.Settling = -1
	}
	return p
}
