//go:build !linux && !darwin

package library

import "io/fs"

// changeTime stands in for the time of a file's last change, which this system does not give.
func changeTime(info fs.FileInfo) int64 {
	return info.ModTime().UnixNano()
}
