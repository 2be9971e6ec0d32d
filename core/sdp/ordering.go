package sdp

import (
	"slices"

	"lqtui/internal/dense"
	"lqtui/internal/par"
)

// schur is the block-sparse Cholesky factor of the Schur complement, one block row for
// each group, in elimination order.
type schur struct {
	// storage holds the rows of each lane.
	storage  [3]dense.Arena
	rows     []blockRow
	position []int // of each group among the rows
	// Rows [0, split[0]) and [split[0], split[1]) share no block, so these two lanes run
	// side by side. The rows after them join the two.
	split   [2]int
	workers int
	team    *par.Team
}

type blockRow struct {
	offset, count int // of the group's unknowns in a vector
	uses          []use
	later         []block // the blocks right of the diagonal, in elimination order
	earlier       []block // this row's blocks in the rows above
	m             dense.Mat
	v, floor      []float64
	redundant     []int // the unknowns that depend on earlier ones
}

// use is an appearance of a group in a cone.
type use struct{ cone, term int }

// block is a block of the factor: the other row involved, and the column at which the
// block starts in the upper of the two.
type block struct{ row, column int }

// column is where the block for a later row starts.
func (r *blockRow) column(row int) int {
	i, _ := slices.BinarySearchFunc(r.later, row, func(b block, row int) int { return b.row - row })
	return r.later[i].column
}

// analyse orders the groups and lays out the factor, fill included.
func (f *schur) analyse(s *solver) {
	uses := make([][]use, len(s.problem.Groups))
	for j := range s.cones {
		for t := range s.cones[j].terms {
			g := s.cones[j].terms[t].group
			uses[g] = append(uses[g], use{j, t})
		}
	}
	order := f.order(s.cones, uses)
	f.team = &s.team
	f.position, f.rows, f.workers = make([]int, len(order)), make([]blockRow, len(order)), min(2, len(s.scratch))
	for i, g := range order {
		f.position[g] = i
		f.rows[i] = blockRow{offset: s.offset[g], count: len(s.problem.Groups[g].Objective), uses: uses[g]}
	}

	var later []int
	for i := range f.rows {
		r := &f.rows[i]
		later = later[:0]
		for _, u := range r.uses {
			for t := range s.cones[u.cone].terms {
				later = append(later, f.position[s.cones[u.cone].terms[t].group])
			}
		}
		for _, above := range r.earlier {
			for _, b := range f.rows[above.row].later {
				later = append(later, b.row)
			}
		}
		slices.Sort(later)
		width := dense.Pad(r.count)
		for _, row := range slices.Compact(later) {
			if row > i {
				r.later = append(r.later, block{row, width})
				f.rows[row].earlier = append(f.rows[row].earlier, block{i, width})
				width += dense.Pad(f.rows[row].count)
			}
		}
		r.m.Rows, r.m.Cols = dense.Pad(r.count), width
	}
	for lane := range f.split {
		f.storage[lane].Expect(int(f.bytes() / 8 / 2))
	}
}

// hubUses is the number of inequalities up to which a group never counts as a hub. It keeps the
// groups of a short chain, each of which is in most of its few inequalities, in their order.
const hubUses = 4

// order chooses the order of elimination. It sorts the groups into breadth-first levels from one end
// of the graph, which a first search finds; compare pseudo_peripheral_node in NetworkX. It then takes
// the near half forwards, the far half backwards and the middle level last, so a chain has no fill-in.
// Nor has a star, because a hub, which is a group in most of the inequalities, goes after all others.
func (f *schur) order(cones []cone, uses [][]use) []int {
	found, _ := breadthFirst(cones, uses, 0)
	found, level := breadthFirst(cones, uses, found[len(found)-1])
	middle := level[found[len(found)/2]]
	var near, far, joint, hubs []int
	for _, g := range found {
		switch {
		case len(uses[g]) > max(hubUses, len(cones)/2):
			hubs = append(hubs, g)
		case level[g] < middle:
			near = append(near, g)
		case level[g] > middle:
			far = append(far, g)
		default:
			joint = append(joint, g)
		}
	}
	slices.Reverse(far)
	f.split = [2]int{len(near), len(near) + len(far)}
	return slices.Concat(near, far, joint, hubs)
}

// breadthFirst lists all groups by distance from the first, one component after another.
func breadthFirst(cones []cone, uses [][]use, first int) (found, level []int) {
	found, level = append(make([]int, 0, len(uses)), first), make([]int, len(uses))
	level[first] = 1
	seen := make([]bool, len(cones))
	unreached := 0
	for i := range uses {
		if i == len(found) {
			for level[unreached] != 0 {
				unreached++
			}
			level[unreached] = level[found[i-1]] + 1
			found = append(found, unreached)
		}
		for _, u := range uses[found[i]] {
			if seen[u.cone] {
				continue
			}
			seen[u.cone] = true
			for t := range cones[u.cone].terms {
				if g := cones[u.cone].terms[t].group; level[g] == 0 {
					level[g] = level[found[i]] + 1
					found = append(found, g)
				}
			}
		}
	}
	return found, level
}

// lane is the range of rows in lane 0 or 1, or for 2 the joint.
func (f *schur) lane(i int) (from, to int) {
	bounds := [...]int{0, f.split[0], f.split[1], len(f.rows)}
	return bounds[i], bounds[i+1]
}

// bytes is the size of the factor.
func (f *schur) bytes() int64 {
	var size int64
	for i := range f.rows {
		size += 8 * int64(f.rows[i].m.Rows) * int64(f.rows[i].m.Cols)
	}
	return size
}
