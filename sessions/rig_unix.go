//go:build unix

package sessions

import (
	"os"
	"os/exec"
	"syscall"
)

// shellCommand detaches a command from the terminal, so that Ctrl-C or a hang-up reaches
// lqtui alone, which can then send stop.
func shellCommand(command string) *exec.Cmd {
	c := exec.Command("/bin/sh", "-c", command)
	c.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	return c
}

func terminate(p *os.Process) { _ = syscall.Kill(-p.Pid, syscall.SIGTERM) }
func kill(p *os.Process)      { _ = syscall.Kill(-p.Pid, syscall.SIGKILL) }
