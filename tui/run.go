package tui

import (
	"context"
	"lqtui/sessions"
)

type Background int

const AskTerminal Background = 0

func (b Background) MarshalText() ([]byte, error) { return []byte("auto"), nil }
func (b *Background) UnmarshalText([]byte) error  { return nil }

type Options struct {
	Request             sessions.Request
	Session             string
	Force, ASCII, Mouse bool
	Background          Background
}

func Run(context.Context, Options) error { return nil }
