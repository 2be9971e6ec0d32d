package sim

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"lqtui/core/ident"
	"lqtui/core/lq"
	"lqtui/internal/linear"
)

// Testbed is where experiments run. The states that it returns are as measured, and are good
// until the next call.
type Testbed interface {
	// Reset begins an experiment as near to the proposed state as it can.
	Reset(ctx context.Context, experiment int, x []float64) ([]float64, error)
	// Step applies an input at step k.
	Step(ctx context.Context, k int, u []float64) ([]float64, error)
}

// Simulator is a [Testbed] for a [Plant].
type Simulator struct {
	Plant Plant
	// Noise, if given, is the standard deviation on each measured state.
	Noise []float64
	// Disturbance, if given, is the standard deviation of what is added to each of the plant's states in a step.
	Disturbance []float64
	// Hidden is the number of the plant's last states that are not measured. They begin each experiment at zero.
	Hidden int
	Seed   uint64

	experiment            int
	state, next, measured []float64
	random                stream
}

// Reset begins an experiment at exactly x.
func (s *Simulator) Reset(ctx context.Context, experiment int, x []float64) ([]float64, error) {
	s.Resume(experiment, slices.Concat(x, make([]float64, s.Hidden)))
	return s.measure(0), ctx.Err()
}

// Resume goes on with an experiment from its true state.
func (s *Simulator) Resume(experiment int, state []float64) {
	s.experiment, s.state, s.next = experiment, slices.Clone(state), make([]float64, len(state))
}

// State returns the true state, which noise hides from the records.
func (s *Simulator) State() []float64 { return slices.Clone(s.state) }

// Step applies an input at step k.
func (s *Simulator) Step(ctx context.Context, k int, u []float64) ([]float64, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := s.Plant.Step(k, s.state, u, s.next); err != nil {
		return nil, err
	}
	s.state, s.next = s.next, s.state
	if len(s.Disturbance) > 0 {
		random := s.random.at(s.Seed, forDisturbance, s.experiment, k)
		for i, sigma := range s.Disturbance {
			s.state[i] += sigma * random.NormFloat64()
		}
	}
	return s.measure(k + 1), nil
}

func (s *Simulator) measure(k int) []float64 {
	s.measured = append(s.measured[:0], s.state[:len(s.state)-s.Hidden]...)
	if len(s.Noise) > 0 {
		random := s.random.at(s.Seed, forNoise, s.experiment, k)
		for i, sigma := range s.Noise {
			s.measured[i] += sigma * random.NormFloat64()
		}
	}
	return s.measured
}

// stream gives random numbers that depend on their place alone, so an experiment is the
// same whether it runs in one go or step by step, before another or after it.
type stream struct {
	source rand.PCG
	random *rand.Rand
}

type purpose uint64

const (
	forNoise purpose = iota + 1
	forStart
	forInput
	forShape
	forSigns
	forDisturbance
)

func (s *stream) at(seed uint64, use purpose, experiment, k int) *rand.Rand {
	first := scramble(scramble(scramble(seed)+uint64(use)) + uint64(experiment))
	s.source.Seed(first, scramble(first+uint64(k)))
	if s.random == nil {
		s.random = rand.New(&s.source)
	}
	return s.random
}

// scramble is the finaliser of SplitMix64.
func scramble(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Replica is a [Testbed] on which a fitted model stands in for the plant. It leaves out the constant term.
type Replica struct {
	Predictor *ident.Predictor
	// Center is what the model's signals deviate from.
	Center lq.Motion

	bed linear.Bed
}

// Reset begins an experiment with the model at rest at x.
func (r *Replica) Reset(ctx context.Context, number int, x []float64) ([]float64, error) {
	r.bed = linear.Bed{Plant: r.Predictor.System(), Center: r.Center}
	return r.bed.Reset(ctx, number, x)
}

// Step applies an input at step k.
func (r *Replica) Step(ctx context.Context, k int, u []float64) ([]float64, error) {
	x, err := r.bed.Step(ctx, k, u)
	return x, cmp.Or(err, inRange(x))
}
