package matfile

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"unicode"
)

// The format's codes for the types of data and the classes of arrays that are written.
const (
	outInt8   = 1
	outInt32  = 5
	outUint32 = 6
	outDouble = 9
	outMatrix = 14
	outUTF16  = 17

	outCellClass   = 1
	outCharClass   = 4
	outDoubleClass = 6
)

// Writer writes an uncompressed version 5 file, a variable at a time. Names must be MATLAB
// identifiers. After an error it does nothing, and [Writer.Err] returns that error.
type Writer struct {
	w   io.Writer
	err error
}

// NewWriter begins a file whose header holds the start of an ASCII remark.
func NewWriter(w io.Writer, remark string) *Writer {
	header := fmt.Appendf(nil, "%-116.116s", "MATLAB 5.0 MAT-file, "+remark)
	header = append(header[:116], "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01IM"...)
	_, err := w.Write(header)
	return &Writer{w, err}
}

// Err returns the first error.
func (w *Writer) Err() error { return w.err }

// Numbers writes an array of doubles with two or more sizes. The first index runs fastest.
func (w *Writer) Numbers(name string, values []float64, sizes ...int) {
	count := 1
	for _, size := range sizes {
		count *= size
	}
	if len(sizes) < 2 || count != len(values) {
		panic(fmt.Sprintf("matfile: %d values cannot have the sizes %v", len(values), sizes))
	}
	data := make([]byte, 0, 8*count)
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	w.put(name, outArray(name, outDoubleClass, sizes, outElement(outDouble, data)))
}

// Text writes a row of characters. One beyond U+FFFF becomes U+FFFD, because readers
// disagree on whether it counts as one or two.
func (w *Writer) Text(name, text string) { w.put(name, outText(name, text)) }

// Texts writes a cell array with one row, each cell as [Writer.Text] would.
func (w *Writer) Texts(name string, texts []string) {
	var cells []byte
	for _, text := range texts {
		cells = append(cells, outText("", text)...)
	}
	w.put(name, outArray(name, outCellClass, []int{1, len(texts)}, cells))
}

func (w *Writer) put(name string, variable []byte) {
	switch {
	case w.err != nil:
	case len(variable) > math.MaxInt32:
		w.err = fmt.Errorf("%s is over the limit of 2 GiB for a variable in a MAT-file; use another format", name)
	default:
		_, w.err = w.w.Write(variable)
	}
}

func outText(name, text string) []byte {
	var units []byte
	for _, r := range text {
		if r > math.MaxUint16 {
			r = unicode.ReplacementChar
		}
		units = binary.LittleEndian.AppendUint16(units, uint16(r))
	}
	length := len(units) / 2
	return outArray(name, outCharClass, []int{min(1, length), length}, outElement(outUTF16, units))
}

func outArray(name string, class int, sizes []int, contents []byte) []byte {
	body := outElement(outUint32, outWords(class, 0))
	body = append(body, outElement(outInt32, outWords(sizes...))...)
	body = append(body, outElement(outInt8, []byte(name))...)
	return outElement(outMatrix, append(body, contents...))
}

// outElement tags data with their type and length, and pads them to a multiple of 8 bytes.
func outElement(kind int, data []byte) []byte {
	element := append(outWords(kind, len(data)), data...)
	return append(element, make([]byte, -len(data)&7)...)
}

func outWords(values ...int) []byte {
	var words []byte
	for _, v := range values {
		words = binary.LittleEndian.AppendUint32(words, uint32(v))
	}
	return words
}
