package xlsx

import (
	"archive/zip"
	"context"
	"errors"
	"io"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"

	"lqtui/sessions/logs/internal/archive"
)

var (
	errMissing = errors.New("a part of the workbook is missing")

	// workbookType is the content type of the main part of a workbook or a template, with macros or without.
	workbookType = regexp.MustCompile(`(spreadsheetml|ms-excel)\.[\w.]+\.main\+xml`)
)

// Is reports whether a zip file is a workbook.
func Is(r *zip.Reader) bool {
	return slices.ContainsFunc(r.File, func(f *zip.File) bool {
		name := foldName(f.Name)
		return name == "xl/workbook.xml" || name == "[content_types].xml" && listsWorkbook(f)
	})
}

func listsWorkbook(contentTypes *zip.File) bool {
	const longest = 4 << 20
	entry, err := contentTypes.Open()
	if err != nil {
		return false
	}
	defer entry.Close()
	text, _ := io.ReadAll(io.LimitReader(entry, longest))
	return workbookType.Match(text)
}

// foldName is the form in which the names of parts are compared.
func foldName(name string) string {
	if unescaped, err := url.PathUnescape(name); err == nil {
		name = unescaped
	}
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// parts are the unread entries of a workbook's archive, by folded name.
type parts map[string]*zip.File

// take reads a part as it is unpacked. Each is read once at most, which keeps the work within the sizes that the
// archive declares.
func (p parts) take(ctx context.Context, name string, elements int, read func(*scanner) error) error {
	f := p[name]
	if f == nil {
		return errMissing
	}
	delete(p, name)
	entry, err := archive.Entry(ctx, f)
	if err != nil {
		return err
	}
	defer entry.Close()
	return read(newScanner(entry, elements))
}

// links gives the names of the parts that a part leads to, by the links' ids and by their kinds. The part "" is the
// whole package.
func (p parts) links(ctx context.Context, part string) (byID, byKind map[string]string, err error) {
	var list struct {
		Links []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:",attr"`
			Target string `xml:",attr"`
		} `xml:"Relationship"`
	}
	folder, base := path.Split(part)
	err = p.take(ctx, folder+"_rels/"+base+".rels", 2*maxSheets, unmarshal(&list))
	byID, byKind = map[string]string{}, map[string]string{}
	for _, l := range list.Links {
		target := strings.ReplaceAll(l.Target, `\`, "/")
		if !path.IsAbs(target) {
			target = path.Join("/", folder, target)
		}
		target = foldName(path.Clean(target))
		byID[l.ID], byKind[path.Base(l.Type)] = target, target
	}
	return byID, byKind, err
}
