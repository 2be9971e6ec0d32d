package logs

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"lqtui/core/lq"
	"lqtui/internal/matrix"
	"lqtui/sessions/logs/internal/field"
	"lqtui/sessions/logs/internal/message"
)

// Write writes runs in the plain format: the columns experiment, k, the states and the inputs,
// with the inputs empty on each run's last row. Every value reads back exactly. A run is
// written as far as its last whole step, and left out if it has none.
func Write(w io.Writer, states, inputs []string, runs []lq.Run) error {
	names, n, m := slices.Concat(states, inputs), len(states), len(inputs)
	if n == 0 || m == 0 {
		return errors.New("a log needs at least one state and one input")
	}
	line := []byte("experiment,k")
	for i, name := range names {
		if name == "" || name != field.CleanName(name) || slices.Index(names, name) < i {
			return fmt.Errorf("%s cannot head a column: give each signal a printable name of its own",
				message.Quote(name))
		}
		line = append(append(line, ','), field.EscapeName(name)...)
	}
	for i, r := range runs {
		if !matrix.Finite(r.X) || !matrix.Finite(r.U) {
			return fmt.Errorf("experiment %d holds a value that is not finite", i+1)
		}
	}
	out := bufio.NewWriter(w)
	if _, err := out.Write(append(line, '\n')); err != nil {
		return err
	}
	for i, r := range runs {
		for k, steps := 0, r.Steps(n, m); k <= steps && steps > 0; k++ {
			line = strconv.AppendInt(line[:0], int64(i+1), 10)
			line = strconv.AppendInt(append(line, ','), int64(k), 10)
			line = appendNumbers(line, r.X[k*n:(k+1)*n])
			if k < steps {
				line = appendNumbers(line, r.U[k*m:(k+1)*m])
			} else {
				line = append(line, strings.Repeat(",", m)...)
			}
			if _, err := out.Write(append(line, '\n')); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func appendNumbers(line []byte, values []float64) []byte {
	for _, v := range values {
		line = strconv.AppendFloat(append(line, ','), v, 'g', -1, 64)
	}
	return line
}
