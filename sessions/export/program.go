package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"lqtui/core/lq"
	"lqtui/core/robust"
	"lqtui/core/sdp"
	"lqtui/internal/english"
	"lqtui/sessions/problem"
	"lqtui/sessions/sdpa"
	"lqtui/sessions/study"
)

// maxEntries bounds the matrix entries of a .dat-s file, which take about 40 bytes each.
const maxEntries = 10_000_000

// CheckSize refuses, ahead of the solve, a problem that is too large for a path's format.
func CheckSize(path string, state *study.State) error {
	if endingOf(path) != programEnding {
		return nil
	}
	setup, err := state.Setup(nil)
	if err != nil {
		return err
	}
	p := setup.Problem
	if p.Data.Compact() { // its order and dead times are not known yet
		return checkEntries(p, max(p.Data.Order, 1), 0, 0)
	}
	return checkEntries(p, len(p.States)+len(p.Target.Integral), 0, 0)
}

// shiftRows counts the rows of a model that only copy one entry, as those of a history and a dead time do.
func shiftRows(model lq.Model) (count int) {
	for i := 0; len(model) > 0 && i < model[0].RawMatrix().Rows; i++ {
		if !slices.ContainsFunc(model, func(e *mat.Dense) bool {
			return floats.Count(func(v float64) bool { return v != 0 }, e.RawRowView(i)) > 1
		}) {
			count++
		}
	}
	return count
}

// checkEntries takes a model with so many dense rows and shift rows. Samples is the most at any step of the printed
// formulation on data, and otherwise 0.
func checkEntries(p *problem.Problem, dense, shifts, samples int) error {
	n, m := dense+shifts, len(p.Inputs)
	triangle := func(order int) float64 { return float64(order) * float64(order+1) / 2 }
	size, present := n+m, triangle(n+m)
	if samples > 0 {
		size, present = samples, present*triangle(samples)
	}
	sparse := shifts + m
	next := triangle(dense)*triangle(size) + float64(dense*sparse*size) + triangle(sparse)
	entries := float64(p.Cost.Horizon) * (triangle(size) + present + next)
	if entries > maxEntries {
		var lengths []string
		if !p.Steady {
			lengths = append(lengths, "the horizon")
		}
		if p.Data.Compact() {
			lengths = append(lengths, "data.delay")
		} else if p.Data.HasHistory() {
			lengths = append(lengths, "data.history")
		}
		remedy := "shorten " + cmp.Or(strings.Join(lengths, " or "), "the period")
		return fmt.Errorf("%w: this SDP has up to %.1f million entries, over the limit of %d million for a %s file; "+
			"%s, or export the gains in another format",
			study.ErrUsage, entries/1e6, maxEntries/1_000_000, programEnding, remedy)
	}
	return nil
}

// program is the semidefinite program behind an outcome.
type program struct {
	*controller
	sdp *sdp.Problem
	// size is the length of its state, with any history and any sums.
	size int
	// scales divide G(k) on both sides. The printed formulation has none.
	scales [][]float64
	// factor is not 0 for the program of method robust. It takes its optimum to the guarantee's objective.
	factor float64
}

func newProgram(ctx context.Context, o *study.Outcome) (*program, error) {
	p := o.Problem
	// The paper's own form has neither a cycle nor sums, so those are always solved in the conditioned one.
	printed := p.Design.Options.Printed && !p.Steady && len(p.Target.Integral) == 0
	var data *lq.Ensemble
	if p.Design.Method.UsesData() {
		data = o.Fit.Data()
	}
	samples := 0
	if printed && data != nil {
		for _, step := range o.Fit.Steps {
			samples = max(samples, step.Samples)
		}
	}
	model, cost, err := o.Program(ctx)
	if err != nil {
		return nil, err
	}
	g := &program{controller: newController(o, "")}
	g.size, _ = cost.Dims()
	shifts := shiftRows(model)
	if err := checkEntries(p, g.size-shifts, shifts, samples); err != nil {
		return nil, err
	}
	if o.Guarantee != nil {
		guarded, err := o.RobustProblem()
		if err == nil {
			g.sdp, g.factor, err = robust.Program(ctx, guarded)
		}
		if g.sdp != nil || err != nil { // with nothing to guard against, the program is the nominal one
			return g, err
		}
	}
	if p.Steady {
		g.sdp, g.scales, err = lq.SteadyProgram(ctx, model, cost)
	} else {
		g.sdp, g.scales, err = lq.Program(ctx, model, data, cost, printed)
	}
	return g, err
}

func (g *program) write(w io.Writer) error { return sdpa.Write(w, g.sdp, g.comments()...) }

func (g *program) robustComments() []string {
	p := g.size + g.m
	return []string{
		fmt.Sprintf("The robust SDP for %.200s, at caution %v", commentText(g.name), g.Evidence.Guarantee.Caution),
		fmt.Sprintf("Each step has a symmetric %dx%[1]d unknown V(k), by its upper triangle, "+
			"and then a multiplier mu(k).", p),
		"They are in coordinates in which a first estimate of the answer is the identity.",
		fmt.Sprintf("The optimum times %v is the weighted bound over that of the nominal design.", g.factor),
		fmt.Sprintf("The file's objective at lqtui's design: %v", g.Evidence.Guarantee.Objective/g.factor),
	}
}

func (g *program) comments() []string {
	if g.factor != 0 {
		return g.robustComments()
	}
	n := g.size
	p := n + g.m
	form, objective := "printed", "trace Z"
	recovery := []string{"G(k) = Y(k) and W = Z."}
	if g.scales != nil {
		form, objective = "conditioned", "trace Z + the sum of trace Y(k)"
		recovery = []string{
			"G(k)[i,j] = s(k)[i] Y(k)[i,j] s(k)[j] and W[i,j] = s(0)[i] Z[i,j] s(0)[j],",
			"with the scales s(k) listed below.",
		}
	}
	lines := append(g.verdictComments(),
		fmt.Sprintf("The %s SDP for %.200s", form, commentText(g.name)),
		fmt.Sprintf("n = %d states, m = %d inputs, horizon N = %d.", n, g.m, g.horizon),
		fmt.Sprintf("The unknowns are Y(0)..Y(N-1), each symmetric %dx%[1]d with %d unknowns, and then Z,",
			p, p*(p+1)/2),
		fmt.Sprintf("symmetric %dx%[1]d. Each is given by its upper triangle, row by row.", n),
		"The problem is to maximise "+objective+".",
		"This format minimises, so the file's objective is the negative of that.",
	)
	if d := g.Evidence.Design; d.Status != lq.NotConverged && d.QFunction != nil {
		lines = append(lines, fmt.Sprintf("The file's objective at lqtui's design: %v", -g.objective()))
	}
	lines = append(lines, recovery...)
	lines = append(lines, "K(k) = -inv(G22) G21, where G22 is the last m rows and columns of G(k),",
		"and G21 the first n columns of those rows. The least cost is x0' W x0.")
	if g.Controller.Periodic {
		lines = append(lines, "The stages are closed into a cycle: N is the period, and stage 0 follows stage N-1.")
	}
	if g.kind == plannedRun || g.kind == steadyMotion || g.Controller.Limits != nil {
		lines = append(lines, "This program gives the gains alone: its cost has no target and no limits.")
	}
	lines = slices.Concat(lines, g.aboutState(), g.summary())
	for k, s := range g.scales {
		lines = append(lines, fmt.Sprintf("s(%d) = %s", k, literals(s)))
	}
	for k := 0; k < g.distinctCenters() && g.kind != origin; k++ {
		lines = append(lines, fmt.Sprintf("x_bar(%d) = %s", k, literals(g.center(k).X)),
			fmt.Sprintf("u_bar(%d) = %s", k, literals(g.center(k).U)))
	}
	return lines
}

// aboutState says how the program's gains differ from the controller's, if they do.
func (g *program) aboutState() []string {
	switch {
	case !g.Controller.Periodic:
	case g.compact != nil:
		return wrapComment("Its state", fmt.Sprintf("is not the controller's z. It has the model's %s, predicted "+
			"across the %s of dead time that the inputs share, and then any past inputs. The controller's gains "+
			"follow from this K, the observer and that prediction.", english.Count(len(g.compact.A), "state"),
			english.Count(int(slices.Min(g.compact.Delay[:g.m])), "sample")))
	case g.disturbances != nil:
		return []string{
			"Here a disturbance lasts one step. The controller's gains on the present ones are for those that stay.",
		}
	}
	return nil
}

// objective is the value of the design in this program. The solver's last figure may belong
// to a later pass, which has other scales.
func (g *program) objective() float64 {
	if g.scales == nil {
		return mat.Trace(g.Evidence.Design.Value)
	}
	sum := 0.0
	add := func(a *mat.SymDense, scales []float64) {
		for i := range a.SymmetricDim() {
			sum += a.At(i, i) / scales[i] / scales[i]
		}
	}
	add(g.Evidence.Design.Value, g.scales[0])
	for k, q := range g.Evidence.Design.QFunction {
		add(q, g.scales[k])
	}
	return sum
}
