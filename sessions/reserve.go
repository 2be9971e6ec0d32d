package sessions

import (
	"bytes"
	"fmt"

	"lqtui/internal/files"
)

const (
	// numberBytes is the length of the longest float64 in JSON, with its comma.
	numberBytes = 26
	// recordBytes allows for the rest of a line of samples.
	recordBytes = 1024
)

// Reserve makes sure that so many steps of a rig with so many states and inputs can be saved. A rig must not
// move after an error. A session that has been given neither a file nor a folder is meant to stay in memory,
// and passes.
func (s *Session) Reserve(steps, signals int) error {
	if err := s.reserve(recordBytes + numberBytes*(steps+1)*signals); err != nil {
		return fmt.Errorf("the rig may not move, since its samples would be lost: %w", err)
	}
	return nil
}

func (s *Session) reserve(length int) error {
	s.save()
	st := &s.store
	if st.file == nil && st.err == nil && s.folder != "" {
		if err := s.saveAutomatically(); err != nil {
			return err
		}
		st.unused = true
	}
	if st.file != nil && st.err == nil {
		return files.Explain("save", st.path, st.pad(length))
	}
	return st.err
}

// pad takes room on the disk with a blank line, which readers skip and the next append removes.
func (st *store) pad(length int) error {
	st.ragged = true
	if _, err := st.file.WriteAt(bytes.Repeat([]byte(" "), length), st.size); err != nil {
		return err
	}
	return st.file.Sync()
}
