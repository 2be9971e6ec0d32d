package sessions

import (
	"os"
	"os/exec"
	"syscall"
)

// shellCommand gives a command its own process group, so that Ctrl-C reaches lqtui alone,
// which can then send stop.
func shellCommand(command string) *exec.Cmd {
	c := exec.Command("cmd.exe")
	c.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd.exe /S /C "` + command + `"`, CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
	return c
}

func terminate(p *os.Process) { kill(p) }
func kill(p *os.Process)      { _ = p.Kill() }
