// Package table reads tables as people and spreadsheets save them: in any
// common encoding, with any separator, among comments and titles, and with
// numbers and dates in local forms. It streams, and where a file can be read in
// two ways it stops and names the flag that settles the doubt.
package table

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"homenet/internal/input"
)

const (
	// MaxLine is the most bytes in a line, or in a row that spans lines.
	MaxLine = 256 << 10
	// maxColumns is how many columns are searched for a heading, and the most in a workbook.
	maxColumns = 1000
	// maxIdle bounds the lines without data. It is above a spreadsheet's million empty rows.
	maxIdle = 2_000_000
	// The start of the file that is searched for the header, the separator and the decimal mark.
	sampleLines, sampleBytes = 1000, 1 << 20
)

// Options settle what a file leaves open. Each is the value of the flag of the
// same name, and may be empty.
type Options struct{ Columns, DateOrder, Decimal, Encoding string }

type line struct {
	text   string
	number int
}

// isComment is also true of the rules of a printed table.
func (l line) isComment() bool {
	text := trim(l.text)
	if strings.HasPrefix(text, "#") {
		return !startsWithFault(text)
	}
	return strings.HasPrefix(text, "// ") || strings.HasPrefix(text, "```") || isRule(text)
}

// startsWithFault recognises what a spreadsheet leaves in a cell whose formula failed.
func startsWithFault(text string) bool {
	return strings.HasPrefix(text, "#") && slices.ContainsFunc([]string{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"},
		func(fault string) bool { return strings.HasPrefix(text, fault) })
}

// Reader gives a table's rows in turn, in the manner of bufio.Scanner.
type Reader struct {
	name    string
	options Options
	scanner *bufio.Scanner
	scanned int    // lines taken from the scanner
	idle    int    // lines without data, less an allowance for each row
	sample  []line // read ahead and not yet given out
	err     error

	separator      string
	framed, log    bool
	header         []string // nil if there is none
	width          int      // the most cells in a row; 0 for any number
	points, commas bool     // decimal marks seen in numbers that have one reading

	cells     []string
	line      int
	notes     []string
	omissions []omission
	repaired  bool
	commented int
}

// NewReader starts to read the text in r. Errors carry the given name.
func NewReader(name string, r io.Reader, options Options) (*Reader, error) {
	options.Decimal, options.DateOrder = strings.ToLower(options.Decimal), strings.ToLower(options.DateOrder)
	if !slices.Contains([]string{"", "point", "comma"}, options.Decimal) {
		return nil, input.Errorf("--decimal", 0, "%q is neither point nor comma", options.Decimal)
	}
	if !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, options.DateOrder) {
		return nil, input.Errorf("--date-order", 0, "%q is not dmy, mdy or ymd", options.DateOrder)
	}
	book := workbookIn(r)
	if book != nil {
		options.Decimal, options.Encoding = "", "" // these are for the text files beside it
	}
	text, err := Decode(name, r, options.Encoding)
	if err != nil {
		return nil, err
	}
	if err := refuseMarkup(name, text); err != nil {
		return nil, err
	}
	t := &Reader{name: name, options: options, scanner: scanLines(text)}
	for size := 0; len(t.sample) < sampleLines && size < sampleBytes; {
		l, ok := t.scan()
		if !ok {
			break
		}
		if len(t.sample) > 0 || trim(l.text) != "" || t.skip() != nil {
			t.sample, size = append(t.sample, l), size+len(l.text)
		}
		if t.err != nil {
			break
		}
	}
	if t.err != nil {
		return nil, t.err
	}
	if len(t.sample) == 0 {
		return nil, input.Errorf(name, 0, "the file is empty")
	}
	if book == nil {
		t.useSeparator(t.guessSeparator())
		return t, nil
	}
	t.useSeparator(",")
	if len(book.others) > 0 {
		t.Notef("only the sheet %s is read, not %s; to read another, move it to the front", Quote(book.sheet), List(book.others))
	}
	return t, nil
}

var (
	startOfJSON = regexp.MustCompile(`^\s*(\[\s*)?\{\s*"`)
	startOfPage = regexp.MustCompile(`(?i)^\s*<(!doctype|html|\?xml)`)
)

// refuseMarkup names the kinds of text that exports come in and that are not tables.
func refuseMarkup(name string, text *bufio.Reader) error {
	head, err := text.Peek(64)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return fileError(name, err)
	case startOfJSON.Match(head):
		return unknownf(name, 0, "this is JSON, and the file must be a table; convert it to CSV, as jq's @csv does")
	case startOfPage.Match(head):
		return unknownf(name, 0, "this is HTML or XML, and the file must be a table; save it as CSV")
	}
	return nil
}

// scanLines splits at LF, CRLF or CR.
func scanLines(r io.Reader) *bufio.Scanner {
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, 64<<10), MaxLine+2)
	scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		end := lineEnd(data)
		switch {
		case end < 0 && atEOF && len(data) > 0:
			return len(data), data, nil
		case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
			return 0, nil, nil
		case bytes.HasPrefix(data[end:], []byte("\r\n")):
			return end + 2, data[:end], nil
		}
		return end + 1, data[:end], nil
	})
	return scanner
}

// lineEnd returns the position of the first CR or LF, or −1. It looks a window
// at a time, so that a file with only one of them is not searched far for the other.
func lineEnd(data []byte) int {
	const window = 512
	for start := 0; start < len(data); start += window {
		part := data[start:min(start+window, len(data))]
		lf := bytes.IndexByte(part, '\n')
		if lf >= 0 {
			part = part[:lf]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			return start + cr
		}
		if lf >= 0 {
			return start + lf
		}
	}
	return -1
}

func (r *Reader) scan() (line, bool) {
	more := r.scanner.Scan()
	// After a failed read the scanner still offers the line that it cut short.
	switch err := r.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		r.err = input.Errorf(r.name, r.scanned+1, "the line is longer than the limit of %d KiB", MaxLine>>10)
	case err != nil:
		r.err = fileError(r.name, err)
	}
	if !more || r.err != nil {
		return line{}, false
	}
	r.scanned++
	text := r.scanner.Text()
	if !utf8.ValidString(text) {
		if text = repair(text); !r.repaired {
			r.repaired = true
			r.Notef("line %d is not UTF-8 and is read as Windows-1252; if names look wrong, give --encoding", r.scanned)
		}
	}
	return line{text, r.scanned}, true
}

func (r *Reader) nextLine() (line, bool) {
	if len(r.sample) == 0 {
		return r.scan()
	}
	l := r.sample[0]
	r.sample = r.sample[1:]
	return l, true
}

// skip counts a line without data.
func (r *Reader) skip() error {
	if r.idle++; r.idle > maxIdle {
		r.err = input.Errorf(r.name, r.scanned, "the file has more than the limit of %d lines without data", maxIdle)
	}
	return r.err
}

// Next moves to the next row, past comments, empty rows and repeats of the
// header. It returns false at the end or on an error.
func (r *Reader) Next() bool {
	for r.err == nil {
		l, ok := r.nextLine()
		if !ok {
			break
		}
		r.line = l.number
		if l.isComment() {
			r.checkComment(l)
		} else if r.err = r.readRow(l.text); r.err == nil && r.isData() {
			r.idle -= 2
			if used := Used(r.cells); r.width > 0 && used > r.width {
				r.err = r.Errorf("the row has %d cells and the table has %d columns; put quotes round a value that holds %q", used, r.width, r.separator)
			}
			return r.err == nil
		}
		_ = r.skip() // the loop tests r.err
	}
	return false
}

func (r *Reader) isData() bool {
	used := Used(r.cells)
	return used > 0 && !slices.EqualFunc(r.cells[:used], r.header, strings.EqualFold)
}

// checkComment remembers the first comment that could be a row whose first cell starts with #.
func (r *Reader) checkComment(l line) {
	text := trim(l.text)
	if r.commented == 0 && r.width > 1 && !strings.HasPrefix(text, "# ") && !isRule(text) && Used(r.cellsOf(l)) == r.width {
		r.commented = l.number
		r.Notef("line %d starts with # and is skipped as a comment; if it is data, put its first cell in quotes", l.number)
	}
}

// readRow splits a row, and takes in more lines while a quote is open.
func (r *Reader) readRow(text string) error {
	var closed bool
	r.cells, closed = split(r.cells[:0], r.bare(text), r.separator)
	if closed || r.log {
		return nil
	}
	const maxSpan = 100
	for range maxSpan {
		l, ok := r.nextLine()
		if text += "\n" + l.text; !ok || len(text) > MaxLine {
			break
		}
		if r.cells, closed = split(r.cells[:0], text, r.separator); closed {
			return nil
		}
	}
	if r.err != nil {
		return r.err
	}
	return r.Errorf("a quote opens and does not close within %d lines", maxSpan)
}

// Cells returns the row's cells, without quotes or outer spaces. Next reuses the slice.
func (r *Reader) Cells() []string { return r.cells }

// Line returns the number of the line on which the row starts.
func (r *Reader) Line() int { return r.line }

// Err returns what stopped Next before the end of the file.
func (r *Reader) Err() error { return r.err }

// Errorf returns an error about the current row.
func (r *Reader) Errorf(format string, args ...any) error {
	return input.Errorf(r.name, r.line, format, args...)
}

// Commented returns the first skipped comment line that has the shape of a row, or 0.
func (r *Reader) Commented() int { return r.commented }

// Used returns how many cells there are up to the last that is not empty.
func Used(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}
