// Package zoo has simulated lab plants with the dirt of real rigs, logs of them as people make them, and the PID to
// beat on each. Tests and benchmarks judge designs on these true plants. Everything is in the plant's own units.
package zoo

import "math"

// Plant is one rig.
type Plant struct {
	Name string
	// Rate gives dx/dt from the state and the inputs that Taps lists. Friction is 1, or 0 to find an equilibrium.
	Rate func(x, v []float64, friction float64) []float64
	Dt   float64
	// Measured lists the states that have a sensor. The first len(Step) of those have set points.
	Measured []int
	// X0 and U0 are the operating point.
	X0, U0    []float64
	Low, High float64
	// Amplitude is that of a test input, and Step a usual change of set point.
	Amplitude float64
	Step      []float64
	// Tau is the number of samples in a usual transient. It sizes logs and trials.
	Tau int
	// Noise is that of each sensor, and Quantum their resolution. Spikes is the share of samples with 40 times the
	// noise.
	Noise           []float64
	Quantum, Spikes float64
	// Drift is the deviation of the coloured disturbance at each input, and DriftPole its pole.
	Drift, DriftPole float64
	// PIDs has the loops for R, and those for R/30.
	PIDs [2][]Loop
	// Taps defaults to the first input, with no delay.
	Taps              []Tap
	Substeps, Samples int
	// Bound is how far an output can be from the operating point before the rig has crashed.
	Bound float64
	// Unstable says that the plant is always logged under its PID.
	Unstable bool
}

// Tap is an input, so many samples ago.
type Tap struct{ Input, Delay int }

// Loop is one loop of a PID, with its gains for one sample. Pole is that of the derivative's filter, and Weight that of
// the set point.
type Loop struct {
	Output, Input            int
	Kp, Ki, Kd, Pole, Weight float64
}

func one(v float64) []float64 { return []float64{v} }

func single(calm, brisk [5]float64) (pids [2][]Loop) {
	for i, g := range [][5]float64{calm, brisk} {
		pids[i] = []Loop{{0, 0, g[0], g[1], g[2], g[3], g[4]}}
	}
	return pids
}

// Plants lists them all. Each PID was tuned on the true linear plant, for the cost of [Plant.Trial], with a peak
// sensitivity of at most 2, or 3 if the plant is unstable.
func Plants() []*Plant {
	plants := []*Plant{{
		// rad, V: a 2,048-count encoder and dry friction
		Name: "servo", Dt: 0.01, Measured: []int{0}, X0: []float64{0, 0}, U0: one(0), Low: -10, High: 10, Amplitude: 2,
		Step: one(1), Tau: 25, Noise: one(0), Drift: 0.03, DriftPole: 0.95, Quantum: 2 * math.Pi / 2048, Substeps: 2,
		Samples: 2000, Bound: 1e4,
		Rate: func(x, v []float64, friction float64) []float64 {
			return []float64{x[1], (20*(v[0]-friction*0.15*math.Tanh(x[1]/0.1)) - x[1]) / 0.15}
		},
		PIDs: single([5]float64{3.35, 0.184, 17.7, 0.145, 0.482}, [5]float64{8.42, 0.263, 29.4, 0.000117, 0.87}),
	}, {
		// rad/s of the load, N m: a resonance at 63 rad/s with 2% damping
		Name: "two-mass", Dt: 0.005, Measured: []int{1}, X0: []float64{50, 50, 0}, U0: one(1), Low: -5, High: 5,
		Amplitude: 1, Step: one(5), Tau: 30, Noise: one(0.1), Drift: 0.03, DriftPole: 0.95, Taps: []Tap{{0, 1}},
		Rate: func(x, v []float64, _ float64) []float64 {
			torque := 20*x[2] + 0.0126*(x[0]-x[1])
			return []float64{(v[0] - torque - 0.01*x[0]) / 0.01, (torque - 0.01*x[1]) / 0.01, x[0] - x[1]}
		},
		PIDs: single([5]float64{0.0367, 0.000695, 0.00651, 0.27, 1.41},
			[5]float64{0.0388, 0.00164, 0.000506, 5.88e-07, 1.5}),
	}, {
		// °C, %: 16 s of dead time, and a room that drifts by 1 °C
		Name: "thermal", Dt: 2, Measured: []int{1}, X0: []float64{45, 45}, U0: one(40), High: 100, Amplitude: 20,
		Step: one(5), Tau: 60, Noise: one(0.05), Drift: 1.7, DriftPole: 0.999, Quantum: 0.1, Taps: []Tap{{0, 8}},
		Samples: 2000,
		Rate: func(x, v []float64, _ float64) []float64 {
			return []float64{(0.6*v[0] + 21 - x[0]) / 150, (x[0] - x[1]) / 20}
		},
		PIDs: single([5]float64{3.52, 0.0394, 27.7, 0.902, 0.956}, [5]float64{9.12, 0.0395, 77.6, 0.635, 1.09}),
	}, {
		// cm, V: Johansson's quadruple tank, in its non-minimum-phase setting
		Name: "quad-tank", Dt: 5, Measured: []int{0, 1}, X0: []float64{12.6, 13, 4.8, 4.9}, U0: []float64{3.15, 3.15},
		High: 10, Amplitude: 0.6, Step: []float64{1, -0.5}, Tau: 60, Noise: []float64{0.05, 0.05}, Drift: 0.02,
		DriftPole: 0.98, Taps: []Tap{{0, 0}, {1, 0}}, Samples: 1500,
		Rate: func(x, v []float64, _ float64) []float64 {
			q := []float64{0.071, 0.057, 0.071, 0.057}
			for i, level := range x {
				q[i] *= math.Sqrt(1962 * max(level, 0))
			}
			return []float64{
				(q[2] - q[0] + 0.43*3.14*v[0]) / 28, (q[3] - q[1] + 0.34*3.29*v[1]) / 32,
				(0.66*3.29*v[1] - q[2]) / 28, (0.57*3.14*v[0] - q[3]) / 32,
			}
		},
		PIDs: [2][]Loop{
			{{0, 1, 0.291, 0.0101, 1.36, 0.953, 1.5}, {1, 0, 0.278, 0.00936, 0.00773, 0.359, 1.5}},
			{{0, 1, 0.435, 0.00924, 4.54, 0.855, 1.5}, {1, 0, 0.32, 0.00921, 0.0101, 0.29, 1.5}},
		},
	}, {
		// mm of gap, A
		Name: "maglev", Dt: 0.002, Measured: []int{0}, X0: []float64{10, 0, 1}, U0: one(1), High: 3, Amplitude: 0.2,
		Step: one(1), Tau: 30, Noise: one(0.01), Drift: 0.003, DriftPole: 0.95, Samples: 5000, Bound: 6, Unstable: true,
		Rate: func(x, v []float64, _ float64) []float64 {
			pull := 10 * x[2] / max(x[0], 1)
			return []float64{x[1], 9810 * (1 - pull*pull), (v[0] - x[2]) / 0.005}
		},
		PIDs: single([5]float64{-0.229, -0.00251, -2.25, 0.482, 0.403}, [5]float64{
			-0.251, -0.00161, -2.64, 0.442, 0.564,
		}),
	}, {
		// m and rad from upright, V: a pendulum on a cart, with two encoders and dry friction
		Name: "pendulum", Dt: 0.01, Measured: []int{0, 1}, X0: make([]float64, 4), U0: one(0), Low: -10, High: 10,
		Amplitude: 2, Step: one(0.1), Tau: 80, Noise: []float64{0, 0}, Drift: 0.05, DriftPole: 0.9, Quantum: 5e-4,
		Samples: 4000, Bound: 0.6, Unstable: true,
		Rate: func(x, v []float64, friction float64) []float64 {
			s, c := math.Sincos(x[1])
			force := 1.7*v[0] - 7.7*x[2] - friction*0.1*math.Tanh(x[2]/0.02)
			a := (force + 0.2*s*(0.33*x[3]*x[3]-0.75*9.81*c)) / (1.1 - 0.15*c*c)
			return []float64{x[2], x[3], a, (9.81*s-a*c)/0.44 - 0.05*x[3]}
		},
		PIDs: [2][]Loop{
			{{0, 0, -38.1, -0.281, -2520, 0.954, 0.406}, {1, 0, -122, 0, -293, 0.556, 1.5}},
			{{0, 0, -93.1, -0.258, -5850, 0.953, 0.825}, {1, 0, -288, 0, -545, 0.335, 1.5}},
		},
	}, {
		// l/min, %: a flow loop whose meter spikes once in 200 samples
		Name: "spiky", Dt: 0.1, Measured: []int{0}, X0: []float64{40, 40}, U0: one(50), High: 100, Amplitude: 10,
		Step: one(5), Tau: 25, Noise: one(0.1), Drift: 0.5, DriftPole: 0.98, Taps: []Tap{{0, 3}}, Samples: 2000,
		Spikes: 0.005,
		Rate: func(x, v []float64, _ float64) []float64 {
			return []float64{(x[1] - x[0]) / 2, (0.8*v[0] - x[1]) / 0.7}
		},
		PIDs: single([5]float64{1.2, 0.0305, 1.55, 0.956, 1.5}, [5]float64{3.52, 0.0261, 11.7, 0.795, 1.27}),
	}}
	for _, p := range plants {
		p.complete()
	}
	return plants
}
