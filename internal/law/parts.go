package law

import "fmt"

// Part is an optional part of a [Feedback]. Each has a template of its name in every exported language.
type Part string

// Footprint is about what a law's C export takes on a microcontroller in single precision, in bytes.
type Footprint struct {
	Flash int `json:"flash_bytes"`
	RAM   int `json:"ram_bytes"`
}

// Uno is what an Arduino Uno has left beside its boot loader.
var Uno = Footprint{Flash: 32256, RAM: 2048}

// Fits reports whether there is room on a board.
func (f Footprint) Fits(board Footprint) bool { return f.Flash <= board.Flash && f.RAM <= board.RAM }

func (f Footprint) String() string {
	size := func(bytes int) string {
		if bytes < 1000 {
			return fmt.Sprintf("%d B", bytes)
		}
		return fmt.Sprintf("%.1f kB", float64(bytes)/1000)
	}
	return size(f.Flash) + " of flash and " + size(f.RAM) + " of RAM"
}

// size is what a part adds to an export: bytes of code as avr-gcc makes it, and numbers in tables and in memory.
type size struct{ code, tables, memory int }

type sizedPart struct {
	Part
	present bool
	size
}

// parts lists them in the order in which they act in a step.
func (f *Feedback) parts() []sizedPart {
	n, m, steps, sums, aims := f.States, f.Inputs, len(f.Gains), len(f.Sums.States), f.SetPoint.Aims()
	z, angles, observed, taps, watched := f.Layout().Size(), len(f.Angles()), f.Observer.Size(), 0, 0
	if observed > 0 {
		taps = len(f.Observer.Taps())
	}
	if sums+angles > 0 {
		watched = n
	}
	return []sizedPart{
		{"limits", f.Limits != nil, size{code: 200, tables: 2 * m}},
		{"spare", len(f.SetPoint.Spare()) > 0, size{code: 500, tables: m * (aims + z), memory: m}},
		{"setpoint", f.SetPoint != nil, size{code: 350, tables: aims * (1 + steps*(m+watched)), memory: 2 * aims}},
		{"angles", angles > 0, size{code: 900 + 400*angles, tables: angles * z}},
		{"observer", observed > 0, size{code: 550 + 24*taps, tables: observed * (taps + 2*(n+m)), memory: taps + m}},
		{"sums", sums > 0, size{code: 550 + 250*sums, tables: steps * sums * m, memory: sums + 3}},
		{"history", f.PastStates+f.PastInputs > 0, size{code: 500, tables: m * n}},
	}
}

// Parts lists those that the law has.
func (f *Feedback) Parts() []Part {
	var parts []Part
	for _, p := range f.parts() {
		if p.present {
			parts = append(parts, p.Part)
		}
	}
	return parts
}

// Footprint includes the arithmetic of a processor that has none for floating point, and the stack.
func (f *Feedback) Footprint() Footprint {
	const bytesEach, arithmeticAndGain, frames = 4, 3100, 110
	n, m, z := f.States, f.Inputs, f.Layout().Size()
	nominal := min(len(f.Gains), max(1, len(f.Nominal.X)/n))
	total := size{code: arithmeticAndGain, tables: len(f.Gains)*m*z + nominal*(n+m), memory: z + n + 4*m}
	for _, p := range f.parts() {
		if p.present {
			total = size{total.code + p.code, total.tables + p.tables, total.memory + p.memory}
		}
	}
	return Footprint{Flash: total.code + bytesEach*total.tables, RAM: frames + bytesEach*total.memory}
}
