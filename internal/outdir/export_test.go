package outdir

import (
	"io/fs"
	"os"
)

// HoldOpen makes a file impossible to move or replace, as a program that has it open does on Windows.
func (d *Dir) HoldOpen(path string) {
	d.rename = func(from, to string) error {
		if from == path || to == path {
			return &os.LinkError{Op: "rename", Old: from, New: to, Err: fs.ErrPermission}
		}
		return os.Rename(from, to)
	}
}
