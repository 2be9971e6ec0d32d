package sessions

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"lqtui/internal/files"
	"lqtui/sessions/problem"
	"lqtui/sessions/study"
)

// maxSessionSize is the largest session file that opens, in bytes.
const maxSessionSize = 4 << 30

// store is a session's hold on its file.
type store struct {
	path string
	file *os.File
	// unlock lets other writers in, once the file is closed.
	unlock func() error
	// written counts the records that need no saving, and size is their length in the file.
	written int
	size    int64
	// ragged says that the file may have a torn line after size, and unended that its last
	// line lacks its line end.
	ragged, unended bool
	// unused says that the file was made for a rig's samples, and has gained no work since.
	unused bool
	err    error
}

// Path is the session's file, and empty until it has one.
func (s *Session) Path() string { return s.store.path }

// Name is the problem's name.
func (s *Session) Name() string { return s.nameAt(s.current) }

func (s *Session) nameAt(node int) string {
	name := s.nodes[node].State.Spec.Get(problem.Name).String()
	return cmp.Or(name, filepath.Base(cmp.Or(s.nodes[0].Edit.File.Name, "Untitled")))
}

// Saved returns nil if all work so far is on the disk, and otherwise why it is not.
func (s *Session) Saved() error { return s.store.err }

// SaveUnder makes a session with no file begin one in a folder as soon as there is work to keep.
func (s *Session) SaveUnder(folder string) {
	s.folder = folder
	s.save()
}

// hasNewWork reports whether there is work to keep that no file has. Looking, and solving again what was
// already there, is not such work.
func (s *Session) hasNewWork() bool {
	written := s.store.written
	// With no problem file, the choice of a log's columns is nowhere else.
	opening := s.nodes[0].Edit
	imported := written == 0 && opening.File.Text == "" && opening.Samples != nil
	return imported || slices.ContainsFunc(s.records[max(written, 1):], func(r *record) bool {
		return r.Edit != nil || r.Note != ""
	})
}

// save appends the records that the file lacks. Samples are flushed to the disk.
func (s *Session) save() {
	st := &s.store
	if st.file == nil {
		if s.folder != "" && s.hasNewWork() {
			st.err = s.saveAutomatically()
		}
		return
	}
	st.unused = st.unused && !s.hasNewWork()
	pending := s.records[st.written:]
	data, err := s.encode(st.written)
	if err == nil {
		err = st.append(data, slices.ContainsFunc(pending, func(r *record) bool {
			return r.Edit != nil && (r.Edit.Samples != nil || r.Edit.Trial != nil)
		}))
	}
	st.err = files.Explain("save", st.path, err)
	if err == nil {
		st.written = len(s.records)
	}
}

func (st *store) append(data []byte, flush bool) error {
	if !st.inPlace() {
		return errors.New("the file has been moved, replaced or deleted")
	}
	if st.ragged {
		if err := st.file.Truncate(st.size); err != nil {
			return err
		}
	}
	if st.unended {
		data = append([]byte("\n"), data...)
	}
	st.ragged = true
	if _, err := st.file.WriteAt(data, st.size); err != nil {
		return err
	}
	if flush {
		if err := st.file.Sync(); err != nil {
			return err
		}
	}
	st.size, st.ragged, st.unended = st.size+int64(len(data)), false, false
	return nil
}

func (st *store) inPlace() bool { return st.holds(st.path) }

// holds reports whether a path leads to the open file.
func (st *store) holds(path string) bool {
	if st.file == nil {
		return false
	}
	ours, _ := st.file.Stat()
	theirs, err := os.Stat(path)
	return err == nil && os.SameFile(ours, theirs)
}

// errInUse is the error for a file that another lqtui has open.
var errInUse = errors.New("another lqtui has it open")

// acquire opens a file for this session alone.
func acquire(path string) (store, error) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return store{}, err
	}
	unlock, taken := lockForWriting(file)
	if taken {
		return store{}, errors.Join(errInUse, file.Close())
	}
	return store{path: path, file: file, unlock: unlock}, nil
}

// checkNotInUse returns an error if a file cannot be replaced because another lqtui has it open.
func checkNotInUse(path string) error {
	other, err := acquire(path)
	if errors.Is(err, errInUse) {
		return files.Explain("replace", path, errInUse)
	}
	return other.release()
}

func (st *store) release() error {
	if st.file == nil {
		return nil
	}
	err := errors.Join(st.file.Close(), st.unlock())
	st.file = nil
	return err
}

// read returns the contents of a session's file. One that is held is read through the descriptor
// that has the lock, since a network file system may refuse any other.
func (st *store) read(path string) ([]byte, error) {
	if st.file != nil {
		info, err := st.file.Stat()
		if err == nil && info.Mode().IsRegular() && info.Size() <= maxSessionSize {
			data := make([]byte, info.Size())
			_, err := io.ReadFull(st.file, data)
			return data, files.Explain("read", path, err)
		}
	}
	return files.Read(path, maxSessionSize)
}

// SaveAs writes the whole session to a file and carries on there. Unless replace is set, an
// existing file is an error that matches [fs.ErrExist].
func (s *Session) SaveAs(path string, replace bool) error {
	if s.store.holds(path) {
		s.save()
		s.store.unused = false
	} else if err := s.moveTo(path, replace); err != nil {
		return err
	}
	s.replacing = ""
	return s.store.err
}

// moveTo writes the whole session to another file, and holds that one.
func (s *Session) moveTo(path string, replace bool) error {
	if replace {
		if err := checkNotInUse(path); err != nil {
			return err
		}
	}
	data, err := s.encode(0)
	if err != nil {
		return err
	}
	if err := files.Write(path, replace, func(w io.Writer) error { _, err := w.Write(data); return err }); err != nil {
		return err
	}
	st, err := acquire(path)
	if err != nil {
		return files.Explain("save", path, err)
	}
	_ = s.store.release() // all that it held is in the new file
	st.written, st.size = len(s.records), int64(len(data))
	s.store = st
	return nil
}

// Close flushes the file and lets go of it. If the file cannot be saved, that is an error, but after
// [Session.SaveUnder] the work is saved in a new one if possible: see [Session.Saved] and [Session.Path].
func (s *Session) Close() error {
	defer func() { s.folder = "" }()
	s.save()
	st := &s.store
	if st.unused {
		return st.discard()
	}
	if st.file != nil && st.err == nil {
		st.err = files.Explain("save", st.path, st.file.Sync())
	}
	err := st.err
	if err != nil && s.folder != "" && s.saveAutomatically() == nil {
		err = fmt.Errorf("%w; the session is saved in %s instead", err, st.path)
	}
	return errors.Join(err, st.release())
}

// discard lets go of the file and removes it.
func (st *store) discard() error {
	ours := st.inPlace()
	err := st.release()
	if ours {
		_ = os.Remove(st.path) // a spare file does no harm
	}
	*st = store{}
	return err
}

// Access says whether a session that is read goes on in its file.
type Access int

// The kinds of access.
const (
	ReadOnly Access = iota
	// Resume appends to the file, unless it is damaged, read-only or in use.
	Resume
)

// Read opens a session file without solving anything.
func Read(path string, access Access) (*Session, error) {
	var st store
	var refusal error
	if access == Resume {
		st, refusal = acquire(path)
	}
	data, err := st.read(path)
	if err != nil {
		return nil, errors.Join(err, st.release())
	}
	s, result, err := decode(data)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%w: cannot open the session %s: %w", study.ErrUsage, path, err),
			st.release())
	}
	const elsewhere = "; the file is left as it is, and any changes go to a copy"
	switch {
	case result.damage != nil && access == Resume:
		s.Notices = append(s.Notices,
			fmt.Sprintf("%s: %v, so only the lines before it were opened%s", path, result.damage, elsewhere))
	case result.damage != nil:
		s.Notices = append(s.Notices,
			fmt.Sprintf("%s: %v, so only the lines before it were opened", path, result.damage))
	case refusal != nil:
		if inner, ok := errors.AsType[*fs.PathError](refusal); ok {
			refusal = inner.Err
		}
		s.Notices = append(s.Notices, fmt.Sprintf("%s is read-only (%v)%s", path, refusal, elsewhere))
	}
	if result.torn {
		s.Notices = append(s.Notices, path+": its last line was cut short, and has been dropped")
	}
	s.damage = result.damage
	if result.damage != nil {
		err, st = st.release(), store{}
	}
	st.written, st.size = len(s.records), int64(result.good)
	st.ragged, st.unended = result.torn, data[result.good-1] != '\n'
	s.store = st
	return s, err
}
