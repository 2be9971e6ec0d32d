package message

import "fmt"

// Topic is a kind of notice. Each is given once, however many files or runs share it.
type Topic int

// The topics, in the order in which their notices are listed.
const (
	ByPosition Topic = iota
	NumberedHeader
	NumberedStates
	NumberedInputs
	KeyAsSignal
	UnusedLabel
	UnusedClock
	GuessedClock
	OtherClock
	FalseClock
	SkippedRows
	LateStart
	UnequalStarts
	UnequalLengths
	Jittery
	CoarseClock
	StaleState
	Upsampled
	HeldInput
	BusyInput
	topics
)

// Notices keeps the first notice of each topic, and counts the others. Its zero value is ready to use.
type Notices [topics]struct {
	first string
	more  int
}

// Add records a notice.
func (n *Notices) Add(kind Topic, format string, args ...any) {
	if n[kind].first == "" {
		n[kind].first = fmt.Sprintf(format, args...)
	} else {
		n[kind].more++
	}
}

// List words the notices, in the order of their topics.
func (n *Notices) List() []string {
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
