package compact

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"lqtui/core/ident"
)

// data are the runs, with every signal of mean 0 and deviation 1.
type data struct {
	outputs, inputs int
	runs            []run
	// means and sizes undo that. They have the outputs first.
	means, sizes []float64
	// floor is the least deviation of a one-step error, which the records' last digits set.
	floor float64
}

// run has the same number of samples of y and u. A missing sample of y holds a guess.
type run struct {
	y, u    []float64
	missing []bool
	// source is the position of the run that it was cut from, and offset its first sample there.
	source, offset int
}

// part is the samples from…to−1.
func (r run) part(from, to int, d *data) run {
	return run{
		r.y[from*d.outputs : to*d.outputs], r.u[from*d.inputs : to*d.inputs], r.missing[from:to], r.source,
		r.offset + from,
	}
}

// longestBridge is the most missing samples in a row that the predictor runs through. A longer gap ends the run.
const longestBridge = 3

func standardised(e ident.Ensemble) *data {
	p, m := e.States, e.Inputs
	d := &data{outputs: p, inputs: m}
	for source, r := range e.Runs {
		d.addPieces(r, source)
	}
	var known ident.Ensemble
	known.States, known.Inputs = p, m
	for _, r := range d.runs {
		known.Runs = append(known.Runs, ident.Run{X: r.y, U: r.u})
	}
	d.means, d.sizes = known.Moments()
	for i, size := range d.sizes {
		d.sizes[i] = cmp.Or(size, 1)
	}
	for _, r := range d.runs {
		for at, v := range r.y {
			r.y[at] = (v - d.means[at%p]) / d.sizes[at%p]
		}
		for at, v := range r.u {
			r.u[at] = (v - d.means[p+at%m]) / d.sizes[p+at%m]
		}
	}
	const exact, coarsest = 1e-7, 1e-3
	d.floor = exact
	for i := range p {
		d.floor = max(d.floor, min(e.Precision*math.Hypot(1, d.means[i]/d.sizes[i]), coarsest))
	}
	return d
}

// addPieces cuts a run at its long gaps, and draws a line through the others.
func (d *data) addPieces(whole ident.Run, source int) {
	p, m := d.outputs, d.inputs
	steps := whole.Steps(p, m)
	if steps == 0 {
		return
	}
	y, u := slices.Clone(whole.X[:(steps+1)*p]), slices.Concat(whole.U[:steps*m], whole.U[(steps-1)*m:steps*m])
	missing := make([]bool, steps+1)
	first, last := -1, -1
	end := func() {
		if last > first {
			d.runs = append(d.runs, run{y: y, u: u, missing: missing, source: source}.part(first, last+1, d))
		}
	}
	for k := range missing {
		if missing[k] = floats.HasNaN(y[k*p : (k+1)*p]); missing[k] {
			continue
		}
		if first < 0 || k-last-1 > longestBridge {
			end()
			first, last = k, k
		}
		for at := (last + 1) * p; at < k*p; at++ {
			from, to := y[last*p+at%p], y[k*p+at%p]
			y[at] = from + (to-from)*float64(at/p-last)/float64(k-last)
		}
		last = k
	}
	end()
}

func (r run) length() int { return len(r.missing) }

// samples counts those that are left when each run loses its first so many.
func (d *data) samples(skip int) (count int) {
	for _, r := range d.runs {
		count += max(0, r.length()-skip)
	}
	return count
}

func (d *data) longest() (length int) {
	for _, r := range d.runs {
		length = max(length, r.length())
	}
	return length
}

// delayed sets dst to the inputs that act at step k. Before the run, each is taken to have had its first value.
func (r run) delayed(dst []float64, k int, delays []int) {
	for j, delay := range delays {
		dst[j] = r.u[max(0, k-delay)*len(delays)+j]
	}
}

// liveliest keeps about so many samples: the stretches in which the inputs move most.
func (d *data) liveliest(samples int) *data {
	const stretches = 4
	if d.samples(0) <= samples {
		return d
	}
	type stretch struct {
		run
		movement float64
	}
	var all []stretch
	p, m := d.outputs, d.inputs
	for _, r := range d.runs {
		for from := 0; from < r.length(); from += samples / stretches {
			to := min(from+samples/stretches, r.length())
			s := stretch{run: r.part(from, to, d)}
			_, sizes := (&ident.Ensemble{States: p, Inputs: m, Runs: []ident.Run{{X: s.y, U: s.u}}}).Moments()
			s.movement = floats.Sum(sizes[p:]) * float64(to-from)
			all = append(all, s)
		}
	}
	slices.SortStableFunc(all, func(a, b stretch) int { return cmp.Compare(b.movement, a.movement) })
	kept := *d
	kept.runs = nil
	for _, s := range all {
		if kept.samples(0) < samples {
			kept.runs = append(kept.runs, s.run)
		}
	}
	return &kept
}
