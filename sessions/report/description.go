package report

import (
	"context"
	"slices"

	"lqtui/sessions/study"
)

// Topic is one fact about a result.
type Topic int

// The topics, in the order of the text report. Only those that a screen or an export picks are exported.
const (
	TopicVerdict Topic = iota
	topicCause
	topicNext
	topicRuns
	topicData
	TopicModel
	topicCenter
	TopicNoise
	TopicMethod
	topicStandIn
	TopicStatus
	TopicCheck
	TopicCost
	TopicPredicted
	TopicGuarantee
	TopicOptimum
	TopicRange
	TopicResponse
	TopicCostOfRun
	topicTarget
	topicIntegral
	topicLimits
	TopicLookahead
	topicPoles
	TopicMargins
	TopicRobustness
	topicTransients
	topicBoard
	topicTrial
	topicCount
)

// topics says how each is worded. To add a fact, give it a constant above, a function, and a row here.
// A function gives nothing where its fact does not apply. From TopicCheck on, it is called only if there are gains.
var topics = [topicCount]struct {
	label string
	// text is the fact as a clause, and note says where it comes from.
	text, note func(Description) string
	// parts is the fact as separate figures, for a place with little room.
	parts func(Description) []Line
}{
	TopicVerdict: {label: "verdict", text: Description.verdict, parts: Description.verdictParts},
	topicCause:   {label: "cause", text: Description.cause},
	topicNext:    {label: "next", text: Description.next},
	topicRuns:    {label: "runs", text: Description.runs},
	topicData:    {label: "data", text: Description.data},
	TopicModel:   {label: "model", text: Description.model},
	topicCenter:  {label: "centre", text: Description.center},
	TopicNoise:   {label: "noise", text: Description.noise},
	TopicMethod:  {label: "method", text: Description.method, parts: Description.methodParts},
	topicStandIn: {text: Description.standIn},
	TopicStatus:  {label: "status", text: Description.status},
	TopicCheck:   {label: "check", text: Description.check, parts: Description.checkParts},
	TopicCost: {
		label: "cost", text: Description.cost, note: Description.costNote, parts: Description.costParts,
	},
	TopicPredicted: {
		label: "predicted", text: Description.predicted, note: Description.predictedNote,
		parts: Description.predictedParts,
	},
	TopicGuarantee: {label: "guarantee", text: Description.guarantee, parts: Description.guaranteeParts},
	TopicOptimum: {
		label: "optimum", text: Description.optimum, note: Description.optimumNote, parts: Description.optimumParts,
	},
	TopicRange:      {label: "95% range", text: Description.spread},
	TopicResponse:   {label: "response", text: Description.response, parts: Description.responseParts},
	TopicCostOfRun:  {parts: Description.costOfRunParts},
	topicTarget:     {label: "target", text: Description.target},
	topicIntegral:   {label: "integral", text: Description.integral},
	topicLimits:     {label: "limits", text: Description.limits},
	TopicLookahead:  {label: "look-ahead", text: Description.lookahead},
	topicPoles:      {label: "poles", text: Description.poles},
	TopicMargins:    {label: "margins", text: Description.margins, parts: Description.marginParts},
	TopicRobustness: {label: "robustness", text: Description.robustness, parts: Description.robustnessParts},
	topicTransients: {label: "loop", text: Description.transients},
	topicBoard:      {label: "board", text: Description.board},
	topicTrial:      {label: "trial", text: Description.trial},
}

// Line is a labelled fact, or a part of one. Its text is plain, with no layout.
type Line struct {
	Label, Text string
	// Note says where a figure comes from.
	Note string
	// Warning marks a figure that must not pass for good news.
	Warning bool
}

// Description words an outcome for the text report, the screens and the exports. All its methods are quick but
// [Description.Analyse].
type Description struct {
	o *study.Outcome
	// trust is that of the outcome. TrustLines has it with no outcome.
	trust study.Trust
	// loop is nil until the closed loop has been analysed, and if it cannot be.
	loop *loopAnalysis
}

// Describe gives the facts that need no further work. It leaves out the poles, the margins and the transients.
func Describe(o *study.Outcome) Description { return Description{o: o, trust: o.Trust} }

// Analyse adds the poles, the margins and the transients. It may be slow, so a screen calls it in the background.
func (d Description) Analyse(ctx context.Context) Description {
	d.loop = analyseLoop(ctx, d.o)
	return d
}

func (d Description) applies(t Topic) bool { return t < TopicCheck || d.o.Design.Gains != nil }

// Text is a fact as a clause. It is empty if the fact does not apply.
func (d Description) Text(t Topic) string {
	if !d.applies(t) || topics[t].text == nil {
		return ""
	}
	return topics[t].text(d)
}

// Parts gives some facts as separate figures. It leaves out those that do not apply.
func (d Description) Parts(picked ...Topic) (parts []Line) {
	for _, t := range picked {
		if d.applies(t) && topics[t].parts != nil {
			parts = append(parts, topics[t].parts(d)...)
		}
	}
	return slices.DeleteFunc(parts, func(l Line) bool { return l.Text == "" })
}

// lines gives the facts that apply, from the first topic to the last.
func (d Description) lines(first, last Topic) (lines []Line) {
	for t := first; t <= last; t++ {
		fact := line(topics[t].label, d.Text(t))
		if fact.Text == "" {
			continue
		}
		if note := topics[t].note; note != nil {
			fact.Note = note(d)
		}
		lines = append(lines, fact)
	}
	return lines
}

func line(label, text string) Line { return Line{Label: label, Text: text} }

// when is the text if a condition holds, and otherwise empty.
func when(condition bool, text string) string {
	if !condition {
		return ""
	}
	return text
}
