package sessions

import (
	"os"
	"path/filepath"
	"strings"

	"lqtui/internal/files"
)

// SaveOver is [Session.SaveAs] for a session whose work is still to come: a file that is already there stays as
// it is until [Session.Complete]. Meanwhile, after [Session.SaveUnder], the work on NAME.lqs is saved beside it
// in NAME.unfinished.lqs.
func (s *Session) SaveOver(path string) error {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || files.IsStream(path) || s.store.holds(path) {
		return s.SaveAs(path, true)
	}
	if err := checkNotInUse(path); err != nil {
		return err
	}
	err = s.store.release()
	s.store, s.replacing = store{written: s.store.written}, path
	return err
}

// Replacing is the file that [Session.Complete] has yet to replace, if there is one.
func (s *Session) Replacing() string { return s.replacing }

// Complete replaces the file that [Session.SaveOver] named, and carries on there. After an error
// the session is still saved where it was.
func (s *Session) Complete() error {
	if s.replacing == "" {
		return nil
	}
	unfinished, ours := s.store.path, s.store.inPlace()
	if err := s.SaveAs(s.replacing, true); err != nil {
		return err
	}
	if ours {
		_ = os.Remove(unfinished) // a spare copy does no harm
	}
	return nil
}

// unfinishedStem is the name, with no ending, of the file for work that is to replace another.
func unfinishedStem(path string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + ".unfinished"
}
