package sdp

import (
	"context"
	"fmt"
	"math"
	"time"

	"lqtui/internal/dense"
	"lqtui/internal/par"
)

// Solve runs the interior-point method. The error is for a malformed or oversized problem only; the
// result's status tells how the solve went.
func Solve(ctx context.Context, p *Problem, settings Settings) (*Result, error) {
	settings, err := settings.withDefaults()
	if err != nil {
		return nil, err
	}
	if err := p.validate(); err != nil {
		return nil, err
	}
	s := newSolver(ctx, p, settings)
	if size, limit := s.schur.bytes(), settings.MaxFactorBytes; limit > 0 && size > limit {
		return nil, fmt.Errorf("%w: its Newton system needs %.1f GiB, over the limit of %.1f GiB", ErrInvalid,
			float64(size)/(1<<30), float64(limit)/(1<<30))
	}
	result := s.result(s.run())
	s.release()
	return result, nil
}

func (s *solver) run() Status {
	var step stepLengths
	for number := 0; ; number++ {
		if !s.move(step) {
			return s.stalledStatus()
		}
		now := s.measure(number, step)
		status, over := s.checkTermination(now)
		if over {
			return status
		}
		if !s.factorSchur() {
			return s.stalledStatus()
		}
		if number == 0 && s.findRedundant() && s.findNullRay() {
			return DualInfeasible
		}

		// Mehrotra's predictor-corrector; compare SDPT3's sqlpmain.m. The predictor aims at μ = 0, and
		// the reduction of μ that it achieves sets the corrector's centring.
		s.predictor()
		predicted := s.direction(1)
		s.corrector(s.centring(predicted) * s.mu)
		step = dampedStep(s.direction(stepSearchLimit))
	}
}

// solver is the state of one solve. Vectors over the unknowns hold each group, padded, at
// its offset.
type solver struct {
	problem  *Problem
	settings Settings
	done     <-chan struct{}
	began    time.Time

	cones  []cone
	schur  schur
	offset []int
	order  int // the sum of the inequalities' sizes

	c, y, dy, rhs []float64
	dualResidual  []float64 // A*(Z) − c
	// The primal residual stays a multiple of the starting one: S = C + A(y) − θ(C − S₀).
	theta      float64
	mu, dualCZ float64     // ⟨S, Z⟩/order and ⟨C, Z⟩
	refine     bool        // the Newton solves are inaccurate without refinement
	reduction  stepLengths // the fractions of the two residuals that a full step removes
	refinement refinement
	useQR      bool // the Cholesky factor has failed even as a preconditioner
	operator   dense.Mat

	progress progress
	chunks   []chunk
	scratch  []scratch
	team     par.Team
	storage  []storage
}

// storage is where one worker puts the cones that it builds.
type storage struct {
	// The adjoints lie apart, so that gathering them reads memory in order. The multipliers outlive the solve.
	iterate, adjoints, multipliers dense.Arena
}

// release hands on to later solves all the storage that the result does not need.
func (s *solver) release() {
	for i := range s.storage {
		s.storage[i].iterate.Release()
		s.storage[i].adjoints.Release()
	}
	for lane := range s.schur.storage {
		s.schur.storage[lane].Release()
	}
}

// chunk is a run of cones that one worker takes at a time, with the sums over them. Chunks
// do not depend on the number of cores, so neither does the result.
type chunk struct {
	from, to int
	failed   bool
	sz, cz   float64
	maxStep  maxStep
}

// scratch is one worker's temporary storage.
type scratch struct {
	a, b, c, d dense.Mat
	eigen      dense.Eigen
	batch      dense.Batch
	kronecker  dense.Kronecker
	slot       []int
	sums       chunk
	_          [64]byte // keeps workers off each other's cache lines
}

func newSolver(ctx context.Context, p *Problem, settings Settings) *solver {
	s := &solver{problem: p, settings: settings, done: ctx.Done(), began: time.Now(), theta: 1}
	s.offset = make([]int, len(p.Groups)+1)
	for g, group := range p.Groups {
		s.offset[g+1] = s.offset[g] + dense.Pad(len(group.Objective))
	}
	for _, v := range []*[]float64{&s.c, &s.y, &s.dy, &s.rhs, &s.dualResidual, &s.progress.y} {
		*v = make([]float64, s.offset[len(p.Groups)])
	}
	for g, group := range p.Groups {
		dense.Axpy(s.sense(), group.Objective, s.c[s.offset[g]:])
	}

	s.cones = make([]cone, len(p.LMIs))
	area := 0
	for _, l := range p.LMIs {
		s.order += l.Size
		area += dense.Pad(l.Size) * dense.Pad(l.Size)
	}
	total := s.divideIntoChunks()
	s.scratch = make([]scratch, par.Workers(max(len(s.chunks), 2), total))
	s.storage = make([]storage, len(s.scratch))
	for i := range s.storage {
		s.storage[i].iterate.Expect(coneMatrices * area / len(s.storage))
	}
	s.team.Do(len(s.scratch), len(s.chunks), func(worker, i int) {
		for j := s.chunks[i].from; j < s.chunks[i].to; j++ {
			s.cones[j].build(&s.storage[worker], s, &p.LMIs[j])
		}
	})
	s.start()
	s.schur.analyse(s)
	return s
}

const (
	// A cone of size n takes roughly coneOverheadFlops + coneFlopsPerCube·n³ operations in an iteration.
	coneOverheadFlops = 2000
	coneFlopsPerCube  = 20
	// coneMatrices is about how many matrices of its own size a cone keeps.
	coneMatrices = 11
	// chunkFlops is the work from which a chunk outweighs the cost of handing it to a worker.
	chunkFlops = 2e5
)

// divideIntoChunks shares the cones among chunks, and returns the estimated operations of them all.
// Small cones are factored dense.Lanes at a time, so a chunk of them ends with a whole batch.
func (s *solver) divideIntoChunks() (total float64) {
	pending := 0.0
	for j, l := range s.problem.LMIs {
		if pending == 0 {
			s.chunks = append(s.chunks, chunk{from: j})
		}
		last := &s.chunks[len(s.chunks)-1]
		last.to = j + 1
		flops := coneOverheadFlops + coneFlopsPerCube*math.Pow(float64(l.Size), 3)
		total += flops
		pending += flops
		endsBatch := (last.to-last.from)%dense.Lanes == 0 || l.Size > dense.LargestBatched
		if pending > chunkFlops && endsBatch {
			pending = 0
		}
	}
	return total
}

// sense turns the problem's objective into one to minimise.
func (s *solver) sense() float64 {
	if s.problem.Maximize {
		return -1
	}
	return 1
}

func (s *solver) cancelled() bool {
	select {
	case <-s.done:
		return true
	default:
		return false
	}
}

// eachCone calls f on every cone, in parallel, with its chunk's sums cleared beforehand.
func (s *solver) eachCone(f func(k *cone, sums *chunk, w *scratch)) {
	s.eachBatch(1, func(batch []cone, sums *chunk, w *scratch) { f(&batch[0], sums, w) })
}

// eachBatch is eachCone for up to so many neighbours of one size at a time.
func (s *solver) eachBatch(most int, f func(batch []cone, sums *chunk, w *scratch)) {
	s.team.Do(len(s.scratch), len(s.chunks), func(worker, i int) {
		w := &s.scratch[worker]
		sums := &w.sums
		*sums = chunk{from: s.chunks[i].from, to: s.chunks[i].to, failed: s.cancelled()}
		for j := sums.from; j < sums.to && !sums.failed; {
			end := j + 1
			for end < min(j+most, sums.to) && s.cones[end].size == s.cones[j].size {
				end++
			}
			for next := end; next < min(2*end-j, sums.to); next++ {
				s.cones[next].prefetch(most > 1)
			}
			f(s.cones[j:end], sums, w)
			j = end
		}
		s.chunks[i] = *sums
	})
}

// gather adds to v the given adjoint of every cone.
func (s *solver) gather(v []float64, which adjointSlot) {
	for j := range s.cones {
		for t := range s.cones[j].terms {
			s.cones[j].terms[t].scatter(v, which)
		}
	}
}

func norm(v []float64) float64 { return math.Sqrt(dense.Dot(v, v)) }
