package message

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// ErrInvalid is matched by every error about the user's files, missing ones included.
var ErrInvalid = errors.New("invalid log")

type invalidError struct{ error }

func (e invalidError) Is(target error) bool { return target == ErrInvalid }
func (e invalidError) Unwrap() error        { return e.error }

// Invalid formats an error that matches [ErrInvalid].
func Invalid(format string, args ...any) error { return invalidError{fmt.Errorf(format, args...)} }

// Bounds on how much of a file a message or a preview repeats.
const (
	MaxCell  = 40
	MaxPath  = 200
	MaxNames = 20
)

// Printable makes text from a file safe for a terminal, and cuts it to limit characters.
func Printable(text string, limit int) string {
	var b strings.Builder
	count := 0
	for _, r := range text {
		count++
		if count > limit {
			b.WriteRune('…')
			break
		}
		switch {
		case unicode.IsSpace(r):
			r = ' '
		case !unicode.IsPrint(r):
			r = unicode.ReplacementChar
		}
		b.WriteRune(r)
	}
	return b.String()
}

// Quote is text from a file in quotes, shortened and safe to print.
func Quote(text string) string { return strconv.Quote(Printable(text, MaxCell)) }

// QuoteAll is a [List] of quoted names.
func QuoteAll(names []string) string { return List(names, Quote) }

// List words the first [MaxNames] items, and counts the rest.
func List[T any](items []T, word func(T) string) string {
	var parts []string
	for _, item := range items[:min(len(items), MaxNames)] {
		parts = append(parts, word(item))
	}
	if more := len(items) - MaxNames; more > 0 {
		parts = append(parts, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(parts, ", ")
}

// ErrNoSamples marks a file or a sheet that is readable but holds no log.
var ErrNoSamples = errors.New("holds no table of numbers")
