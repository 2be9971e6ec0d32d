package export

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"lqtui/sessions/report"
)

// writeCSV writes one header line and a row for each k. The verdict, the sign and the status are in the
// first heading, since no kind of comment line suits NumPy, pandas and MATLAB alike.
func writeCSV(w io.Writer, c *controller) error {
	task := c.task()
	return writeTable(w, c.headings(), c.horizon, func(k int) [][]float64 {
		groups := slices.Concat(report.Rows(c.Controller.Gain(k)), c.centerCells(k))
		if task.XTarget != nil {
			groups = append(groups, task.XTarget[k], task.UTarget[k])
		}
		return append(groups, task.UMin, task.UMax, task.XMin, task.XMax, task.Turns)
	})
}

// writeTable writes a line for each step: k, and that step's numbers.
func writeTable(w io.Writer, headings []string, steps int, numbers func(k int) [][]float64) error {
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, strings.Join(headings, ","))
	var line []byte
	for k := range steps {
		line = strconv.AppendInt(line[:0], int64(k), 10)
		for _, v := range slices.Concat(numbers(k)...) {
			line = strconv.AppendFloat(append(line, ','), v, 'g', -1, 64)
		}
		if _, err := out.Write(append(line, '\n')); err != nil {
			return err
		}
	}
	return out.Flush()
}

// firstHeading heads the column of k with the verdict, and then with what the numbers mean.
func (c *controller) firstHeading(meaning string) string {
	var sentences []string
	for _, ground := range c.grounds() {
		sentences = append(sentences, ground.name+": "+plainCell(ground.text))
	}
	return "k (" + strings.Join(append(sentences, meaning), ". ") + ")"
}

// plainCell leaves out of a sentence every separator, quote and comment mark, and sets each equals sign apart, so
// that it begins no formula.
func plainCell(text string) string {
	words := strings.FieldsFunc(strings.ReplaceAll(text, "; ", ". "), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(".:%()[]{}/_=-−±×", r)
	})
	for i, word := range words {
		if word != "=" {
			words[i] = strings.ReplaceAll(word, "=", " = ")
		}
	}
	return strings.Join(words, " ")
}

// headings never begin with a signal's name, so no spreadsheet takes one for a formula.
func (c *controller) headings() []string {
	states, inputs := columnNames(c.states), columnNames(c.inputs)
	sign := report.Convention
	if c.kind != origin {
		sign += " about x_bar and u_bar"
	}
	if c.Controller.Periodic {
		sign += " with the rows repeating for ever"
	}
	meaning := sign + ": " + plainCell(c.statusForPeople())
	if c.feedback.Observer != nil {
		meaning += ". K also acts on an observer that only the other formats hold"
	}
	headings := slices.Concat([]string{c.firstHeading(meaning)},
		entryHeadings("K", inputs, c.feedback.Names(states, inputs)), c.centerHeadings())
	if c.targeted != nil {
		headings = slices.Concat(headings, vectorHeadings("x_target", states), vectorHeadings("u_target", inputs))
	}
	if c.Controller.Limits != nil {
		headings = slices.Concat(headings, vectorHeadings("u_min", inputs), vectorHeadings("u_max", inputs))
	}
	if c.stateLimits != nil {
		headings = slices.Concat(headings, vectorHeadings("x_min", states), vectorHeadings("x_max", states))
	}
	if c.feedback.Turns != nil {
		headings = append(headings, vectorHeadings("turns", states)...)
	}
	return headings
}

func vectorHeadings(vector string, entries []string) []string {
	return each(entries, func(entry string) string { return vector + "[" + entry + "]" })
}

// entryHeadings names the entries of a matrix, row by row.
func entryHeadings(matrix string, rows, cols []string) []string {
	var headings []string
	for _, row := range rows {
		for _, col := range cols {
			headings = append(headings, matrix+"["+row+"]["+col+"]")
		}
	}
	return headings
}

// centerHeadings and centerCells are empty if x̄ and ū are zero.
func (c *controller) centerHeadings() []string {
	if c.kind == origin {
		return nil
	}
	return append(vectorHeadings("x_bar", columnNames(c.states)), vectorHeadings("u_bar", columnNames(c.inputs))...)
}

func (c *controller) centerCells(k int) [][]float64 {
	if c.kind == origin {
		return nil
	}
	return [][]float64{c.center(k).X, c.center(k).U}
}

// columnNames keeps only letters and digits, so that no choice of separator, quote or comment
// mark can split a heading. The names stay distinct.
func columnNames(names []string) []string {
	var plain []string
	for i, name := range names {
		name = strings.Join(strings.FieldsFunc(name, func(r rune) bool {
			return !unicode.IsLetter(r) && !unicode.IsDigit(r)
		}), "_")
		for name == "" || slices.Contains(plain, name) {
			name += "_" + strconv.Itoa(i+1)
		}
		plain = append(plain, name)
	}
	return plain
}
