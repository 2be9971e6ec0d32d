//go:build linux

package files_test

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"

	"lqtui/internal/files"
)

// A file with two names is overwritten in place. It is as long as its successor, so no write past its end fails first.
func TestALinkedFileIsUntouchedUntilItsSuccessorIsWhole(t *testing.T) {
	t.Chdir(t.TempDir())
	const size = 1 << 19
	old := strings.Repeat("o", size)
	var roomy syscall.Rlimit
	succeed(t, os.WriteFile("a", []byte(old), 0o644), os.Link("a", "b"))
	succeed(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &roomy))
	succeed(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: size / 2, Max: roomy.Max}))
	err := files.Write("a", true, text(strings.Repeat("n", size)))
	succeed(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &roomy))
	if !errors.Is(err, syscall.EFBIG) {
		t.Error(err)
	}
	wantOnly(t, "b", old, 2)
}
