package table

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"homenet/internal/input"
	"homenet/units"
)

// maxWindow is the most memory that a zstd file may ask for, as in the zstd command.
const maxWindow = 128 << 20

// Open opens a file of any size, and decompresses it if its content is gzip or
// zstd. An .xlsx workbook gives its first table as CSV. Its errors and the
// reader's are *input.Error.
func Open(path string) (io.ReadCloser, error) { return OpenUpTo(path, math.MaxInt64) }

// OpenUpTo is Open for a file that may hold at most limit, once decompressed.
func OpenUpTo(path string, limit units.Bytes) (io.ReadCloser, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > int64(limit) {
		return nil, tooLarge(path, limit)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	s := &source{name: path, file: file}
	if err := s.start(limit); err != nil {
		_ = s.Close()
		return nil, err
	}
	s.content = Limit(path, s.content, limit)
	return s, nil
}

// OpenMeasured is OpenUpTo for a file that will be held in memory. It runs
// through the file first, so that one which unpacks to too much costs none.
func OpenMeasured(path string, limit units.Bytes) (io.ReadCloser, error) {
	file, err := OpenUpTo(path, limit)
	if err != nil || !canReread(path) || IsWorkbook(file) {
		return file, err
	}
	defer func() { _ = file.Close() }()
	if _, err := io.Copy(io.Discard, file); err != nil {
		return nil, err
	}
	return OpenUpTo(path, limit)
}

// canReread is false for a pipe.
func canReread(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// Limit returns a reader that fails once r has given more than limit.
func Limit(name string, r io.Reader, limit units.Bytes) io.Reader {
	return &limited{name: name, from: r, limit: limit}
}

type limited struct {
	name        string
	from        io.Reader
	read, limit units.Bytes
}

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.from.Read(p)
	if l.read += units.Bytes(n); l.read > l.limit {
		return 0, tooLarge(l.name, l.limit)
	}
	return n, err
}

func tooLarge(name string, limit units.Bytes) error {
	return input.Errorf(name, 0, "the file holds more than the limit of %v", limit)
}

type source struct {
	name        string
	file        *os.File
	content     io.Reader
	compression string // empty for none
	workbook    *workbook
	release     func()
}

func (s *source) start(limit units.Bytes) error {
	buffered := bufio.NewReaderSize(s.file, 64<<10)
	s.content = buffered
	magic, err := buffered.Peek(4)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return s.explain(err)
	case bytes.HasPrefix(magic, []byte("\x1f\x8b\x08")):
		s.compression = "gzip"
		s.content, err = gzip.NewReader(buffered)
		return s.explain(err)
	case string(magic) == "PK\x03\x04":
		archive := workbookArchive(s.file)
		if archive == nil {
			return nil // Decode names it
		}
		s.workbook = &workbook{name: s.name, archive: archive}
		s.content, s.release = s.workbook, s.workbook.close
		return s.workbook.open(Limit(s.name, buffered, maxWorkbook), min(limit, maxWorkbook))
	case isZstd(magic):
		s.compression = "zstd"
		decoder, err := zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
		if err == nil {
			s.content, s.release = decoder, decoder.Close
		}
		return s.explain(err)
	}
	return nil
}

// isZstd knows a frame, and the 16 kinds of skippable frame that may come first, as pzstd's does.
func isZstd(magic []byte) bool {
	return string(magic) == "\x28\xb5\x2f\xfd" || (len(magic) == 4 && magic[0]&0xf0 == 0x50 && string(magic[1:]) == "\x2a\x4d\x18")
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.content.Read(p)
	if errors.Is(err, io.EOF) {
		return n, io.EOF
	}
	return n, s.explain(err)
}

func (s *source) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case s.compression == "", input.IsError(err):
		return fileError(s.name, err)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return input.Errorf(s.name, 0, "the zstd window is over the limit of %d MiB; compress the file without --long", maxWindow>>20)
	}
	// Not %w: a caller must not take the end of a cut-off stream for the end of the data.
	return input.Errorf(s.name, 0, "the %s data is damaged or cut off: %s", s.compression, err.Error())
}

func (s *source) Close() error {
	if s.release != nil {
		s.release()
	}
	return s.file.Close()
}

// fileError names the file once, and leaves out the system call.
func fileError(name string, err error) error {
	if input.IsError(err) {
		return err
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return &input.Error{Source: name, Cause: err}
}
