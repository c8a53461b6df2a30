package library

import (
	"io/fs"
	"syscall"
)

// changeTime returns when the system last saw a file change. Unlike the modification time, no program can set it back.
func changeTime(info fs.FileInfo) int64 {
	return info.Sys().(*syscall.Stat_t).Ctimespec.Nano()
}
