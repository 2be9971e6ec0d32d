package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/core/sdp"
	"lqtui/internal/screening"
	"lqtui/internal/verdict"
	"lqtui/sessions/internal/record"
)

// screened are the samples in the window, in the plant's own units, as a fit is to take them.
type screened struct {
	// Report is empty for simulated data.
	screening.Report
	// starts places the runs that the report speaks of.
	starts []record.Start
	// data has no sample missing. For each of its runs, sources has the position in starts, or is nil if they agree.
	data    lq.Ensemble
	sources []int
	// gapped has NaN for the readings that data has replaced or cut out.
	gapped lq.Ensemble
	// mended says that the data differ from the records, and refused that a fault alone makes them fall short.
	mended, refused bool
}

// screen looks for faults in measured data, and mends those that the problem allows. The data of a stored design stay
// as they are, unless they were mended for it.
func (a *Analysis) screen(ctx context.Context, stored *Summary) (err error) {
	p, s := a.Problem, &a.screened
	if p.Design.Method.Learns() {
		return nil
	}
	s.data, s.starts = record.WindowOf(p).Cut(a.Active)
	if s.gapped = s.data; !a.Measured() {
		return nil
	}
	known := screening.Known{Limits: p.Limits.U, Disturbances: len(p.Disturbances)}
	if s.Report, err = screening.Screen(ctx, s.data, known); err != nil {
		return err
	}
	if s.mended = (stored == nil || stored.Mended) && slices.ContainsFunc(s.Faults, a.mendable); !s.mended {
		return nil
	}
	limited := s.Limited(s.data)
	if s.data, s.gapped = limited, limited; p.Data.DropOutliers {
		s.data, s.sources = s.Bridged(limited)
		s.gapped = s.Blanked(limited)
	}
	return nil
}

// withGaps is what a compact model is fitted to, since that can do without a reading.
func (a *Analysis) withGaps() lq.Ensemble {
	data, _ := record.WindowOf(a.Problem).Centred(a.screened.gapped)
	return record.Exogenous(data, len(a.Problem.Disturbances))
}

func (a *Analysis) mendable(f screening.Fault) bool {
	wrongReadings := f.Kind == screening.Outliers || f.Kind == screening.Clipped
	return f.Kind == screening.BeyondLimits || wrongReadings && a.Problem.Data.DropOutliers
}

// spared reports whether a fault was mended before the fit.
func (a *Analysis) spared(f screening.Fault) bool { return a.screened.mended && a.mendable(f) }

// screenedWithout leaves out the runs of an experiment's recording.
func (a *Analysis) screenedWithout(e Experiment) lq.Ensemble {
	s, others := a.screened, a.screened.data
	others.Runs = nil
	for i, run := range s.data.Runs {
		if s.sources != nil {
			i = s.sources[i]
		}
		if !record.SameRecording(a.Active[s.starts[i].Experiment], e) {
			others.Runs = append(others.Runs, run)
		}
	}
	return others
}

// sameCommands reports whether limits.u leaves the same inputs in the data of two setups with the same experiments.
func (s *Setup) sameCommands(other *Setup) bool {
	own, others := s.Problem.Limits.U, other.Problem.Limits.U
	passes := func(e Experiment) bool {
		for at, u := range e.Run.U {
			if i := at % e.Inputs; own != nil && own[i].Clip(u) != u || others != nil && others[i].Clip(u) != u {
				return true
			}
		}
		return false
	}
	return !s.Measured() || slices.Equal(own, others) || !slices.ContainsFunc(s.Active, passes)
}

// faultCodes has the code of each kind of fault that speaks against a design. The other kinds only explain a verdict
// that has other grounds.
var faultCodes = map[screening.Kind]Code{
	screening.Wraps: WrappedAngle, screening.NoResponse: NoResponse, screening.Outliers: Outliers,
	screening.Clipped: ClippedSensor, screening.BeyondLimits: ClippedInput, screening.LateInput: LateInput,
	screening.Feedthrough: Feedthrough, screening.OnlyFeedback: OnlyFeedback, screening.TwoPlants: TwoPlants,
	screening.DeadTime: DeadTime,
}

// harms reports whether the fit suffers from a fault. One that explains more samples than it needs, exactly, does not.
func (a *Analysis) harms(f screening.Fault) bool {
	exact := a.Shortfall == nil && a.Fit.Noise == nil && a.Fit.Redundancy > 0
	switch {
	case faultCodes[f.Kind] == "" || a.spared(f):
		return false
	case f.Kind == screening.DeadTime:
		return a.missesDeadTime(f)
	case f.Kind == screening.NoResponse: // a compact model has passed a keener test of this
		return a.compact == nil
	}
	return !exact
}

// missesDeadTime reports whether the model cannot hold one. The states of a compact model can stand for a part of it.
func (a *Analysis) missesDeadTime(f screening.Fault) bool {
	p := a.Problem
	if !p.Data.Compact() {
		return f.Count > a.Fit.History
	}
	given := p.Data.Delays[f.Input-len(p.States)]
	return given >= 0 && 2*given < f.Count
}

// faults are the evidence of screening.
func (a *Analysis) faults() (faults []verdict.Fault) {
	for _, f := range a.screened.Faults {
		if a.harms(f) {
			faults = append(faults, verdict.Fault{Cause: faultCodes[f.Kind], Size: f.Size})
		}
	}
	return faults
}

// matters reports whether a fault keeps a design from being supported.
func (a *Analysis) matters(f screening.Fault) bool {
	alone := []verdict.Fault{{Cause: faultCodes[f.Kind], Size: f.Size}}
	return a.harms(f) && thresholds.JudgeFaults(alone).Verdict != Supported
}

// faultOf finds the fault that a cause stands for.
func (a *Analysis) faultOf(cause Code) (screening.Fault, bool) {
	for _, f := range a.screened.Faults {
		if faultCodes[f.Kind] == cause && a.matters(f) {
			return f, true
		}
	}
	return screening.Fault{}, false
}

// culprit is the fault that would explain why there is no fit or no design.
func (a *Analysis) culprit() (screening.Fault, bool) {
	if f, found := a.faultOf(thresholds.JudgeFaults(a.faults()).Cause); found {
		return f, true
	}
	if f, found := a.screened.Find(screening.Swapped); found || a.Fit.History == 0 {
		return f, found
	}
	return a.screened.Find(screening.SmoothInput)
}

// dull reports whether a fault is cured by a better experiment, and not by a better log of the same one.
func dull(f screening.Fault) bool {
	return f.Kind == screening.NoResponse || f.Kind == screening.OnlyFeedback || f.Kind == screening.SmoothInput
}

// blameShortfall gives data that fall short their true cause. If nothing moves, they do so even at full rank.
func (a *Analysis) blameShortfall() {
	if a.screened.Faults == nil {
		return
	}
	f, found := a.culprit()
	if found && f.Kind == screening.NoResponse && a.Shortfall == nil {
		a.Shortfall, a.screened.refused = &lq.Shortfall{Steps: lq.Steps{0}, Lack: ident.StateUnexcited}, true
	}
	short := a.Shortfall
	if !found || short == nil || short.Lack == ident.TooFew {
		return
	}
	switch said := a.describe(f); {
	case f.Kind == screening.SmoothInput: // the shortfall has said so, and how long a history would do
		if said.advice = ""; said.remedy != nil {
			short.Advice += ", or " + said.step()
		}
	case dull(f) || a.Fit.Shortfall() == nil: // no other fault lowers the rank
		short.Reason, short.Advice = said.reason, said.step()
	}
}

// blameFailure gives the failure of a design on faulty data its true cause. A demand that is not met keeps its own.
func (a *Analysis) blameFailure(err error) error {
	f, found := a.culprit()
	if !found || !a.Problem.Design.Method.UsesData() || errors.As(err, new(Unmet)) {
		return err
	}
	said := a.describe(f)
	if dull(f) {
		return &lq.Shortfall{Steps: lq.Steps{0}, Lack: ident.InputUnexcited, Reason: said.reason, Advice: said.step()}
	}
	return fmt.Errorf("%w: %s", ErrUsage, said.failure())
}

// faultTrouble is likewise for a solver that found no gains. It is empty if there is no fault to blame.
func (o *Outcome) faultTrouble() string {
	f, found := o.culprit()
	if !found || o.Usable() || !o.Problem.Design.Method.UsesData() || o.Design.Solver == sdp.IterationLimit {
		return ""
	}
	return o.describe(f).failure()
}

// blame makes a fault the cause of the verdict, which then says what its finding said.
func (o *Outcome) blame(f screening.Fault) {
	t, said := &o.Trust, o.describe(f)
	t.Cause, t.Reason, t.Advice = said.code, said.reason, said.step()
	if said.remedy != nil {
		t.Remedy = &Edit{Set: said.remedy}
	}
	o.Findings = slices.DeleteFunc(o.Findings, func(f Finding) bool { return f == said.finding() })
}

// faultFindings tell of the faults that were mended, and of those that matter.
func (a *Analysis) faultFindings() (findings []Finding) {
	for _, f := range a.screened.Faults {
		if !a.spared(f) && !a.matters(f) {
			continue
		}
		if said := a.describe(f); a.Shortfall == nil || a.Shortfall.Reason != said.reason {
			findings = append(findings, said.finding())
		}
	}
	return findings
}
