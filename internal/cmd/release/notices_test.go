package main

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf8"

	"lqtui/internal/testenv"
)

func TestDocumentsCarryTheLicences(t *testing.T) {
	t.Chdir(testenv.Root())
	folder := t.TempDir()
	if err := (platform{runtime.GOOS, runtime.GOARCH}).writeDocuments(folder); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(filepath.Join(folder, noticesFile))
	if err != nil || !utf8.Valid(text) {
		t.Fatalf("the notices are missing, or not in UTF-8: %v", err)
	}
	sections := map[string]string{}
	parts := regexp.MustCompile(`(?m)^={80}\n`).Split(string(text), -1)
	for i := 1; i+1 < len(parts); i += 2 {
		sections[strings.Fields(parts[i])[0]] = parts[i+1]
	}
	for name, phrases := range map[string][]string{
		"Go":                               {"The Go Authors", "Additional IP Rights Grant"},
		"github.com/adrg/xdg":              {"Adrian-George Bostan", "Permission is hereby granted"},
		"github.com/spf13/pflag":           {"Alex Ogier"}, // an indirect dependency
		"gonum.org/v1/gonum":               {"The Gonum Authors", "Cephes"},
		"codeberg.org/go-fonts/liberation": {"SIL OPEN FONT LICENSE"},
		"golang.org/x/image":               {"Bigelow & Holmes"},
		"github.com/golang/freetype":       {"work of the FreeType Team", "The FreeType Project LICENSE"},
	} {
		for _, phrase := range phrases {
			if !strings.Contains(sections[name], phrase) {
				t.Errorf("the notices of %s lack %q", name, phrase)
			}
		}
	}
	if _, listed := sections["github.com/creack/pty"]; listed {
		t.Error("a module that only tests use is listed")
	}
}

func TestNoticeFiles(t *testing.T) {
	module := fstest.MapFS{"NOTICE": {}, "README.md": {}, "license.go": {}, "testdata/LICENSE": {}}
	if names, err := noticeFiles(module); err == nil {
		t.Errorf("%q passed for a licence", names)
	}
	module["COPYING"] = &fstest.MapFile{}
	module["licenses/mit.txt"] = &fstest.MapFile{}
	names, err := noticeFiles(module)
	if want := []string{"COPYING", "NOTICE", "licenses/mit.txt"}; err != nil || !slices.Equal(names, want) {
		t.Errorf("got %q, %v; want %q", names, err, want)
	}
}
