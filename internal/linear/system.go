package linear

import "gonum.org/v1/gonum/mat"

// System is a plant or a control law. Its matrices repeat, so one of each is a time-invariant system.
type System struct {
	Layout
	// Out takes [z; u] to y(k+1) for a plant. For a law it takes z to u(k).
	Out []*mat.Dense
	// Next takes [z; u] to own(k+1). It is nil if there are no own states.
	Next []*mat.Dense
	// First takes the first measurement to the input that has been held until then, and then to the first own states.
	// Rows that it lacks are zero, and it may be nil.
	First *mat.Dense
	// Disturbances is the number of a law's last measured signals that come from outside the loop.
	Disturbances int
}

// PlantOf reads matrices [A B] as a plant. Their state begins as the layout says, and the rest of it is its own.
func PlantOf(layout Layout, matrices []*mat.Dense) System {
	size, width := matrices[0].Dims()
	layout.Own = size - layout.FirstOwn()
	s := System{Layout: layout}
	for _, e := range matrices {
		s.Out = append(s.Out, e.Slice(0, layout.States, 0, width).(*mat.Dense))
		if layout.Own > 0 {
			s.Next = append(s.Next, e.Slice(layout.FirstOwn(), size, 0, width).(*mat.Dense))
		}
	}
	return s
}

// Cycle is the system with its first so many steps repeating for ever.
func (s System) Cycle(period int) System {
	s.Out, s.Next = s.Out[:min(period, len(s.Out))], s.Next[:min(period, len(s.Next))]
	return s
}

// Matrices gives a plant's [A B] for the state z.
func (s System) Matrices() []*mat.Dense {
	if s.Size() == s.States {
		return s.Out
	}
	return s.MatricesWithin(s.Layout, len(s.Out))
}

// MatricesWithin is [System.Matrices] for so many steps, and for a layout that holds the plant's own. The rows for
// any further own states are zero.
func (s System) MatricesWithin(larger Layout, steps int) []*mat.Dense {
	positions, matrices := s.Within(larger, 0), make([]*mat.Dense, steps)
	for k := range matrices {
		matrices[k] = larger.Shifts()
		scatter(matrices[k], 0, s.Out, k, positions)
		scatter(matrices[k], larger.FirstOwn(), s.Next, k, positions)
	}
	return matrices
}

// scatter copies step k of a series into some rows of dst, with its columns at the given positions.
func scatter(dst *mat.Dense, firstRow int, series []*mat.Dense, k int, positions []int) {
	if len(series) == 0 {
		return
	}
	from := series[k%len(series)]
	for i := range from.RawMatrix().Rows {
		row := dst.RawRowView(firstRow + i)
		for j, v := range from.RawRowView(i) {
			row[positions[j]] = v
		}
	}
}

// Loop is one period of a plant under a law. They share the past samples, and the plant's own states come first.
type Loop struct {
	Layout
	// Plant holds [A B] and Gains the K of u = Kz, for each step.
	Plant, Gains []*mat.Dense
}

// Close joins a law to a plant, for the first so many steps. A disturbance lasts one step there, so that it adds no
// pole.
func Close(plant, law System, period int) Loop {
	l := Loop{Layout: Layout{
		States: plant.States, Inputs: plant.Inputs, PastStates: max(plant.PastStates, law.PastStates),
		PastInputs: max(plant.PastInputs, law.PastInputs), Own: plant.Own + law.Own,
	}}
	l.Plant = plant.MatricesWithin(l.Layout, period)
	positions := law.Within(l.Layout, plant.Own)
	for k, e := range l.Plant {
		scatter(e, l.FirstOwn()+plant.Own, law.Next, k, positions)
		for i := l.States - law.Disturbances; i < l.States; i++ {
			clear(e.RawRowView(i))
		}
		l.Gains = append(l.Gains, mat.NewDense(l.Inputs, l.Size(), nil))
		scatter(l.Gains[k], 0, law.Out, k, positions)
	}
	return l
}

// Memory gives the rows that take a law's [z; u] to all of z(k+1) but the measured signals, at step k.
func (s System) Memory(k int) *mat.Dense {
	e := s.Shifts()
	scatter(e, s.FirstOwn(), s.Next, k, s.Within(s.Layout, 0))
	return e.Slice(s.States, s.Size(), 0, s.Size()+s.Inputs).(*mat.Dense)
}
