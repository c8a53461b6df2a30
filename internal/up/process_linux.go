package up

import "syscall"

// childAttributes has the kernel end a child whose launcher is gone, even one that is frozen.
func childAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
