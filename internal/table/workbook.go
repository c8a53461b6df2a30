package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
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
	others  []string // the other visible sheets

	// The library gives a cell's value or its appearance, so the sheet is read twice, in step.
	values, shown *excelize.Rows
	epoch         time.Time               // the day that dates count from
	scaled        map[string]scaledFormat // by the mark that their cells show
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
	w.epoch = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if properties.Date1904 != nil && *properties.Date1904 {
		w.epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	if w.scaled, err = markFormats(w.book); err != nil {
		return err
	}
	return w.findSheet()
}

// findSheet starts on the first visible sheet that holds a table, and so passes over a cover. Failing that, it takes one with anything.
func (w *workbook) findSheet() error {
	const mostSheets = 100
	sheets := w.book.GetSheetList()
	sheets = slices.DeleteFunc(sheets[:min(len(sheets), mostSheets)], func(sheet string) bool {
		visible, _ := w.book.GetSheetVisible(sheet) // it fails only for a name that is not in the list
		return !visible
	})
	best := 0
	for _, sheet := range sheets {
		width := w.widthOf(sheet)
		if width > 0 {
			w.others = append(w.others, Quote(sheet))
		}
		if width > best {
			w.sheet, best = sheet, width
		}
	}
	if w.sheet == "" {
		return input.Errorf(w.name, 0, "the workbook has no visible sheet with anything in it")
	}
	w.others = slices.DeleteFunc(w.others, func(other string) bool { return other == Quote(w.sheet) })
	var errValues, errShown error
	w.values, errValues = w.book.Rows(w.sheet)
	w.shown, errShown = w.book.Rows(w.sheet)
	return errors.Join(errValues, errShown)
}

// widthOf returns 2 if a sheet starts with some rows of several cells, 1 if it has any cell, and else 0.
func (w *workbook) widthOf(sheet string) (width int) {
	const rowsSeen = 100
	rows, err := w.book.Rows(sheet)
	if err != nil {
		return 0 // as for a sheet that is a chart
	}
	defer func() { _ = rows.Close() }()
	wide := 0
	for seen := 0; seen < rowsSeen && wide < 2 && rows.Next(); seen++ {
		cells, _ := rows.Columns(excelize.Options{RawCellValue: true}) // reading the sheet reports any fault
		cells = slices.DeleteFunc(cells, func(cell string) bool { return cell == "" })
		width = max(width, min(len(cells), 1))
		if len(cells) > 1 {
			wide++
		}
	}
	return max(width, wide)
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

func (w *workbook) spell(value, shown string) string {
	if format, isScaled := w.scaled[strings.TrimPrefix(shown, "-")]; isScaled {
		return format.spell(value)
	}
	return spell(value, shown, w.epoch)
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
