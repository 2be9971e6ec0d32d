package logs

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// changedBook is the workbook of single, with replacements in the names and the XML of its parts.
func changedBook(t testing.TB, oldAndNew ...string) string {
	parts := bookParts(sheetXML, stringsXML, stylesXML)
	for i := range parts {
		parts[i] = swap(parts[i], oldAndNew...)
	}
	return zipped(t, parts...)
}

func TestValidWorkbooks(t *testing.T) {
	for name, changes := range map[string][]string{
		"another main part": {"workbook.xml", "book2.xml"},
		"another folder":    {"xl/", "sheets/"},
		"no folder":         {"xl/", ""},
		"letter case":       {`Target="/xl/s.xml"`, `Target="S.XML"`, `Target="t.xml"`, `Target="../XL/T.xml"`},
		"dots in a link":    {`Target="xl/`, `Target="./xl/`},
		"a space in a link": {`"/xl/s.xml"`, `"/xl/s%201.xml"`, "xl/s.xml", "xl/s 1.xml"},
		"an escaped result": {"<v>u1</v>", "<v>_x0075_1_x000D_\n(N)</v>"},
		"escaped names":     {"<t>x2</t>", "<t>_x0078_2_x000D_\n(m/s)</t>", "<t>time</t>", "<t>t_x0069_me</t>"},
		"long sheet name":   {"Rig", "2024/03/01 &amp; the second run of the cart on its rail"},
		"a fixed address":   {`r="A3"`, `r="$a$3"`},
		"dates from 1904":   {"<workbookPr/>", `<workbookPr date1904="true"/>`},
		"a code page":       {"<sst ", `<?xml version="1.0" encoding="ISO-8859-1"?><sst `, "x2<", "x2 (\xb0)<"},
		"ISO dates": {
			`s="1"><v>0.5<`, `t="d"><v>2024-03-01T12:00:00<`,
			`s="1"><v>0.500011574074074`, `t="d"><v>2024-03-01T12:00:01`,
			`s="1"><v>0.500023148148148`, `t="d"><v>2024-03-01T12:00:02`,
		},
		"strict": {
			"schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml",
			"schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument",
		},
		"empty rows and cells": {"</x:sheetData>", `<row r="9"/><row r="1048576"><c r="XFD1048576" s="1"/></row>
			</x:sheetData>`},
		"a drawing's anchor": {"</x:worksheet>", "<controls><xdr:row>0</xdr:row></controls></x:worksheet>"},
	} {
		t.Run(name, func(t *testing.T) {
			d := mustLoad(t, named("x1,x2", "u1"), save(t, "a.xlsx", changedBook(t, changes...)))
			equal(t, d.Runs, cleanRuns()[:1])
			equal(t, d.Interval, 1)
			equal(t, d.Notices, nil)
		})
	}
}

func TestWorkbookInUTF16(t *testing.T) {
	parts := bookParts(sheetXML, stringsXML, stylesXML)
	encoder := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder()
	for i := 1; i < len(parts); i += 2 {
		var err error
		parts[i], err = encoder.String(`<?xml version="1.0" encoding="UTF-16"?>` + parts[i])
		equal(t, err, nil)
	}
	equal(t, mustLoad(t, Selection{}, save(t, "a.xlsx", zipped(t, parts...))).Runs, cleanRuns()[:1])
}

// sheetOf is the XML of a sheet that holds the cells of a CSV text.
func sheetOf(text, after string) string {
	var xml strings.Builder
	for line := range strings.Lines(text) {
		xml.WriteString("<row>")
		for cell := range strings.SplitSeq(strings.TrimSpace(line), ",") {
			if cell != "" && cell[0] > '9' {
				fmt.Fprintf(&xml, `<c t="inlineStr"><is><t>%s</t></is></c>`, cell)
			} else {
				fmt.Fprintf(&xml, "<c><v>%s</v></c>", cell)
			}
		}
		xml.WriteString("</row>")
	}
	return "<worksheet><sheetData>" + xml.String() + "</sheetData>" + after + "</worksheet>"
}

func TestLabelMergedDownTheLastColumn(t *testing.T) {
	// The second label is merged across two columns too.
	sheet := sheetOf("k,x1,x2,u1,run\n0,1.5,-2,0.25,1\n1,2.5,3,-0.5\n2,3.5,4.75\n0,7,8,9,2\n1,0.5,6,1\n2,5,4\n",
		`<mergeCells><mergeCell ref="E2:E4"/><mergeCell ref="E5:F7"/></mergeCells>`)
	equal(t, mustLoad(t, Selection{}, save(t, "a.xlsx", bookOf(t, sheet, "", ""))).Runs, cleanRuns())
}

func TestAnErrorNamesAFarCell(t *testing.T) {
	for margin, says := range map[int]string{24: "cell Z3", 25: "cell AA3", 701: "cell AAA3"} {
		left := strings.Repeat(",", margin)
		sheet := sheetOf(left+"k,x1,u1\n"+left+"0,1,2\n"+left+"1,high,3\n"+left+"2,4,5\n", "")
		_, err := load(t, named("x1", "u1"), save(t, "a.xlsx", bookOf(t, sheet, "", "")))
		refused(t, err, says)
	}
}

func TestRoundedValuesInAWorkbook(t *testing.T) {
	const rounded = "k,x1,u1\n0,%.[1]*[2]g,%.[1]*[3]g\n1,%.[1]*[4]g,%.[1]*[5]g\n2,%.[1]*[6]g,\n"
	text := func(digits int) string { return fmt.Sprintf(rounded, digits, 0.534159, 9.87654, 1.30316e-7, -0.1, 2.3) }
	want := mustLoad(t, Selection{}, save(t, "a.csv", text(6)))
	equal(t, want.Precision > 0, true)
	// openpyxl stores 16 digits, and Excel 17.
	for _, digits := range []int{16, 17} {
		got := mustLoad(t, Selection{}, save(t, "a.xlsx", bookOf(t, sheetOf(text(digits), ""), "", "")))
		equal(t, got.Precision, want.Precision)
		equal(t, got.Runs, want.Runs)
	}
}

func TestWorkbooksThatAreDamagedOrTooLarge(t *testing.T) {
	const end = "</x:sheetData>"
	longText := "<t>" + strings.Repeat("a", 200_000) + "</t>"
	for name, c := range map[string]struct{ text, says string }{
		"a changed digit":    {swap(changedBook(t), "4.75", "4.76"), "checksum"},
		"a broken tag":       {changedBook(t, "<v>3</v>", "<v>3</w>"), "do not pair up"},
		"a repeated row":     {changedBook(t, end, `<row r="5"><c><v>1</v></c></row>`+end), "out of order"},
		"a repeated cell":    {changedBook(t, "<c><v>3<", `<c r="B4"><v>3<`), "out of order"},
		"a style":            {changedBook(t, `s="2"`, `s="two"`), "style is not a number"},
		"an empty style":     {changedBook(t, `s="2"`, `s=""`), "style is not a number"},
		"rows after the end": {changedBook(t, end, end+"<row/><row/><row><c><v>1</v></c></row>"), "damaged"},
		"a cell in a cell":   {changedBook(t, "<v>3</v>", "<c><v>3</v></c>"), "out of order"},
		"a far column":       {changedBook(t, "<c><v>3<", `<c r="XFE4"><v>3<`), "no valid address"},
		"no such encoding":   {changedBook(t, "<sst ", `<?xml version="1.0" encoding="z"?><sst `), `encoding "z"`},
		"a lost sheet":       {changedBook(t, `"/xl/s.xml"`, `"/xl/z.xml"`), "missing"},
		"one sheet twice":    {changedBook(t, "</sheets>", `<sheet name="B" r:id="a"/></sheets>`), "missing"},
		"a far row":          {changedBook(t, `r="3"`, `r="9999999999"`), "limit of 1048576 rows"},
		"far columns": {
			changedBook(t, end, strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 2000)+end),
			"limit of 30000000 cells",
		},
		"many sheets": {changedBook(t, "</sheets>", strings.Repeat("<sheet/>", 10_000)+"</sheets>"), "10000 sheets"},
		"a long cell": {changedBook(t, "<t>x2</t>", longText+longText), "bytes in a cell"},
		"shared long text": {
			changedBook(t, "<t>x2</t>", longText, end, strings.Repeat(`<row><c t="s"><v>1</v></c></row>`, 6000)+end),
			"bytes of text",
		},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := load(t, Selection{}, save(t, "a.xlsx", c.text))
			refused(t, err, "a.xlsx", c.says)
		})
	}
}
