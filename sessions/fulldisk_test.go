//go:build linux

package sessions_test

import (
	"errors"
	"os/signal"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"lqtui/sessions"
	"lqtui/sessions/problem"
	"lqtui/sessions/rig"
)

// A limit on the size of files makes a write stop half way, as a full disk does.
func TestAFullDiskIsReportedAndCaughtUpWith(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s.lqs")
	a := newActor(t, path)
	var roomy syscall.Rlimit
	a.check(syscall.Getrlimit(syscall.RLIMIT_FSIZE, &roomy))
	signal.Ignore(syscall.SIGXFSZ)
	a.check(syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{
		Cur: uint64(len(contents(t, path)) + 100), Max: roomy.Max,
	}))
	a.sample(sessions.Collection{}, a.Do)
	full := a.Saved()
	a.check(syscall.Setrlimit(syscall.RLIMIT_FSIZE, &roomy))
	if full == nil {
		t.Fatal("it claims to be saved")
	}
	a.change(problem.CostR, 2)
	if again := reopen(t, path, sessions.ReadOnly); a.Saved() != nil || picture(again.Session) != picture(a.Session) ||
		len(again.Notices) > 0 {
		t.Errorf("with room again: %v, notices %q", a.Saved(), again.Notices)
	}
}

func TestWorkAsksNothingOfARigThatItCannotSave(t *testing.T) {
	a := newActor(t, "")
	a.SaveUnder(filepath.Join(fileWith(t, nil), "under-a-file"))
	failing, err := rig.Start("true", time.Minute) // any request would give a rig.Error
	a.check(err)
	defer failing.Stop()
	if _, err := (sessions.Work{Rig: failing}).Collect(t.Context(), a.Session); !errors.Is(err, syscall.ENOTDIR) {
		t.Error(err)
	}
}
