package sessions

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/adrg/xdg"

	"lqtui/internal/files"
)

// Ending is that of session files.
const Ending = ".lqs"

// StateFolder is where sessions are saved unless the user names a file.
func StateFolder() string { return filepath.Join(xdg.StateHome, "lqtui") }

// saveAutomatically moves the session to a new file: beside the one that it is to replace, or else in its folder.
func (s *Session) saveAutomatically() error {
	if s.replacing != "" && s.moveToNew(unfinishedStem(s.replacing)) == nil {
		return nil
	}
	if err := os.MkdirAll(s.folder, 0o700); err != nil {
		return files.Explain("save in", s.folder, err)
	}
	stem := fmt.Sprintf("%s-%.40s", time.Now().Format("2006-01-02-1504"), files.Stem(s.Name()))
	return s.moveToNew(filepath.Join(s.folder, stem))
}

// moveToNew moves the session to the first of STEM.lqs, STEM-2.lqs and so on that does not exist.
func (s *Session) moveToNew(stem string) error {
	for copies, name := 1, stem; ; name = fmt.Sprintf("%s-%d", stem, copies) {
		if err := s.moveTo(name+Ending, false); !errors.Is(err, fs.ErrExist) {
			return err
		}
		copies++
	}
}

// Recent is a session that can be resumed.
type Recent struct {
	Path, Name string
	Changed    time.Time
}

// elsewhere is the file that lists sessions saved outside the state folder.
const elsewhere = "recent.txt"

func listedElsewhere(folder string) []string {
	data, _ := files.Read(filepath.Join(folder, elsewhere), 1<<20) // no list is an empty one
	return strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' })
}

// Remember adds a session file to those that [Recents] lists for a state folder.
func Remember(folder, path string) error {
	path, err := filepath.Abs(path)
	listed := listedElsewhere(folder)
	if err != nil || filepath.Dir(path) == folder || slices.Contains(listed, path) {
		return err
	}
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return err
	}
	return files.Write(filepath.Join(folder, elsewhere), true, func(w io.Writer) error {
		_, err := io.WriteString(w, strings.Join(append(listed[max(0, len(listed)-99):], path), "\n")+"\n")
		return err
	})
}

// Recents lists up to so many sessions, the last changed first.
func Recents(folder string, most int) []Recent {
	paths := listedElsewhere(folder)
	entries, _ := os.ReadDir(folder) // no folder is an empty one
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), Ending) {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	var found, recents []Recent
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			found = append(found, Recent{Path: path, Changed: info.ModTime()})
		}
	}
	slices.SortFunc(found, func(a, b Recent) int { return b.Changed.Compare(a.Changed) })
	for _, r := range found {
		if len(recents) == most {
			break
		}
		if h, ok := readHeader(files.Peek(r.Path)); ok {
			r.Name = h.Name
			recents = append(recents, r)
		}
	}
	return recents
}
