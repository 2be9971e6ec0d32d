package export

import (
	"embed"
	"io"
	"reflect"
	"strconv"
	"strings"
	"text/template"

	"gonum.org/v1/gonum/mat"

	"lqtui/sessions/report"
)

// templates has a folder for each language. In it, main.tmpl follows [law.FeedbackRun.Step], and has slots such as
// "tables" and "remember". Each [law.Part] has a file that fills some of them, by defining "part.slot".
//
//go:embed templates
var templates embed.FS

// language is how one programming language is written.
type language struct {
	// folder holds its templates.
	folder string
	// list encloses some entries, and quote makes a string literal. number writes an entry of a table.
	number func(v float64) string
	list   func(entries []string) string
	quote  func(text string) string
}

func (l language) write(w io.Writer, d code) error {
	main := template.New("main.tmpl")
	fill := func(slot string) (string, error) {
		var text strings.Builder
		for _, part := range d.Parts() {
			if filling := main.Lookup(string(part) + "." + slot); filling != nil {
				if err := filling.Execute(&text, d); err != nil {
					return "", err
				}
			}
		}
		return text.String(), nil
	}
	main.Funcs(template.FuncMap{"literal": literal, "quote": l.quote, "table": l.table, "parts": fill})
	if _, err := main.ParseFS(templates, "templates/"+l.folder+"/*.tmpl"); err != nil {
		return err
	}
	return main.Execute(w, d)
}

// table writes a number, a text, a matrix, or lists of these to any depth.
func (l language) table(v reflect.Value) string {
	switch v.Kind() {
	case reflect.Float64:
		return l.number(v.Float())
	case reflect.Int:
		return strconv.FormatInt(v.Int(), 10)
	case reflect.String:
		return l.quote(v.String())
	case reflect.Pointer:
		return l.table(reflect.ValueOf(report.Rows(v.Interface().(mat.Matrix))))
	}
	entries := make([]string, v.Len())
	for i := range entries {
		entries[i] = l.table(v.Index(i))
	}
	return l.list(entries)
}
