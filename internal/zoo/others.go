package zoo

import "math"

// Others lists plants that no default or threshold was chosen on. Each PID was tuned for the cost of [Plant.Trial]
// itself, among those that bear twice their gain.
func Others() []*Plant {
	plants := []*Plant{{
		// °C, %: a slow oven, sampled far faster than it needs
		Name: "oven", Dt: 1, Measured: []int{2}, X0: []float64{180, 180, 180}, U0: one(40), High: 100, Amplitude: 15,
		Step: one(10), Tau: 150, Noise: one(0.15), Drift: 0.8, DriftPole: 0.995, Taps: []Tap{{0, 12}}, Samples: 5000,
		Rate: func(x, v []float64, _ float64) []float64 {
			return []float64{(4*v[0] + 20 - x[0]) / 400, (x[0] - x[1]) / 45, (x[1] - x[2]) / 12}
		},
		PIDs: single([5]float64{1.14, 0.00287, 42.9, 0.964, 0.922},
			[5]float64{3.34, 0.00548, 116, 0.89, 0.975}),
	}, {
		// cm, kg/s: a boiler drum, whose level first falls when more water is fed
		Name: "drum", Dt: 1, Measured: []int{2}, X0: []float64{0, 0, 0}, U0: one(0), Low: -10, High: 10, Amplitude: 2,
		Step: one(3), Tau: 50, Noise: one(0.08), Drift: 0.1, DriftPole: 0.97, Taps: []Tap{{0, 2}},
		Rate: func(x, v []float64, _ float64) []float64 {
			return []float64{(v[0] - x[0]) / 3, (x[0] - x[1]) / 8, 0.05*x[0] - 0.7*(x[0]-x[1])/8}
		},
		PIDs: single([5]float64{0.61, 0.00513, 1.72, 0.941, 0.583},
			[5]float64{1.03, 0.00677, 7.04, 0.678, 0.83}),
	}, {
		// m, rad: a ball on a beam that a servo tilts
		Name: "ball", Dt: 0.02, Measured: []int{0}, X0: []float64{0, 0, 0}, U0: one(0), Low: -0.3, High: 0.3,
		Amplitude: 0.1, Step: one(0.1), Tau: 40, Noise: one(0.001), Drift: 0.001, DriftPole: 0.95, Bound: 1,
		Unstable: true,
		Rate: func(x, v []float64, friction float64) []float64 {
			return []float64{x[1], 7*math.Sin(x[2]) - friction*0.005*math.Tanh(x[1]/0.02), (v[0] - x[2]) / 0.08}
		},
		PIDs: single([5]float64{0.758, 0.00798, 21.8, 0.83, 0.688},
			[5]float64{2.47, 0.0208, 43.1, 0.629, 0.875}),
	}, {
		// %, t/h: the moisture at the end of a belt, three lags after the feed
		Name: "belt", Dt: 1, Measured: []int{0}, X0: one(12), U0: one(30), High: 60, Amplitude: 5, Step: one(1),
		Tau:   150,
		Noise: one(0.05), Drift: 0.3, DriftPole: 0.995, Taps: []Tap{{0, 120}}, Samples: 6000,
		Rate: func(x, v []float64, _ float64) []float64 { return []float64{(0.4*v[0] - x[0]) / 40} },
		PIDs: single([5]float64{1.37, 0.0104, 30.6, 0.943, 1.5},
			[5]float64{1.47, 0.0104, 40.8, 0.815, 1.5}),
	}, {
		// %, lb/min: Wood and Berry's distillation column, with a dead time of its own on each path
		Name: "column", Dt: 1, Measured: []int{0, 1}, X0: make([]float64, 4), U0: []float64{0, 0}, Low: -1, High: 1,
		Amplitude: 0.1, Step: []float64{0.5, 0.2}, Tau: 30, Noise: []float64{0.02, 0.02}, Drift: 0.003, DriftPole: 0.95,
		Taps: []Tap{{0, 1}, {1, 3}, {0, 7}, {1, 3}},
		Rate: func(x, v []float64, _ float64) []float64 {
			top, bottom := (-18.9*v[1]-x[2])/21, (-19.4*v[3]-x[3])/14.4
			return []float64{(12.8*v[0]-x[0]+x[2])/16.7 + top, (6.6*v[2]-x[1]+x[3])/10.9 + bottom, top, bottom}
		},
		PIDs: [2][]Loop{
			{{0, 0, 0.105, 0.00606, 0.00139, 0.756, 1.49}, {1, 1, -0.103, -0.00337, -0.0782, 0.707, 0.648}},
			{{0, 0, 0.276, 0.00757, 0.00366, 0.154, 1.24}, {1, 1, -0.0831, -0.00439, -0.217, 0.308, 0.243}},
		},
	}}
	for _, p := range plants {
		p.complete()
	}
	return plants
}
