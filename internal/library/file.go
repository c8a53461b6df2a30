package library

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"

	"homenet/internal/input"
	"homenet/units"
)

const (
	sampleCount = 8
	sampleSize  = 4 * units.KiB
	hashBytes   = 8
)

// File is a file as it was when it was scanned.
type File struct {
	Name     string
	Size     units.Bytes
	Modified int64  // nanoseconds since 1970
	Sample   string // a hash of a few pieces of it
}

// matches reports whether info has f's size and modification time.
func (f File) matches(info fs.FileInfo) bool {
	return info.Mode().IsRegular() && units.Bytes(info.Size()) == f.Size && info.ModTime().UnixNano() == f.Modified
}

// hashSample hashes a small file whole, and evenly spaced pieces of a large one, its two ends among them.
func hashSample(file io.ReaderAt, size units.Bytes) (string, error) {
	hash := sha256.New()
	piece := make([]byte, min(size, sampleSize))
	lastStart := size - units.Bytes(len(piece))
	for i := range units.Bytes(sampleCount) {
		_, err := file.ReadAt(piece, int64(lastStart*i/(sampleCount-1)))
		if err != nil {
			return "", err
		}
		hash.Write(piece)
	}
	return hex.EncodeToString(hash.Sum(nil)[:hashBytes]), nil
}

// version hashes where a clip's bytes come from, and the playlist that lists them, if any.
func version(extents []Extent, playlist []byte) string {
	hash := sha256.New()
	for _, e := range extents {
		fmt.Fprintln(hash, int64(e.File.Size), e.File.Modified, e.File.Sample, int64(e.From), int64(e.To))
	}
	hash.Write(playlist)
	return hex.EncodeToString(hash.Sum(nil)[:hashBytes])
}

func openRoot(dir string) (*os.Root, error) {
	info, err := os.Stat(dir)
	if err != nil {
		return nil, input.Errorf(dir, 0, "%w", withoutPath(err))
	}
	if !info.IsDir() {
		return nil, input.Errorf(dir, 0, "is not a folder: give the folder that holds the videos")
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, input.Errorf(dir, 0, "%w", withoutPath(err))
	}
	return root, nil
}

// openWithoutWaiting opens a file to read. It returns at once even if a named pipe has taken the file's place.
func openWithoutWaiting(root *os.Root, name string) (*os.File, error) {
	return root.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
}

// inspect opens an ordinary file, lets read look at it, and returns its description.
func inspect(root *os.Root, name string, read func(*io.SectionReader) error) (File, error) {
	opened, info, err := openOrdinary(root, name)
	if err != nil {
		return File{}, err
	}
	defer opened.Close() //nolint:errcheck // It was only read.

	file := File{Name: name, Size: units.Bytes(info.Size()), Modified: info.ModTime().UnixNano()}
	err = read(io.NewSectionReader(opened, 0, info.Size()))
	if err != nil {
		return File{}, withoutPath(err)
	}
	file.Sample, err = hashSample(opened, file.Size)
	if err != nil {
		return File{}, withoutPath(err)
	}
	info, err = opened.Stat()
	if err != nil || !file.matches(info) {
		return File{}, errors.New("it is still being written")
	}
	return file, nil
}

func openOrdinary(root *os.Root, name string) (*os.File, fs.FileInfo, error) {
	info, err := statOrdinary(root, name)
	if err != nil {
		return nil, nil, err
	}
	file, err := openWithoutWaiting(root, name)
	return file, info, withoutPath(err)
}

// statOrdinary refuses all but an ordinary file that holds something, as merely opening a device can set it going.
func statOrdinary(root *os.Root, name string) (fs.FileInfo, error) {
	info, err := root.Stat(name)
	var systemError syscall.Errno
	switch {
	case err != nil && !errors.As(err, &systemError): // os.Root's own refusal has no exported name
		return nil, errors.New("a link that is absolute or leads outside the folder")
	case err != nil:
		return nil, withoutPath(err)
	case info.IsDir():
		return nil, errors.New("a folder, or a link to one")
	case !info.Mode().IsRegular():
		return nil, errors.New("a pipe, socket or device, not a file")
	case info.Size() == 0:
		return nil, errors.New("the file is empty")
	}
	return info, nil
}

// withoutPath drops the system call and the path from an error, as the caller names the file.
func withoutPath(err error) error {
	var pathError *fs.PathError
	if errors.As(err, &pathError) {
		return pathError.Err
	}
	return err
}
