//go:build !linux && !windows

package up

import "syscall"

// childAttributes asks for nothing: a child exits by itself when its input closes.
func childAttributes() *syscall.SysProcAttr { return nil }
