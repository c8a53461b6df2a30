package outdir

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
)

const (
	// draftSuffix is fixed, so that the draft that a killed run left behind is used again.
	draftSuffix = ".homenet-draft"
	bufferSize  = 256 << 10
)

// Replace puts what write gives at path in one step: after an error, a kill or a power cut, the file is
// either the old one or the whole new one. Only one call at a time may write to a path.
func Replace(path string, perm fs.FileMode, write func(io.Writer) error) error {
	draft := path + draftSuffix
	err := writeDraft(draft, perm, write)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // The first error says more.
	}
	return err
}

// ReplaceBytes is Replace for data that is at hand.
func ReplaceBytes(path string, perm fs.FileMode, data []byte) error {
	return Replace(path, perm, Bytes(path, data).Write)
}

// writeDraft returns once the file is on the disk, so that it is safe to rename.
func writeDraft(path string, perm fs.FileMode, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, perm)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, bufferSize)
	if err = write(buffered); err == nil {
		err = errors.Join(buffered.Flush(), file.Sync())
	}
	return errors.Join(err, file.Close())
}
