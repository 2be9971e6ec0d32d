package export

import (
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
)

// In the template of C, the prefix replaces $p, and in capitals $P.
var c99 = language{folder: "c", number: cast, list: braced, quote: commentText}

// cast writes a constant in the precision that the header is compiled for.
func cast(v float64) string { return "$P_R(" + literal(v) + ")" }

func braced(entries []string) string { return "{" + strings.Join(entries, ", ") + "}" }

// writeHeader writes a header for C99 and C++. The guard holds a checksum, so that two
// controllers with one prefix are a compiler error rather than one silently standing for both.
func writeHeader(w io.Writer, c *controller) error {
	prefix := cPrefix(c.stem)
	var definitions strings.Builder
	if err := c99.write(&definitions, c.code()); err != nil {
		return err
	}
	body := []byte(strings.NewReplacer("$p", prefix, "$P", strings.ToUpper(prefix)).Replace(definitions.String()))
	guard := fmt.Sprintf("%s_H_%08X", strings.ToUpper(prefix), crc32.ChecksumIEEE(body))
	remarks := strings.ReplaceAll(strings.Join(c.cRemarks(prefix), "\n * "), " \n", "\n")
	_, err := fmt.Fprintf(w, "/* %s\n */\n#ifndef %s\n#define %[2]s\n\n%s\n#endif\n", remarks, guard, body)
	return err
}

func (c *controller) cRemarks(prefix string) []string {
	lines := slices.Concat(c.verdictComments(), []string{"Controller for " + commentText(c.name)}, c.summary())
	for j, name := range c.states {
		line := fmt.Sprintf("    x[%d]  %s", j, commentText(name))
		if j >= c.n-len(c.disturbances) {
			line += ", a measured disturbance"
		} else if turns := c.feedback.Turns; turns != nil && turns[j] > 0 {
			line += fmt.Sprintf(", an angle with a turn of %.6g", turns[j])
		}
		lines = append(lines, line)
	}
	for i, name := range c.inputs {
		lines = append(lines, fmt.Sprintf("    u[%d]  %s", i, commentText(name)))
	}
	lines = append(lines, fmt.Sprintf("In single precision it needs about %v.", c.feedback.Footprint()),
		fmt.Sprintf("Call %s_init once, and %[1]s_update for each sample.", prefix),
		fmt.Sprintf("To go on from another controller with no bump, call %s_take_over between them.", prefix))
	for _, warning := range c.warnings() {
		lines = append(lines, "Warning: "+commentText(warning))
	}
	return lines
}

// cPrefix makes an identifier of a file's name. It has no leading or doubled underscore,
// which C and C++ reserve.
func cPrefix(stem string) string {
	words := strings.FieldsFunc(strings.ToLower(stem), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9')
	})
	if len(words) == 0 || words[0][0] <= '9' {
		words = append([]string{"lq"}, words...)
	}
	return strings.Join(words, "_")
}

// commentText quotes the user's text as one line of ASCII for a comment. With no asterisk it
// cannot open or close one, with no question mark it has no trigraph, and the closing quote
// keeps a backslash from joining lines.
func commentText(text string) string {
	return strings.NewReplacer("*", `\x2a`, "?", `\x3f`).Replace(fmt.Sprintf("%+q", text))
}
