//go:build unix

package child

import (
	"fmt"
	"os"
	"runtime"
	"syscall"
)

// niceness gives a child a tenth of a contested core: the loop comes first, and no job starves.
const niceness = 10

// executable is the running program even after an upgrade has replaced its file, where the system allows.
func executable() (string, error) {
	const self = "/proc/self/exe"
	if _, err := os.Stat(self); err == nil {
		return self, nil
	}
	return os.Executable()
}

func attributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// demote makes the child the last to get a core, and the first to be killed for
// memory. A system that refuses either still runs it.
func demote(pid int) {
	// Linux gives each thread a priority of its own; the group holds them all.
	_ = syscall.Setpriority(syscall.PRIO_PGRP, pid, niceness)
	if runtime.GOOS == "linux" {
		_ = os.WriteFile(fmt.Sprintf("/proc/%d/oom_score_adj", pid), []byte("1000"), 0)
	}
}
