package export

import (
	"strings"

	"lqtui/core/lq"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
)

// commentWidth is the column at which the sentences of a comment are wrapped.
const commentWidth = 96

// grounds lists the test, the cause and the next step of the verdict, and any guarantee. They may hold the user's text.
func (c *controller) grounds() []note {
	t := c.Evidence.Trust
	var grounds []note
	for _, ground := range []note{{"Test", t.Test}, {"Cause", t.Reason}, {"Next", t.Advice}} {
		if ground.text != "" {
			grounds = append(grounds, ground)
		}
	}
	return append(grounds, c.guarantee("Guarantee")...)
}

// guarantee has one note for a design with a bound, and none for any other.
func (c *controller) guarantee(name string) []note {
	if c.Evidence.Guarantee == nil {
		return nil
	}
	return []note{{name, report.Guaranteed(c.Evidence.Guarantee)}}
}

// verdictComments words the verdict in lines of ASCII that are safe in a comment or a Python docstring. As in the
// report, a routine verdict has none.
func (c *controller) verdictComments() []string {
	if c.Evidence.Trust.Routine {
		return nil
	}
	lines := []string{"Verdict: " + string(c.Evidence.Trust.Verdict)}
	for _, ground := range c.grounds() {
		escaped := strings.Trim(commentText(strings.ReplaceAll(ground.text, `"`, "'")), `"`)
		lines = append(lines, wrapComment(ground.name+":", escaped)...)
	}
	return append(lines, "")
}

// wrapComment begins with a label, and indents any further lines.
func wrapComment(label, text string) []string {
	var lines []string
	line := label
	for word := range strings.FieldsSeq(text) {
		if len(line)+len(word) >= commentWidth {
			lines, line = append(lines, line), "   "
		}
		line += " " + word
	}
	return append(lines, line)
}

// verdictNotes has the verdict under the keys of the JSON report's trust.
func (c *controller) verdictNotes() []note {
	t := c.Evidence.Trust
	notes := []note{{"verdict", string(t.Verdict)}, {"test", t.Test}, {"reason", t.Reason}, {"advice", t.Advice}}
	return append(notes, c.guarantee("guarantee")...)
}

// statusForPeople is the status of the optimisation, except that a refuted design is never called optimal.
func (c *controller) statusForPeople() string {
	if c.Evidence.Trust.Verdict == study.Refuted && c.Evidence.Design.Status == lq.Optimal {
		return c.status
	}
	return c.Evidence.Design.Status.String()
}

// method is the design's, and says if the recursion stood in for its SDP.
func (c *controller) method() string {
	if c.Evidence.Design.StandIn != 0 {
		return c.Evidence.Method.String() + " (by the recursion, not the SDP)"
	}
	return c.Evidence.Method.String()
}
