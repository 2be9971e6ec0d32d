//go:build unix

package logs

import (
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

func TestPipesAndDevicesAreNotOpened(t *testing.T) {
	folder := save(t, "a.csv", single)
	pipe := filepath.Join(folder, "pipe.csv")
	if err := unix.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{pipe, os.DevNull} {
		_, err := Open(t.Context(), []string{path})
		refused(t, err, "a pipe or a device")
	}
	equal(t, open(t, folder).Files(), []string{filepath.Join(folder, "a.csv")})
}
