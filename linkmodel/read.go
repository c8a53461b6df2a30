package linkmodel

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// MaxFileSize is the most that a file of links or a link trace may hold, once decompressed.
const MaxFileSize = 64 * units.MB

// ReadOptions settle what a file leaves open. Any may be empty.
type ReadOptions struct {
	Decimal  string // "point" or "comma"
	Encoding string // such as "windows-1251"
	Unit     string // of a table's rates that have none in their cells, such as "kbit/s"
	// Symmetric gives a link that has no rate the rate of the opposite direction.
	Symmetric bool
}

// Reading is a matrix, and how its files were understood.
type Reading struct {
	Matrix  *Matrix
	Formats []string // the kinds of file met, such as "iperf3 results"
	Notes   []string // what was left out or assumed; show them to the user
}

func parts(r *Reading, err error) (*Matrix, []string, error) {
	if err != nil {
		return nil, nil, err
	}
	return r.Matrix, r.Notes, nil
}

// Read builds one matrix from square tables, from,to,mbps lists and iperf3
// --json results, which it tells apart by content. A folder stands for the
// iperf3 results under it. A link given more than once gets the median. The
// notes say what was left out or assumed, and should be shown to the user.
func Read(paths []string, options ReadOptions) (*Matrix, []string, error) {
	return parts(Inspect(paths, options))
}

// Inspect is Read that also says which kinds of file it met.
func Inspect(paths []string, options ReadOptions) (*Reading, error) {
	s := newSurvey(options)
	for _, path := range paths {
		read := s.readFile
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			read = s.readFolder
		}
		if err := read(path); err != nil {
			return nil, err
		}
	}
	return s.finish(table.List(paths))
}

// Parse is Read for one file's content, which is not compressed. Errors and notes carry the name.
func Parse(name string, r io.Reader, options ReadOptions) (*Matrix, []string, error) {
	s := newSurvey(options)
	if err := s.read(name, table.Limit(name, r, MaxFileSize), false); err != nil {
		return nil, nil, err
	}
	return parts(s.finish(name))
}

// WriteCSV writes a square table, in Mbit/s with the sender in the row, that reads back exactly.
func (m *Matrix) WriteCSV(w io.Writer) error {
	out, row := table.NewWriter(w), []string{`from\to`}
	for _, name := range m.names {
		row = append(row, table.Text(name))
	}
	out.Row(row...)
	for from, name := range m.names {
		row = append(row[:0], table.Text(name))
		for to := range m.names {
			row = append(row, table.Mbps(m.Rate(from, to)))
		}
		out.Row(row...)
	}
	return out.Flush()
}

func (s *survey) readFile(path string) error { return s.open(path, false) }

// readFolder goes on past a file that it cannot use, as one failed test should not spoil the rest.
func (s *survey) readFolder(folder string) error {
	s.iperf = true
	// The separator makes the walk follow a folder that is a symbolic link.
	return filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry os.DirEntry, err error) error {
		hidden := err == nil && strings.HasPrefix(entry.Name(), ".") && filepath.Clean(path) != filepath.Clean(folder)
		switch {
		case err != nil:
			return &input.Error{Cause: err}
		case hidden && entry.IsDir():
			return filepath.SkipDir
		case hidden || entry.IsDir():
			return nil
		}
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			s.fail("%s: left out, as it is not a file", path)
			return nil
		}
		err = s.open(path, true)
		if fault, ok := errors.AsType[*input.Error](err); ok && fault.Source == path && !errors.Is(err, errTooMany) {
			s.fail("%s: left out: %v", path, fault.Cause)
			return nil
		}
		return err
	})
}

func (s *survey) open(path string, onlyIperf bool) error {
	// A file named twice must not count twice in a median.
	if absolute, err := filepath.Abs(path); err == nil {
		if s.opened[absolute] {
			return nil
		}
		s.opened[absolute] = true
	}
	file, err := table.OpenMeasured(path, MaxFileSize)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	return s.read(path, file, onlyIperf)
}

func (s *survey) read(name string, r io.Reader, onlyIperf bool) error {
	if table.IsWorkbook(r) && !onlyIperf {
		return s.readTable(name, r)
	}
	text, err := table.Decode(name, r, s.options.Encoding)
	if err != nil {
		return err
	}
	head, err := text.Peek(text.Size())
	switch head = bytes.TrimSpace(head); {
	case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull):
		return err
	case isJSON(head):
		return s.readIperf(name, text)
	case refuseOtherOutput(name, head) != nil:
		return refuseOtherOutput(name, head)
	case len(head) == 0 && errors.Is(err, io.EOF) && strings.EqualFold(filepath.Ext(name), ".json"):
		s.iperf = true
		s.fail("%s: left out: the file is empty", name)
		return nil
	case onlyIperf:
		return input.Errorf(name, 0, "it is not an iperf3 --json result")
	}
	return s.readTable(name, text)
}
