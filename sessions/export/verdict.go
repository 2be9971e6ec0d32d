package export

import (
	"strings"

	"lqtui/core/lq"
	"lqtui/sessions/report"
	"lqtui/sessions/study"
)

// commentWidth is the column at which the sentences of a comment are wrapped.
const commentWidth = 96

// grounds lists the verdict with its test, its cause and the next step, and then any guarantee. They may hold the
// user's text. As in the report, a routine verdict has none.
func (c *controller) grounds() (grounds []note) {
	for _, part := range c.description.Parts(report.TopicVerdict) {
		grounds = append(grounds, note{strings.ToUpper(part.Label[:1]) + part.Label[1:], part.Text})
	}
	if grounds == nil {
		return nil
	}
	return append(grounds, c.guarantee("Guarantee")...)
}

// guarantee has one note for a design with a bound, and none for any other.
func (c *controller) guarantee(name string) []note {
	if text := c.description.Text(report.TopicGuarantee); text != "" {
		return []note{{name, text}}
	}
	return nil
}

// verdictComments words the verdict in lines of ASCII that are safe in a comment or a Python docstring.
func (c *controller) verdictComments() (lines []string) {
	for _, ground := range c.grounds() {
		escaped := strings.Trim(commentText(strings.ReplaceAll(ground.text, `"`, "'")), `"`)
		lines = append(lines, wrapComment(ground.name+":", escaped)...)
	}
	if lines == nil {
		return nil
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
		return c.description.Text(report.TopicStatus)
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
