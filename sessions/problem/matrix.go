package problem

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Matrix is a grid of expressions, row by row.
type Matrix struct {
	Rows, Cols int
	Cells      []string
}

// At returns the expression in a cell.
func (m Matrix) At(row, col int) string { return m.Cells[row*m.Cols+col] }

// Flat reports whether the matrix is one row, one column, or a scalar.
func (m Matrix) Flat() bool { return m.Rows == 1 || m.Cols == 1 }

// Value writes the matrix as a list of rows.
func (m Matrix) Value() Value {
	return List(slices.Collect(slices.Chunk(m.Cells, m.Cols)), func(row []string) Value { return List(row, Cell) })
}

// Resized cuts the matrix, or pads it with zeros.
func (m Matrix) Resized(rows, cols int) Matrix {
	r := Matrix{rows, cols, slices.Repeat([]string{"0"}, rows*cols)}
	for i := range min(rows, m.Rows) {
		copy(r.Cells[i*cols:(i+1)*cols], m.Cells[i*m.Cols:(i+1)*m.Cols])
	}
	return r
}

// Diagonal spreads a scalar, or a list with that many entries, along the diagonal of a
// square matrix. Any other matrix is returned as it is.
func (m Matrix) Diagonal(size int) Matrix {
	if !m.Flat() || len(m.Cells) != 1 && len(m.Cells) != size {
		return m
	}
	d := Matrix{}.Resized(size, size)
	for i := range size {
		d.Cells[i*size+i] = m.Cells[i%len(m.Cells)]
	}
	return d
}

// Shaped stands a flat list up, or lays it down, if it then has the given size.
func (m Matrix) Shaped(rows, cols int) Matrix {
	if m.Flat() && min(rows, cols) == 1 && len(m.Cells) == rows*cols {
		m.Rows, m.Cols = rows, cols
	}
	return m
}

func (m Matrix) size() string {
	if m.Flat() && len(m.Cells) != 1 {
		return fmt.Sprintf("a list of %d", len(m.Cells))
	}
	return fmt.Sprintf("%d×%d", m.Rows, m.Cols)
}

// Matrix reads a number, a list, a list of rows, or text as [ParseMatrix] does.
func (v Value) Matrix() (Matrix, error) {
	switch v.kind {
	case number:
		return Matrix{1, 1, []string{v.text}}, nil
	case text:
		return ParseMatrix(v.text)
	case list:
		nested := len(v.items) > 0 && v.items[0].kind == list
		if !nested {
			v = Value{items: []Value{v}}
		}
		rows := make([][]string, len(v.items))
		for i, row := range v.items {
			for _, cell := range row.items {
				if cell.kind != number && cell.kind != text {
					return Matrix{}, errors.New("its entries must be numbers, or expressions in quotes")
				}
				rows[i] = append(rows[i], cell.text)
			}
		}
		return fromRows(rows)
	}
	return Matrix{}, errors.New("it must be a number, a list or a matrix")
}

func fromRows(rows [][]string) (Matrix, error) {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return Matrix{}, errors.New("it has no entries")
	}
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return Matrix{}, fmt.Errorf("row %d has %d entries, but row 1 has %d; separate entries with commas", i+1, len(row), len(rows[0]))
		}
	}
	return Matrix{len(rows), len(rows[0]), slices.Concat(rows...)}, nil
}

// ParseMatrix reads one expression, or a matrix as MATLAB or NumPy write or print it.
func ParseMatrix(typed string) (Matrix, error) {
	typed = tidy(typed)
	if lines := strings.SplitN(typed, "\n", 2); len(lines) == 2 && !strings.ContainsAny(typed, "[(") {
		if factor, ok := strings.CutSuffix(strings.TrimSpace(lines[0]), "*"); ok { // MATLAB's "1.0e+03 *"
			return ParseMatrix(factor + "*[" + lines[1] + "]")
		}
		return parseRows(typed)
	}
	factor, term := "", typed
	if parts := splitOutside(typed, "*"); len(parts) > 1 {
		term = strings.TrimSpace(parts[len(parts)-1])
		factor = strings.TrimSuffix(strings.Join(parts[:len(parts)-1], "*"), ".")
	} else if rest, negative := strings.CutPrefix(typed, "-"); negative {
		factor, term = "-1", rest
	}
	m, isMatrix, err := parseTerm(term)
	switch {
	case !isMatrix && numbersOnly(typed):
		return parseRows(typed)
	case !isMatrix:
		return Matrix{1, 1, []string{typed}}, nil
	case err != nil || factor == "":
		return m, err
	}
	if len(splitOutside(strings.TrimLeft(strings.NewReplacer("e-", "e", "e+", "e").Replace(factor), "-"), "+-")) > 1 {
		return Matrix{}, errors.New("a matrix can be multiplied by a number, but not added to; write out its entries")
	}
	for i, cell := range m.Cells {
		m.Cells[i] = Scale(cell, strings.TrimSpace(factor))
	}
	return m, nil
}

// Scale multiplies an expression by another.
func Scale(expression, factor string) string {
	a, isNumber := Text(expression).Float()
	b, byNumber := Text(factor).Float()
	switch {
	case isNumber && byNumber:
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(a*b, 'e', 14, 64), 64)
		return Number(rounded).text
	case isNumber && a == 0:
		return "0"
	case isNumber && a == 1:
		return factor
	}
	return factor + "*(" + expression + ")"
}

// tidy drops comments, continuation marks, an assignment and a closing semicolon.
func tidy(typed string) string {
	var lines strings.Builder
	for line := range strings.Lines(strings.ReplaceAll(typed, "\r", "\n")) {
		line, _, _ = strings.Cut(line, "#")
		if code, _, found := strings.Cut(line, "%"); found && strings.ContainsAny(last(";"+strings.TrimSpace(code)), ";,[]") {
			line = code
		}
		if code, _, continued := strings.Cut(line, "..."); continued {
			lines.WriteString(code + " ")
		} else if line = strings.TrimSpace(line); line != "" {
			lines.WriteString(line + "\n")
		}
	}
	typed = lines.String()
	if name, rest, ok := strings.Cut(typed, "="); ok && isIdentifier(strings.TrimSpace(name)) && !strings.HasPrefix(rest, "=") {
		typed = rest
	}
	return strings.Trim(typed, "; \n")
}

func last(s string) string { return s[len(s)-1:] }

func numbersOnly(typed string) bool {
	fields := strings.FieldsFunc(typed, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
	decimalComma := len(fields) == 2 && typed == fields[0]+","+fields[1] && !strings.Contains(typed, ".")
	return len(fields) > 1 && !decimalComma && !slices.ContainsFunc(fields, func(f string) bool { _, ok := Text(f).Float(); return !ok })
}

// parseTerm reads a matrix in brackets, or a call that makes one.
func parseTerm(term string) (m Matrix, isMatrix bool, err error) {
	for _, mark := range []string{".'", "'", ".T"} {
		if plain, ok := strings.CutSuffix(term, mark); ok {
			m, isMatrix, err = parseTerm(strings.TrimRight(plain, "'"))
			if strings.HasSuffix(plain, "'") && err == nil {
				err = errors.New("it is transposed twice")
			}
			return m.transposed(), isMatrix, err
		}
	}
	if strings.HasPrefix(term, "[") {
		if !strings.HasSuffix(term, "]") || nesting(term) > 2 {
			return m, true, errors.New("a matrix is [a b; c d] or [[a, b], [c, d]], with nothing after it")
		}
		m, err = parseRows(term[1 : len(term)-1])
		return m, true, err
	}
	name, inside, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(term, "np."), "numpy."), "(")
	inside, closed := strings.CutSuffix(inside, ")")
	if !closed {
		return m, false, nil
	}
	switch first := strings.TrimSpace(splitOutside(inside, ",")[0]); name {
	case "array", "matrix", "asarray", "diag":
		if !strings.HasPrefix(first, "[") {
			return m, true, fmt.Errorf("%s takes a list in square brackets", name)
		}
		if m, _, err = parseTerm(first); name == "diag" && len(m.Cells) <= MaxSignals {
			m = m.Diagonal(len(m.Cells))
		}
		return m, true, err
	case "eye", "identity", "zeros", "ones":
		m, err = filled(name, strings.Split(strings.Trim(inside, "() "), ","))
		return m, true, err
	}
	return m, false, nil
}

func filled(name string, sizes []string) (Matrix, error) {
	rows, _ := strconv.Atoi(strings.TrimSpace(sizes[0]))
	cols, _ := strconv.Atoi(strings.TrimSpace(sizes[len(sizes)-1]))
	if min(rows, cols) < 1 || max(rows, cols) > MaxSignals || len(sizes) > 2 {
		return Matrix{}, fmt.Errorf("%s takes one or two sizes from 1 to %d", name, MaxSignals)
	}
	m := Matrix{}.Resized(rows, cols)
	for i := range m.Cells {
		if name == "ones" || name != "zeros" && i/cols == i%cols {
			m.Cells[i] = "1"
		}
	}
	return m, nil
}

func (m Matrix) transposed() Matrix {
	t := Matrix{m.Cols, m.Rows, make([]string, len(m.Cells))}
	for i, cell := range m.Cells {
		t.Cells[i%m.Cols*m.Rows+i/m.Cols] = cell
	}
	return t
}

// parseRows reads what stands inside a matrix's outer brackets.
func parseRows(inside string) (Matrix, error) {
	var rows [][]string
	if strings.HasPrefix(strings.TrimSpace(inside), "[") {
		for row := range strings.SplitSeq(strings.TrimRight(inside, "], \n"), "]") {
			rows = append(rows, splitCells(strings.ReplaceAll(strings.TrimLeft(row, "[,; \t\n"), "\n", " ")))
		}
		return fromRows(rows)
	}
	for _, row := range splitOutside(strings.ReplaceAll(inside, ",\n", ","), ";\n") {
		if strings.TrimSpace(row) != "" {
			rows = append(rows, splitCells(row))
		}
	}
	return fromRows(rows)
}

// splitCells cuts a row at commas. With none it follows MATLAB, where "1 -2" is two entries
// and "1 - 2" one.
func splitCells(row string) []string {
	cells := splitOutside(strings.TrimRight(row, ", \t"), ",")
	if len(cells) == 1 {
		words := slices.DeleteFunc(splitOutside(row, " \t"), func(w string) bool { return w == "" })
		cells = nil
		for _, word := range words {
			const operators = "+-*/^%<>=&|?:"
			signed := len(word) > 1 && (word[0] == '+' || word[0] == '-')
			joins := strings.ContainsAny(word[:1], operators) && !signed || slices.Contains([]string{".*", "./", ".^"}, word)
			if at := len(cells) - 1; at >= 0 && (joins || strings.ContainsAny(last(cells[at]), operators)) {
				cells[at] += " " + word
			} else {
				cells = append(cells, word)
			}
		}
	}
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, " \t\",")
	}
	return cells
}

// splitOutside cuts at the separators that stand outside all brackets.
func splitOutside(text, separators string) []string {
	var parts []string
	depth, from := 0, 0
	for i, c := range []byte(text) {
		switch {
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case depth == 0 && strings.IndexByte(separators, c) >= 0:
			parts, from = append(parts, text[from:i]), i+1
		}
	}
	return append(parts, text[from:])
}
