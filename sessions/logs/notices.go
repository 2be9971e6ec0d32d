package logs

import "fmt"

// topic is a kind of notice. Each is given once, however many files or runs share it.
type topic int

const (
	byPosition topic = iota
	numberedHeader
	numberedStates
	numberedInputs
	borrowedKey
	unusedClock
	skippedRows
	lateStart
	unequalStarts
	unequalLengths
	jittery
	topics
)

type notices [topics]struct {
	first string
	more  int
}

func (n *notices) add(kind topic, format string, args ...any) {
	if n[kind].first == "" {
		n[kind].first = fmt.Sprintf(format, args...)
	} else {
		n[kind].more++
	}
}

func (n *notices) list() []string {
	var texts []string
	for _, notice := range n {
		if notice.more > 0 {
			texts = append(texts, fmt.Sprintf("%s (and %d more like it)", notice.first, notice.more))
		} else if notice.first != "" {
			texts = append(texts, notice.first)
		}
	}
	return texts
}
