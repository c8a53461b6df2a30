package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"homenet/internal/input"
	"homenet/units"
)

const (
	// maxWorkbook bounds a workbook where the caller sets no limit, since one cannot be streamed from disk.
	maxWorkbook = units.GB
	// maxPart bounds each part that is held in memory: all but the sheets and their text.
	maxPart = 16 * units.MB
)

// workbook gives one sheet of an .xlsx file as CSV, a line for each row.
type workbook struct {
	name    string
	archive *zip.Reader
	book    *excelize.File
	sheet   string
	others  []string // the visible sheets after it

	// The library gives a cell's value or its appearance, and only the appearance tells a date from a number.
	values, shown *excelize.Rows
	from1904      bool
	row, width    int
	text          bytes.Buffer
}

// IsWorkbook reports whether r is a workbook that Open has opened. Pass it to NewReader as it is.
func IsWorkbook(r io.Reader) bool { return workbookIn(r) != nil }

func workbookIn(r io.Reader) *workbook {
	if s, ok := r.(*source); ok {
		return s.workbook
	}
	return nil
}

// workbookArchive returns the parts of a file that is a workbook, and nil for any other.
func workbookArchive(file *os.File) *zip.Reader {
	info, err := file.Stat()
	if err != nil {
		return nil
	}
	archive, err := zip.NewReader(file, info.Size())
	if err != nil || !slices.ContainsFunc(archive.File, func(part *zip.File) bool { return part.Name == "xl/workbook.xml" }) {
		return nil
	}
	return archive
}

func isSheet(part *zip.File) bool {
	return strings.HasPrefix(strings.ToLower(part.Name), "xl/worksheets/sheet")
}

// open checks the sizes that the archive declares, which unpacking enforces, and finds the sheet.
func (w *workbook) open(file io.Reader, limit units.Bytes) (err error) {
	total := 0.0
	for _, part := range w.archive.File {
		size := float64(part.UncompressedSize64)
		total += size
		if total > float64(limit) {
			return tooLarge(w.name, limit)
		}
		isText := strings.EqualFold(part.Name, "xl/sharedStrings.xml")
		if size > float64(maxPart) && !isSheet(part) && !isText {
			return input.Errorf(w.name, 0, "the workbook's part %s is over the limit of %v; save the sheet as CSV", Quote(part.Name), maxPart)
		}
	}
	defer w.explain(&err)
	w.book, err = excelize.OpenReader(file, excelize.Options{UnzipSizeLimit: int64(limit), UnzipXMLSizeLimit: int64(min(limit, maxPart))})
	if err != nil {
		return err
	}
	properties, err := w.book.GetWorkbookProps()
	if err != nil {
		return err
	}
	w.from1904 = properties.Date1904 != nil && *properties.Date1904
	return w.findSheet()
}

// findSheet starts on the first visible sheet that has a row.
func (w *workbook) findSheet() error {
	const mostSheets = 100
	sheets := w.book.GetSheetList()
	for _, sheet := range sheets[:min(len(sheets), mostSheets)] {
		if visible, _ := w.book.GetSheetVisible(sheet); !visible { // it fails only for a name that is not in the list
			continue
		}
		if w.sheet != "" {
			w.others = append(w.others, Quote(sheet))
			continue
		}
		rows, err := w.book.Rows(sheet)
		if err != nil {
			return err
		}
		if rows.Next() {
			w.sheet = sheet
		}
		_ = rows.Close()
	}
	if w.sheet == "" {
		return input.Errorf(w.name, 0, "the workbook has no visible sheet with anything in it")
	}
	var errValues, errShown error
	w.values, errValues = w.book.Rows(w.sheet)
	w.shown, errShown = w.book.Rows(w.sheet)
	return errors.Join(errValues, errShown)
}

// explain turns the library's errors, and its panics on a malformed file, into faults of the file.
func (w *workbook) explain(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if *err != nil && !errors.Is(*err, io.EOF) && !input.IsError(*err) {
		*err = input.Errorf(w.name, 0, "the workbook is damaged: %s", (*err).Error())
	}
}

func (w *workbook) Read(p []byte) (n int, err error) {
	defer w.explain(&err)
	if w.text.Len() == 0 {
		if err := w.writeRow(); err != nil {
			return 0, err
		}
	}
	return w.text.Read(p)
}

func (w *workbook) writeRow() error {
	if !w.values.Next() || !w.shown.Next() {
		return w.finish()
	}
	w.row++
	values, errValues := w.values.Columns(excelize.Options{RawCellValue: true})
	shown, errShown := w.shown.Columns()
	if err := errors.Join(errValues, errShown); err != nil {
		return err
	}
	if len(values) > maxColumns {
		return input.Errorf(w.name, w.row, "the row has more than the limit of %d columns", maxColumns)
	}
	w.width = max(w.width, len(values))
	for i, value := range values {
		if i < len(shown) && shown[i] != value {
			value = w.spell(value, shown[i])
		}
		if i > 0 {
			w.text.WriteByte(',')
		}
		w.text.WriteString(quoteCell(strings.Map(lineBreakAsSpace, value)))
	}
	if len(values) > 0 { // the library drops the empty cells at a row's end
		w.text.WriteString(strings.Repeat(",", w.width-len(values)))
	}
	return w.text.WriteByte('\n')
}

func lineBreakAsSpace(c rune) rune {
	if c == '\n' || c == '\r' {
		return ' '
	}
	return c
}

// finish returns io.EOF if the sheets are sound. The library takes broken XML for the last row.
func (w *workbook) finish() error {
	if err := w.values.Error(); err != nil {
		return err
	}
	for _, part := range w.archive.File {
		if !isSheet(part) || !strings.HasSuffix(part.Name, ".xml") {
			continue
		}
		content, err := part.Open()
		if err != nil {
			return err
		}
		if err := errors.Join(xml.NewDecoder(content).Decode(new(struct{})), content.Close()); err != nil {
			return errors.New(err.Error()) // not wrapped, as it may be io.EOF
		}
	}
	return io.EOF
}

var shownAsSpan = regexp.MustCompile(`^\d+:\d\d(:\d\d)?([.,]\d+)?( ?[AP]M)?$`)

// spell writes a number in full, in the form that its appearance calls for.
func (w *workbook) spell(value, shown string) string {
	x, err := strconv.ParseFloat(value, 64)
	if err != nil || !(x >= 0 && x < 1e15) {
		return value
	}
	_, unit := cutNumber(shown)
	switch {
	case unit == "%":
		return strconv.FormatFloat(100*x, 'g', 15, 64) + "%"
	case Numeric(shown) && !hasDigit(unit):
		return strings.TrimSpace(value + " " + unit)
	case shownAsSpan.MatchString(shown) && x < 366:
		ms := int64(math.Round(x * 86_400_000))
		return strings.TrimSuffix(fmt.Sprintf("%d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000), ".000")
	case x < 366 || x > 1e6 || !hasDigit(shown):
		return value
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	instant := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(x*86_400_000))).UTC()
	if x == math.Trunc(x) && !strings.Contains(shown, ":") {
		return instant.Format(time.DateOnly)
	}
	return instant.Format(time.DateTime + ".999")
}

// close also removes the temporary files that the library makes for large sheets.
func (w *workbook) close() {
	for _, rows := range []*excelize.Rows{w.values, w.shown} {
		if rows != nil {
			_ = rows.Close()
		}
	}
	if w.book != nil {
		_ = w.book.Close()
	}
}
