package sdpa

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"lqtui/core/sdp"
)

// Write writes a program with the given comment lines, at full precision. The format only
// minimises, so a problem to maximise has its objective negated.
func Write(w io.Writer, p *sdp.Problem, comments ...string) error {
	out := bufio.NewWriter(w)
	for _, comment := range comments {
		for line := range strings.SplitSeq(comment, "\n") {
			writeComment(out, line)
		}
	}
	fmt.Fprintf(out, "%d\n%d\n", p.Unknowns(), len(p.LMIs))
	for _, l := range p.LMIs {
		fmt.Fprintf(out, "%d ", l.Size)
	}
	fmt.Fprintln(out)
	first := []int{1}
	for g, group := range p.Groups {
		first = append(first, first[g]+len(group.Objective))
		for _, c := range group.Objective {
			if p.Maximize {
				c = 0 - c
			}
			fmt.Fprintf(out, "%v ", c)
		}
	}
	fmt.Fprintln(out)
	for j, l := range p.LMIs {
		for r := 0; r < l.Size && l.Constant != nil; r++ {
			for c := r; c < l.Size; c++ {
				if v := l.Constant.At(r, c); v != 0 {
					fmt.Fprintf(out, "0 %d %d %d %v\n", j+1, r+1, c+1, -v)
				}
			}
		}
		for _, e := range merged(p.Expanded(l)) {
			fmt.Fprintf(out, "%d %d %d %d %v\n", first[e.Group]+e.Index, j+1, e.Row+1, e.Col+1, e.Value)
		}
	}
	return out.Flush()
}

// writeComment folds a long line, since SDPA takes all after a comment's 255th byte for data.
func writeComment(out *bufio.Writer, line string) {
	const longest = 200
	for len(line) > longest {
		end := strings.LastIndexByte(line[:longest], ' ')
		if end < 1 {
			for end = longest; end > longest-utf8.UTFMax && !utf8.RuneStart(line[end]); {
				end--
			}
		}
		fmt.Fprintf(out, "* %s\n", line[:end])
		line = line[end:]
	}
	fmt.Fprintf(out, "* %s\n", line)
}

// merged sums the entries that share a place, since readers of the format do not.
func merged(entries []sdp.Entry) []sdp.Entry {
	index, sums := make(map[sdp.Entry]int, len(entries)), entries[:0]
	for _, e := range entries {
		place := e
		place.Value = 0
		if i, found := index[place]; found {
			sums[i].Value += e.Value
			continue
		}
		index[place], sums = len(sums), append(sums, e)
	}
	return sums
}
