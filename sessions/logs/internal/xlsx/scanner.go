package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// maxElements bounds the XML elements of a part that is neither a sheet nor the shared strings.
	maxElements = 20 * maxStyles
	// maxDepth is far more nesting than a spreadsheet writes.
	maxDepth = 100
	// maxCellBytes is room for the 32,767 characters that a cell may hold, even if all are escaped.
	maxCellBytes = 1 << 18
)

var errCutShort = errors.New("a part of the workbook is cut short, or its tags do not pair up")

// scanner reads a part's XML while it is well formed and within the limits.
type scanner struct {
	source       *xml.Decoder
	count, limit int        // of elements
	open         []xml.Name // the elements that have not ended
	cellAt       int64      // the offset of the last cell or shared string
}

func newScanner(part io.Reader, elements int) *scanner {
	source := xml.NewDecoder(transform.NewReader(part, unicode.BOMOverride(transform.Nop)))
	source.CharsetReader = fromCharset
	return &scanner{source: source, limit: elements}
}

// Token implements [xml.TokenReader].
func (s *scanner) Token() (xml.Token, error) {
	token, err := s.source.RawToken()
	switch token := token.(type) {
	case xml.StartElement:
		s.count++
		s.open = append(s.open, token.Name)
		if len(s.open) > maxDepth {
			return nil, errCutShort
		}
		if isCell(token.Name) {
			s.cellAt = s.source.InputOffset()
		}
		err = within(s.count, s.limit, "XML elements in one part")
	case xml.EndElement:
		last := len(s.open) - 1
		if last < 0 || s.open[last] != token.Name {
			return nil, errCutShort
		}
		s.open = s.open[:last]
		if isCell(token.Name) {
			err = within(int(s.source.InputOffset()-s.cellAt), maxCellBytes, "bytes in a cell")
		}
	}
	if err == nil {
		return token, nil
	}
	if _, malformed := errors.AsType[*xml.SyntaxError](err); malformed || errors.Is(err, io.EOF) && len(s.open) > 0 {
		return nil, errCutShort
	}
	return nil, err
}

func isCell(name xml.Name) bool { return name.Local == "c" || name.Local == "si" }

// each visits the start of every element, at any depth, up to the end of the present element or of the part.
func (s *scanner) each(visit func(xml.StartElement) error) error {
	for depth := len(s.open); len(s.open) >= depth; {
		token, err := s.Token()
		if start, ok := token.(xml.StartElement); ok {
			err = visit(start)
		}
		if err != nil {
			return ignoreEOF(err)
		}
	}
	return nil
}

// text reads the characters up to the end of the present element.
func (s *scanner) text() (string, error) {
	var text strings.Builder
	for depth := len(s.open); len(s.open) >= depth; {
		token, err := s.Token()
		if err != nil {
			return "", err
		}
		if characters, ok := token.(xml.CharData); ok {
			text.Write(characters)
		}
	}
	return text.String(), nil
}

// unmarshal fills a struct from a small part. Sheets and strings are read with each, which takes half the time.
func unmarshal(into any) func(*scanner) error {
	return func(s *scanner) (err error) {
		// The archive verifies its checksum at the end of the part, so read on past the end of the root.
		for decoder := xml.NewTokenDecoder(s); err == nil; {
			err = decoder.Decode(into)
		}
		return ignoreEOF(err)
	}
}

// fromCharset converts a part from the encoding that it declares. Its byte-order mark has already settled UTF-16.
func fromCharset(name string, part io.Reader) (io.Reader, error) {
	if strings.HasPrefix(strings.ToLower(name), "utf-16") {
		return part, nil
	}
	encoding, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("its encoding %q is unknown", name)
	}
	return encoding.NewDecoder().Reader(part), nil
}

func ignoreEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
