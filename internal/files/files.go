// Package files reads files within limits, and writes them whole or not at all.
package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"syscall"
)

// ErrInput is matched by errors that the user can mend by naming another file.
var ErrInput = errors.New("bad file")

type inputError struct{ error }

func (e inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error        { return e.error }

// Explain words an error about doing something to a file. It keeps nil.
func Explain(verb, path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	} else if inner, ok := errors.AsType[*os.LinkError](err); ok {
		err = inner.Err
	}
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot %s %s: %w", verb, path, err)
}

// Read returns the contents of a file or a pipe of at most limit bytes.
func Read(path string, limit int64) ([]byte, error) {
	data, err := read(path, limit)
	if err != nil {
		return nil, inputError{Explain("read", path, err)}
	}
	return data, nil
}

func read(path string, limit int64) ([]byte, error) {
	// A pipe that nobody writes to must not hold up the opening.
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	tooLarge := fmt.Errorf("it is larger than the limit of %d MiB", limit>>20)
	switch {
	case err != nil:
		return nil, err
	case info.Mode()&fs.ModeDevice != 0:
		return nil, errors.New("it is a device, not a file")
	case info.Size() > limit:
		return nil, tooLarge
	}
	data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	size, err := data.ReadFrom(io.LimitReader(f, limit+1))
	if size > limit {
		return nil, tooLarge
	}
	return data.Bytes(), err
}

// Peek returns the start of an ordinary file, and nothing for any other path.
func Peek(path string) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	start, _ := io.ReadAll(io.LimitReader(f, 4096))
	return start
}

// CheckNew returns an error, ahead of long work, if Write is bound to fail.
func CheckNew(path string, replace bool) error {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		return inputError{fmt.Errorf("%s is a folder; name a file", path)}
	case err == nil && info.Mode().IsRegular() && !replace:
		return inputError{fmt.Errorf("%s: %w", path, fs.ErrExist)}
	}
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return inputError{Explain("write into", filepath.Dir(path), err)}
	}
	return nil
}

// Write makes a file of what fill writes. Unless replace is set, an existing file is an
// error that matches [fs.ErrExist]. On any error, what was at the path is untouched.
func Write(path string, replace bool, fill func(io.Writer) error) error {
	if err := CheckNew(path, replace); err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() { // such as /dev/stdout
		return Explain("write", path, write(path, os.O_WRONLY, 0, fill))
	}
	target, mode := path, fs.FileMode(0o666)
	if linked, linkErr := filepath.EvalSymlinks(path); err == nil && linkErr == nil {
		target, mode = linked, info.Mode().Perm()
	}
	temporary := filepath.Join(filepath.Dir(target), fmt.Sprintf(".lqtui-%08x.tmp", rand.Uint32()))
	defer os.Remove(temporary)
	if err := write(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode, fill); err != nil {
		return Explain("write", path, err)
	}
	// A link cannot replace a file that has appeared meanwhile. Not every file system has them.
	if replace || os.Link(temporary, target) != nil {
		if err := CheckNew(path, replace); err != nil {
			return err
		}
		if err := os.Rename(temporary, target); err != nil {
			return Explain("write", path, err)
		}
	}
	if folder, err := os.Open(filepath.Dir(target)); err == nil {
		_ = folder.Sync() // not every system can flush a folder
		return folder.Close()
	}
	return nil
}

func write(path string, flags int, mode fs.FileMode, fill func(io.Writer) error) error {
	f, err := os.OpenFile(path, flags, mode)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(f, 1<<16)
	if err = fill(buffered); err == nil {
		err = buffered.Flush()
	}
	if err == nil && flags&os.O_CREATE != 0 {
		err = f.Sync()
	}
	if closing := f.Close(); err == nil {
		err = closing
	}
	return err
}
