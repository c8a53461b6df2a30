package table_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// sampleWorkbook has a cover, a sheet with each kind of cell, and one more.
func sampleWorkbook(t testing.TB) []byte {
	book := excelize.NewFile()
	for _, sheet := range []string{"Log", "Notes"} {
		_, err := book.NewSheet(sheet)
		require.NoError(t, err)
	}
	require.NoError(t, book.SetSheetRow("Log", "A1", &[]string{"a", "b", "c", "d", "e", "f", "g", "h"}))
	require.NoError(t, book.SetCellStr("Sheet1", "A1", "Our log"))
	require.NoError(t, book.SetCellStr("Notes", "A1", "None"))
	evening := time.Date(2026, 3, 4, 19, 30, 15, 0, time.UTC)
	require.NoError(t, book.SetSheetRow("Log", "A3", &[]any{evening, 46085, 0.355, 1234.5678, 1.0 / 16, "x,\ny", 1772391600123}))
	for cell, format := range map[string]int{"B3": 14, "C3": 9, "D3": 3, "E3": 20} {
		style, err := book.NewStyle(&excelize.Style{NumFmt: format})
		require.NoError(t, err)
		require.NoError(t, book.SetCellStyle("Log", cell, cell, style))
	}
	for cell, code := range map[string]string{"A3": `[$-409]d\-mmm\-yy`, "G3": `[Red]0 "ms"`} {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
		require.NoError(t, err)
		require.NoError(t, book.SetCellStyle("Log", cell, cell, style))
	}
	data, err := book.WriteToBuffer()
	require.NoError(t, err)
	return data.Bytes()
}

const logSheet = "xl/worksheets/sheet2.xml"

// withPart returns the workbook with one part changed.
func withPart(t testing.TB, workbook []byte, name string, change func(string) string) []byte {
	archive, err := zip.NewReader(bytes.NewReader(workbook), int64(len(workbook)))
	require.NoError(t, err)
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, part := range archive.File {
		if part.Name != name {
			require.NoError(t, w.Copy(part))
			continue
		}
		content, err := part.Open()
		require.NoError(t, err)
		text, err := io.ReadAll(content)
		require.NoError(t, err)
		changed, err := w.Create(name)
		require.NoError(t, err)
		_, err = io.WriteString(changed, change(string(text)))
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return out.Bytes()
}

// rowsOf returns each row with bars between its cells, by line.
func rowsOf(t testing.TB, content []byte) (map[int]string, []string, error) {
	path := filepath.Join(t.TempDir(), "f")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	file, err := table.OpenUpTo(path, units.MB)
	if err != nil {
		return nil, nil, err
	}
	defer func() { require.NoError(t, file.Close()) }()
	rows, err := table.NewReader("f", file, table.Options{})
	if err != nil {
		return nil, nil, err
	}
	byLine := map[int]string{}
	for rows.Next() {
		byLine[rows.Line()] = strings.Join(rows.Cells(), "|")
	}
	return byLine, rows.Notes(), rows.Err()
}

func TestAWorkbooksCellsAreReadInFull(t *testing.T) {
	rows, notes, err := rowsOf(t, sampleWorkbook(t))
	require.NoError(t, err)
	assert.Equal(t, map[int]string{1: "a|b|c|d|e|f|g|h", 3: "2026-03-04 19:30:15|2026-03-04|35.5%|1234.5678|1:30:00|x, y|1772391600123 ms|"}, rows)
	require.Len(t, notes, 1)
	assert.Contains(t, notes[0], `only the sheet "Log" is read, not "Sheet1", "Notes"`)
}

func TestEachTrailingCommaOfAFormatDividesByAThousand(t *testing.T) {
	const bySize = `[>=1000000]0.0,," Mbps";[>=1000]0," kbps";0" bps"`
	cases := []struct {
		code  string
		value float64
		want  string
	}{
		{`0.0,," Mbps"`, 12_345_678, "12.345678 Mbps"},
		{`#,##0,\ \k\B`, 1_500_000, "1500 kB"},
		{`[Blue]0,,.0_)`, 2_500_000, "2.5"},
		{`0.00,,,"GB";\(0.00,,,"GB"\)`, 3e9, "3 GB"},
		{`0,"k"`, -2000, "-2 k"},
		{bySize, 1_000_000, "1 Mbps"},
		{bySize, 999_999, "999.999 kbps"},
		{bySize, 12, "12 bps"},
		{`#,##0" Mbps"`, 1200, "1200 Mbps"},
		{`0" a0, b"`, 1200, "1200"},
	}
	book := excelize.NewFile()
	want := map[int]string{}
	for i, c := range cases {
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &c.code})
		require.NoError(t, err)
		require.NoError(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &[]any{"x", c.value}))
		require.NoError(t, book.SetRowStyle("Sheet1", i+1, i+1, style))
		want[i+1] = "x|" + c.want
	}
	data, err := book.WriteToBuffer()
	require.NoError(t, err)
	rows, _, err := rowsOf(t, data.Bytes())
	require.NoError(t, err)
	assert.Equal(t, want, rows)
}

func TestFaultyWorkbooks(t *testing.T) {
	sound := sampleWorkbook(t)
	for want, content := range map[string][]byte{
		"the workbook is damaged":     withPart(t, sound, logSheet, func(s string) string { return s[:strings.Index(s, "</sheetData>")] }),
		"more than the limit of 1 MB": withPart(t, sound, logSheet, func(s string) string { return s + strings.Repeat(" ", 1<<20) }),
		"limit of 1000 columns":       withPart(t, sound, logSheet, func(s string) string { return strings.Replace(s, "G3", "XFD3", 1) }),
		"save the table as CSV":       sound[:len(sound)/2],
	} {
		_, _, err := rowsOf(t, content)
		assert.ErrorContains(t, err, want)
		assert.True(t, input.IsError(err), want)
	}
}

func TestEveryMarkOfASkippableFrame(t *testing.T) {
	for mark := range byte(16) {
		rows, _, err := rowsOf(t, zstd.EncodeTo([]byte{0x50 + mark, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 9}, []byte("a,b\n")))
		require.NoError(t, err)
		assert.Equal(t, map[int]string{1: "a|b"}, rows)
	}
}

func FuzzWorkbook(f *testing.F) {
	sound := sampleWorkbook(f)
	f.Add(`<row r="1"><c r="A1" t="s"><v>0</v></c><c r="C1" s="1"><v>46085.5</v></c><c t="inlineStr"><is><t>a</t></is></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		sheet := func(string) string { return "<worksheet><sheetData>" + rows + "</sheetData></worksheet>" }
		_, _, err := rowsOf(t, withPart(t, sound, logSheet, sheet))
		require.True(t, err == nil || input.IsError(err), err)
	})
}
