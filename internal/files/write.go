package files

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// CheckNew returns an error, ahead of long work, if Write is bound to fail.
func CheckNew(path string, replace bool) error {
	target, err := followLinks(path)
	if err != nil {
		return inputError{Explain("write", path, err)}
	}
	info, err := os.Stat(target)
	_, inherited := descriptor(target)
	switch {
	case inherited && err != nil:
		return inputError{Explain("write", path, err)}
	case err == nil && info.IsDir():
		return inputError{fmt.Errorf("%s is a folder; name a file", path)}
	case err == nil && info.Mode().IsRegular() && !replace && !inherited:
		return inputError{fmt.Errorf("%s: %w", path, fs.ErrExist)}
	}
	if _, err := os.Stat(filepath.Dir(target)); err != nil {
		return inputError{Explain("write into", filepath.Dir(target), err)}
	}
	return nil
}

// Write makes a file of what fill writes. Unless replace is set, an existing file is an
// error that matches [fs.ErrExist]. If fill fails or the disk is full, the old file is untouched.
// A replaced file keeps its mode, its owner and its links. A stream is written as it stands.
func Write(path string, replace bool, fill func(io.Writer) error) error {
	if err := CheckNew(path, replace); err != nil {
		return err
	}
	if IsStream(path) {
		return Explain("write", path, writeStream(path, fill))
	}
	target, err := followLinks(path)
	if err != nil {
		return Explain("write", path, err)
	}
	temporary, standsIn, err := createSuccessor(target)
	if err != nil {
		return Explain("write", path, err)
	}
	err = fillAndClose(temporary, fill, true)
	if err == nil && !standsIn && replace {
		return overwrite(path, temporary.Name())
	}
	defer os.Remove(temporary.Name())
	if err != nil {
		return Explain("write", path, err)
	}
	// A link cannot replace a file that has appeared meanwhile. Not every file system has them.
	if replace || os.Link(temporary.Name(), target) != nil {
		if err := CheckNew(path, replace); err != nil {
			return err
		}
		if err := os.Rename(temporary.Name(), target); err != nil {
			return Explain("write", path, err)
		}
	}
	if folder, err := os.Open(filepath.Dir(target)); err == nil {
		_ = folder.Sync() // not every system can flush a folder
		return folder.Close()
	}
	return nil
}

// WriteContext is a [Write] that ends with its context, even while it waits for a pipe's reader.
func WriteContext(ctx context.Context, path string, replace bool, fill func(io.Writer) error) error {
	_, err := Await(ctx, path, func(path string) (struct{}, error) {
		return struct{}{}, Write(path, replace, func(w io.Writer) error { return fill(cancellable{ctx, w}) })
	})
	return err
}

// cancellable is a writer that fails once its context has ended.
type cancellable struct {
	ctx context.Context
	w   io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(p)
}

// createSuccessor makes an empty file for the target's new contents. If it stands in, it is beside the target,
// with the target's owner and mode, and can be renamed to it with no loss.
func createSuccessor(target string) (f *os.File, standsIn bool, err error) {
	const flags = os.O_WRONLY | os.O_CREATE | os.O_EXCL
	name := filepath.Join(filepath.Dir(target), fmt.Sprintf(".lqtui-%08x.tmp", rand.Uint32()))
	old, err := os.Stat(target)
	if err != nil {
		f, err = os.OpenFile(name, flags, 0o666)
		return f, true, err
	}
	f, err = os.OpenFile(name, flags, 0o600)
	if errors.Is(err, fs.ErrPermission) {
		f, err = os.CreateTemp("", "lqtui-*.tmp")
		return f, false, err
	}
	if err != nil || !takeIdentity(f, old) {
		return f, false, err
	}
	_ = f.Chmod(old.Mode()) // not every file system has modes
	return f, true, nil
}

// overwrite copies a complete successor into a file. The successor is removed only when one of the two versions
// is whole in the file, so it outlives a failure or a kill halfway.
func overwrite(path, successor string) error {
	touched, err := copyInPlace(path, successor)
	if err != nil && touched {
		return fmt.Errorf("%w; its new contents are whole in %s", Explain("write", path, err), successor)
	}
	_ = os.Remove(successor) // a spare copy does no harm
	return Explain("write", path, err)
}

// copyInPlace first writes what lies past the old end, so that a full disk shows before the old contents are touched.
func copyInPlace(path, source string) (touched bool, err error) {
	data, err := os.ReadFile(source)
	if err != nil {
		return false, err
	}
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return false, err
	}
	defer f.Close()
	oldSize, err := f.Seek(0, io.SeekEnd)
	if err != nil {
		return false, err
	}
	overlap := min(oldSize, int64(len(data)))
	if _, err := f.Write(data[overlap:]); err != nil {
		return f.Truncate(oldSize) != nil, err
	}
	if _, err := f.WriteAt(data[:overlap], 0); err != nil {
		return true, err
	}
	if err := f.Truncate(int64(len(data))); err != nil {
		return true, err
	}
	return true, f.Sync()
}

func writeStream(path string, fill func(io.Writer) error) error {
	f, err := openStream(path, os.O_WRONLY)
	if err != nil {
		return err
	}
	return fillAndClose(f, fill, false)
}

func fillAndClose(f *os.File, fill func(io.Writer) error, sync bool) error {
	buffered := bufio.NewWriterSize(f, 1<<16)
	err := fill(buffered)
	if err == nil {
		err = buffered.Flush()
	}
	if err == nil && sync {
		err = f.Sync()
	}
	if closing := f.Close(); err == nil {
		err = closing
	}
	return err
}
