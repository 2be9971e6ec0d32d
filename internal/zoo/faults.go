package zoo

import (
	"math/rand/v2"
	"slices"
)

// These are faults of a log that the plant does not have when the controller runs. Each leaves the record as it is.

// WithDropouts has three readings of the first output at zero.
func (r Record) WithDropouts(seed uint64) Record {
	random := rand.New(rand.NewPCG(seed, 0xd0))
	r.Y = cloneRows(r.Y)
	for range 3 {
		r.Y[random.IntN(len(r.Y))][0] = 0
	}
	return r
}

// WithClippedSensor has the highest quarter of the first output's readings cut off.
func (r Record) WithClippedSensor() Record {
	var readings []float64
	for _, y := range r.Y {
		readings = append(readings, y[0])
	}
	slices.Sort(readings)
	r.Y = cloneRows(r.Y)
	for _, y := range r.Y {
		y[0] = min(y[0], readings[3*len(readings)/4])
	}
	return r
}

// WithLateInput has the inputs logged a row late.
func (r Record) WithLateInput() Record {
	r.U = slices.Concat(r.U[:1], r.U[:len(r.U)-1])
	return r
}

func cloneRows(rows [][]float64) [][]float64 {
	rows = slices.Clone(rows)
	for k, row := range rows {
		rows[k] = slices.Clone(row)
	}
	return rows
}
