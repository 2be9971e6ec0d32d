package cell

import (
	"unicode"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
)

const (
	replacement = utf8.RuneError

	// maxMarks bounds the accents on one letter; a taller pile spills into the rows around it.
	maxMarks = 4
)

// A char is what a reader sees as one character.
type char struct {
	base  rune
	marks string // the combining marks that follow base
	width int    // 1 or 2; 0 for something that is left out
}

// isCommon reports whether r is one of the one-column runes that most of a screen is made of:
// ASCII, box drawing, blocks and braille.
func isCommon(r rune) bool {
	return r >= ' ' && r <= '~' || r >= 0x2500 && r <= 0x259f || r >= 0x2800 && r <= 0x28ff
}

// nextChar splits the first character off text, which must not be empty.
func nextChar(text string) (c char, rest string) {
	r, size := utf8.DecodeRuneInString(text)
	c, rest = char{base: r, width: 1}, text[size:]
	switch {
	case isCommon(r) || asciiFor[r] != 0:
	case isJoiner(r):
		return char{}, rest
	case !standsAlone(r, text[:size]):
		return char{base: replacement, width: 1}, rest
	default:
		c.width = ansi.StringWidth(text[:size])
	}
	if r == replacement {
		return c, rest
	}
	for marks := 0; rest != "" && rest[0] >= utf8.RuneSelf; marks++ {
		mark, n := utf8.DecodeRuneInString(rest)
		if !isMark(mark) {
			break
		}
		rest = rest[n:]
		if longer := c.marks + string(mark); marks < maxMarks && keepsToItself(string(r)+longer, c.width) {
			c.marks = longer
		}
	}
	return c, rest
}

// isJoiner reports whether r only changes the look of its neighbours. Terminals disagree on how wide
// the result is, so such runes are left out.
func isJoiner(r rune) bool {
	const zeroWidthNonJoiner, zeroWidthJoiner, firstSkinTone, lastSkinTone = 0x200c, 0x200d, 0x1f3fb, 0x1f3ff
	return r == zeroWidthNonJoiner || r == zeroWidthJoiner || r >= firstSkinTone && r <= lastSkinTone ||
		unicode.Is(unicode.Variation_Selector, r)
}

// isMark reports whether r is drawn as a part of the character before it.
func isMark(r rune) bool {
	const firstHangulVowel, lastHangulFinal = 0x1160, 0x11ff
	return (unicode.IsMark(r) || r >= firstHangulVowel && r <= lastHangulFinal) && !isJoiner(r)
}

// standsAlone reports whether r, encoded as text, is visible and takes its own columns whatever is
// drawn beside it.
func standsAlone(r rune, text string) bool {
	if r == replacement || !unicode.IsGraphic(r) || isMark(r) {
		return false
	}
	w := ansi.StringWidth(text)
	return (w == 1 || w == 2) && hasWidth("x"+text+text+"x", 2*w+2)
}

// keepsToItself reports whether a letter with marks is w columns wide whatever follows it. An Indic
// virama, for one, fuses its letter with the next consonant on some terminals only.
func keepsToItself(letter string, w int) bool {
	const consonant = "\u0915"
	return hasWidth(letter, w) && hasWidth(letter+consonant, w+1)
}

// hasWidth reports whether text is w columns wide both on terminals that measure runes and on those
// that measure grapheme clusters.
func hasWidth(text string, w int) bool {
	return ansi.StringWidth(text) == w && ansi.StringWidthWc(text) == w
}
