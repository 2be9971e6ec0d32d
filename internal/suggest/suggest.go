// Package suggest helps to word errors about mistyped names.
package suggest

import "strings"

// Nearest returns the candidate that takes the fewest edits to reach from word, ignoring
// letter case, and whether it is near enough to be a likely slip.
func Nearest(word string, candidates []string) (nearest string, likely bool) {
	typed := []rune(strings.ToLower(word))
	typed = typed[:min(len(typed), 64)]
	least := -1
	for _, c := range candidates {
		if d := distance(typed, []rune(strings.ToLower(c))); least < 0 || d < least {
			nearest, least = c, d
		}
	}
	return nearest, least >= 0 && least <= (len(typed)+1)/3
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b []rune) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, last, row = last, row, older
		row[0] = i + 1
		for j := range b {
			replace := last[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, last[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
