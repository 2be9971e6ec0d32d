package screening

import (
	"context"
	"math"

	"lqtui/internal/dense"
)

// significant is the [evidence] that chance does not give: with 16 terms, it is seven standard deviations.
const significant = 40

// term is a signal so many rows ago.
type term struct{ signal, lag int }

// moments holds the sums of products of every two terms over some rows. Any regression among them follows from those.
type moments struct {
	*series
	rows  []span
	count int
	// gram has a constant first, and then the terms by lag and signal. Only its upper triangle is set.
	gram dense.Mat
}

func (s *series) term(at int) term    { return term{(at - 1) % len(s.signals), (at - 1) / len(s.signals)} }
func (s *series) position(t term) int { return 1 + t.lag*len(s.signals) + t.signal }

func (s *series) column(t term, rows span) []float64 {
	return s.signals[t.signal].values[rows.from-t.lag : rows.to-t.lag]
}

// moments is nil if the rows are too few, or the work was cancelled.
func (s *series) moments(ctx context.Context, rows []span) *moments {
	const block = 1024 // rows that stay in the cache
	size := s.position(term{0, s.lags + 1})
	m := &moments{series: s, rows: rows, gram: dense.New(size, size)}
	for _, part := range rows {
		for from := part.from; from < part.to && ctx.Err() == nil; from += block {
			m.add(span{from, min(from+block, part.to)})
		}
	}
	if m.count < samplesPerTerm*s.lags*len(s.signals) || ctx.Err() != nil {
		return nil
	}
	return m
}

// add sums only the products with a term of lag 0. Each other sum is one of those, moved back a row at a time.
func (m *moments) add(rows span) {
	p, size := len(m.signals), m.gram.Rows
	m.count += rows.to - rows.from
	m.gram.Set(0, 0, float64(m.count))
	first, last := make([]float64, size), make([]float64, size)
	columns := make([][]float64, size)
	for at := 1; at < size; at++ {
		columns[at] = m.column(m.term(at), rows)
		first[at], last[at] = columns[at][0], columns[at][len(columns[at])-1]
	}
	for a := 1; a <= p; a++ {
		sum := 0.0
		for _, v := range columns[a] {
			sum += v
		}
		for at := a; at < size; at += p {
			if at > a {
				sum += first[at] - last[at-p]
			}
			m.gram.Add(0, at, sum)
		}
		for b := a; b < size; b++ {
			sum := dense.Dot(columns[a], columns[b])
			for i, j := a, b; j < size; i, j = i+p, j+p {
				if i > a {
					sum += first[i]*first[j] - last[i-p]*last[j-p]
				}
				m.gram.Add(i, j, sum)
			}
		}
	}
}

// fit is a regression of a signal in the present row.
type fit struct {
	*series
	signal   int
	constant float64
	terms    []term
	weights  []float64
	// variance is that of its errors.
	variance float64
}

// regress fits a signal to a constant and the terms that are chosen.
func (m *moments) regress(signal int, chosen func(term) bool) fit {
	f, used := fit{series: m.series, signal: signal}, []int{0}
	for at := 1; at < m.gram.Rows; at++ {
		if t := m.term(at); t != (term{signal, 0}) && chosen(t) {
			f.terms, used = append(f.terms, t), append(used, at)
		}
	}
	count := len(used)
	factor := m.factor(append(used, m.position(term{signal, 0})))
	solution := make([]float64, count)
	for i := count - 1; i >= 0; i-- {
		row := factor.Row(i)
		solution[i] = (row[count] - dense.Dot(solution[i+1:], row[i+1:])) / row[i]
	}
	f.constant, f.weights = solution[0], solution[1:]
	f.variance = factor.At(count, count) * factor.At(count, count) / float64(max(1, m.count-count))
	return f
}

// factor is the Cholesky factor of some terms' moments. A little is added to the diagonal, since the terms of exact
// data depend on each other.
func (m *moments) factor(used []int) *dense.Mat {
	a := dense.New(len(used), len(used))
	for ridge := 1e-12; ; ridge *= 100 {
		for i, row := range used {
			for j, column := range used[i:] {
				a.Set(i, i+j, m.gram.At(min(row, column), max(row, column)))
			}
			a.Add(i, i, ridge*(a.At(i, i)+float64(m.count)))
		}
		if a.Cholesky() || ridge > 1 {
			return &a
		}
	}
}

func past(t term) bool { return t.lag > 0 }

// predictors has the regression of each output on the past.
func (m *moments) predictors() []fit {
	fits := make([]fit, m.outputs)
	for i := range fits {
		fits[i] = m.regress(i, past)
	}
	return fits
}

// evidence is twice the log of the ratio of two fits' likelihoods. It is near 0 if the second is no better.
func (m *moments) evidence(first, second fit) float64 {
	return float64(m.count) * math.Log(first.variance/second.variance)
}

// errors has the fit's error in some rows, and 0 in the others.
func (f fit) errors(rows []span) []float64 {
	errors := make([]float64, f.length())
	for _, part := range rows {
		f.setErrors(errors[part.from:part.to], part)
	}
	return errors
}

// gathered has a fit's errors in the rows of the moments, end to end.
func (m *moments) gathered(f fit) []float64 {
	errors, at := make([]float64, m.count), 0
	for _, rows := range m.rows {
		f.setErrors(errors[at:at+rows.to-rows.from], rows)
		at += rows.to - rows.from
	}
	return errors
}

// setErrors fills a slice that is as long as the rows.
func (f fit) setErrors(part []float64, rows span) {
	for k, v := range f.column(term{f.signal, 0}, rows) {
		part[k] = v - f.constant
	}
	for at, t := range f.terms {
		dense.Axpy(-f.weights[at], f.column(t, rows), part)
	}
}

// freeErrors are those of some predictors that are fed their own outputs in these rows, in place of the readings.
func freeErrors(fits []fit, rows span) [][]float64 {
	errors, of := make([][]float64, len(fits)), make([][]float64, len(fits[0].signals))
	for i, f := range fits {
		errors[i] = make([]float64, rows.to-rows.from)
		f.setErrors(errors[i], rows)
		of[f.signal] = errors[i]
	}
	for k := range rows.to - rows.from {
		for i, f := range fits {
			for at, t := range f.terms {
				if of[t.signal] != nil && t.lag <= k {
					errors[i][k] += f.weights[at] * of[t.signal][k-t.lag]
				}
			}
		}
	}
	return errors
}

// weight is that of a term, and 0 if the fit does not have it.
func (f fit) weight(of term) float64 {
	for at, t := range f.terms {
		if t == of {
			return f.weights[at]
		}
	}
	return 0
}

// usualError is the standard deviation of a signal's errors, with no regard to the largest. Rows in which the signal
// stands still do not count, or a long rest would make every motion look unusual.
func (g signal) usualError(errors []float64, rows []span) float64 {
	const share, normal = 0.75, 1.15 // that share of normal errors is within so many standard deviations
	var sizes []float64
	for t := range rowsOf(rows) {
		if g.changes(t) {
			sizes = append(sizes, math.Abs(errors[t]))
		}
	}
	if sizes == nil {
		return 1
	}
	return max(quantile(sortedSample(sizes), share)/normal, g.quantum/2, negligible)
}
