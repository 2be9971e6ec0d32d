package sdpa

import (
	"fmt"

	"lqtui/core/sdp"
	"lqtui/internal/charset"
	"lqtui/internal/files"
)

// MaxFileSize is the largest file that [ReadFile] reads, in bytes.
const MaxFileSize = 1 << 30

// fileError is something wrong with a file's contents. It matches [sdp.ErrInvalid].
type fileError struct{ error }

func (fileError) Is(target error) bool { return target == sdp.ErrInvalid }

// ReadFile reads a program from a file, whatever its encoding and line ends.
func ReadFile(path string) (*sdp.Problem, error) {
	data, err := files.Read(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	p, err := Parse(charset.Decode(data))
	if err != nil {
		return nil, fileError{fmt.Errorf("%s, %w", path, err)}
	}
	return p, nil
}
