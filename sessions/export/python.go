package export

import (
	"bufio"
	"io"
	"strconv"
	"strings"
)

var python = language{folder: "python", number: literal, list: tuple, quote: pythonString}

// writePython writes a module that imports nothing. The user's text goes only into string literals.
func writePython(w io.Writer, c *controller) error {
	out := bufio.NewWriter(w)
	if err := python.write(out, c.code()); err != nil {
		return err
	}
	return out.Flush()
}

// pythonString uses the ASCII escapes that Go and Python share.
func pythonString(text string) string {
	return strconv.QuoteToASCII(strings.ToValidUTF8(text, "\uFFFD"))
}

func tuple(entries []string) string {
	if len(entries) == 1 {
		return "(" + entries[0] + ",)"
	}
	return "(" + strings.Join(entries, ", ") + ")"
}
