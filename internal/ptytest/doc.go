// Package ptytest runs a program on a pseudo-terminal with a terminal emulator at the other
// end, so that tests and the picture maker see what a user would. It works on Unix only.
//
// A Terminal reports errors. A User wraps one for a test, which fails on any error:
//
//	u := ptytest.Start(t, ptytest.Options{}, binary, "paper-ltv")
//	u.WaitFor("[1 System")
//	u.Send("a", "s")
//	u.WaitFor("3 Solve ✓")
//	u.Quit()
package ptytest
