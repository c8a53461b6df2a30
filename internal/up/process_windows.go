package up

import "syscall"

// childAttributes keeps the console's Ctrl-C from a child, which the launcher ends in good order.
func childAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
