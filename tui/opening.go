package tui

import (
	"cmp"
	"context"
	"errors"
	"io/fs"

	"lqtui/sessions"
	"lqtui/sessions/study"
	"lqtui/tui/internal/screen/importer"
	"lqtui/tui/internal/screen/start"
)

// begin opens what the command line asks for, before the screen is taken over.
func (a *app) begin() error {
	request := a.options.Request
	if request.Problem == "" && len(request.Data) == 0 {
		if !sessions.IsSession(a.options.Session) || a.options.Force || !exists(a.options.Session) {
			a.ShowStart()
			return nil
		}
		request.Problem = a.options.Session
	}
	request.Access, request.Choose = sessions.Resume, true
	session, err := sessions.Open(a.Context, request)
	if a.importLogs(err) {
		return nil
	} else if err != nil {
		return err
	}
	if session, err = a.keep(session); err != nil {
		return err
	}
	return a.adopt(session)
}

// keep puts a session in the file that --session names. If that file holds earlier work on the
// very same problem, as after a dropped connection, the earlier work is resumed.
func (a *app) keep(session *sessions.Session) (*sessions.Session, error) {
	path := a.options.Session
	if path == "" {
		return session, nil
	}
	a.options.Session = ""
	if a.options.Force {
		err := session.SaveOver(path)
		if session.Replacing() != "" {
			session.Notices = append(session.Notices, path+" is replaced once the experiments are done "+
				"and there is a design; until then the work is saved beside it")
		}
		return session, err
	}
	err := session.SaveAs(path, false)
	if errors.Is(err, fs.ErrExist) && session.Path() == "" {
		earlier, readErr := sessions.Read(path, sessions.Resume)
		if readErr != nil {
			return nil, err
		}
		if len(earlier.Nodes()[0].State.Spec.Diff(session.State().Spec)) > 0 {
			return nil, errors.Join(err, earlier.Close())
		}
		earlier.Notices = append(earlier.Notices, "Resumed the session in "+path)
		return earlier, nil
	}
	return session, err
}

// Open loads something in the background, and shows it.
func (a *app) Open(request sessions.Request) {
	request.Access, request.Choose = sessions.Resume, true
	if a.tabs != nil && sameFile(a.tabs.Session().Path(), request.Problem) {
		a.front = nil
		return
	}
	fail := a.FailLater()
	a.Start(&a.Loading, func(ctx context.Context, post func(func())) func() {
		session, err := sessions.Open(ctx, request)
		wanted := false
		post(func() { wanted = true })
		a.Post(func() {
			if !wanted && session != nil {
				_ = session.Close() // the user stopped waiting, and its file must not stay locked
			}
		})
		return func() {
			if err == nil {
				a.Opened(session, nil)
			} else if !a.importLogs(err) {
				fail(err)
			}
		}
	})
}

// Opened shows a session that has been made or read, or else the error.
func (a *app) Opened(session *sessions.Session, err error) {
	if err != nil {
		a.Fail(err)
		return
	}
	a.ifSaved("Open the other and lose it?", func() {
		kept, err := a.keep(session)
		if err != nil {
			kept = session
			kept.Notices = append(kept.Notices,
				sessions.Message(err)+", so the session is saved under the state folder")
		}
		if err := a.adopt(kept); err != nil {
			a.Fail(err)
		}
	})
}

// adopt makes a session the open one, in place of any other.
func (a *app) adopt(session *sessions.Session) error {
	if a.tabs != nil {
		_ = a.closeTabs() // the user has been asked about unsaved work
	}
	session.SaveUnder(a.folder)
	a.remember(session)
	a.tabs, a.front = newSessionTabs(a, session, false), nil
	if command := a.options.Rig; command != "" {
		a.options.Rig = "" // it was meant for the first problem alone
		a.tabs.StartRig(command)
	}
	a.Announce(session.Notices)
	return nil
}

// closeTabs closes the open session, whose file may have changed since it was opened.
func (a *app) closeTabs() error {
	defer a.remember(a.tabs.Session())
	return a.tabs.Close()
}

func (a *app) remember(session *sessions.Session) {
	if path := cmp.Or(session.Path(), session.Replacing()); path != "" && a.folder != "" {
		_ = sessions.Remember(a.folder, path) // the list of recent sessions is a convenience
	}
}

// ShowStart puts the start screen in front.
func (a *app) ShowStart() {
	a.front = start.New(a, &a.Overlay, a.folder, a.options.Request.Changes)
}

// HasSession reports whether a session is open.
func (a *app) HasSession() bool { return a.tabs != nil }

// ShowSession takes away the screen that is in front of the session.
func (a *app) ShowSession() { a.front = nil }

// importLogs opens the importer if an error asks for columns to be chosen.
func (a *app) importLogs(err error) bool {
	unchosen, ok := errors.AsType[*study.Unchosen](err)
	if ok {
		a.front = importer.New(a, &a.Services, unchosen)
	}
	return ok
}
