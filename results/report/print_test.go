package report_test

import (
	"bytes"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/testenv"
	"homenet/results"
	"homenet/results/report"
)

// pageOfTables is a study with a claim, so that its tables are folded away under their titles.
func pageOfTables(t *testing.T, tables ...results.Table) string {
	t.Helper()
	files, err := report.Study(&results.SavedStudy{Complete: true, Study: results.Study{
		Title: "A study", Answer: "Yardstick", Claims: []results.Claim{{ID: "one", Verdict: results.Holds}}, Tables: tables,
	}})
	require.NoError(t, err)
	return string(files[len(files)-1].Data)
}

func tableOf(name string, rows, columns int, cell string) results.Table {
	table := results.Table{Title: "Title-" + name, Header: append([]string{"Head" + name}, slices.Repeat([]string{"domical-block"}, columns)...)}
	for row := range rows {
		table.Rows = append(table.Rows, append([]string{fmt.Sprint("row", row)}, slices.Repeat([]string{cell}, columns)...))
	}
	return table
}

// printed returns a page's PDF as pdftotext reads it under some option.
func (b *browser) printed(t *testing.T, page, option string) string {
	t.Helper()
	reader := exec.CommandContext(t.Context(), testenv.Program(t, "pdftotext"), option, "-", "-")
	require.Empty(t, b.open(t, page))
	pdf, err := chromedp.Run(b.tab, chromedp.PrintToPDF())
	require.NoError(t, err)
	reader.Stdin = bytes.NewReader(pdf)
	text, err := reader.Output()
	require.NoError(t, err)
	return string(text)
}

func TestTablesOnPaperAndOnAPhone(t *testing.T) {
	b := newBrowser(t)

	t.Run("a title is on the sheet where its table begins", func(t *testing.T) {
		var tables []results.Table
		for i, rows := range []int{25, 25, 8, 30, 70, 12, 28} {
			tables = append(tables, tableOf(strconv.Itoa(i), rows, 2, "1"))
		}
		sheets := strings.Split(b.printed(t, pageOfTables(t, tables...), "-layout"), "\f")
		for _, table := range tables {
			on := func(text string) int {
				return slices.IndexFunc(sheets, func(sheet string) bool { return strings.Contains(sheet, text) })
			}
			require.NotEqual(t, -1, on(table.Title))
			assert.Equal(t, on(table.Header[0]), on(table.Title), table.Title)
		}
	})

	t.Run("a wide table shrinks nothing else", func(t *testing.T) {
		answer := regexp.MustCompile(`<word [^>]*>Yardstick<`)
		usual := answer.FindString(b.printed(t, pageOfTables(t, tableOf("a", 2, 2, "1")), "-bbox"))
		require.NotEmpty(t, usual)
		wide := b.printed(t, pageOfTables(t, tableOf("a", 2, 8, "12,345 ± 678"), tableOf("b", 2, 11, "1234567"), tableOf("c", 2, 30, "987654")), "-bbox")
		assert.Equal(t, usual, answer.FindString(wide), "the answer has the same place and size")
		assert.Equal(t, 2*8, strings.Count(wide, ">12,345<"), "no figure is lost or broken")
		assert.Equal(t, 2*11, strings.Count(wide, ">1234567<"), "no figure is lost or broken")
	})

	t.Run("a row's names stay in view", func(t *testing.T) {
		table := tableOf("a", 1, 12, "12,345 ± 678")
		table.NameColumns, table.Rows[0][1] = 2, "second"
		require.Empty(t, b.open(t, strings.ReplaceAll(pageOfTables(t, table), "<details", "<details open")))
		seen, err := chromedp.Run(b.tab, chromedp.Evaluate[string](`(() => {
			const box = document.querySelector(".scroll");
			box.scrollIntoView();
			box.scrollLeft = 9999;
			const row = box.querySelector("tbody tr").getBoundingClientRect();
			const cell = document.elementFromPoint(box.getBoundingClientRect().left + 5, row.top + 5).closest("td");
			return box.scrollLeft > 300 ? cell.innerText : "it did not scroll";
		})()`))
		require.NoError(t, err)
		assert.Equal(t, []string{"row0", "second"}, strings.Fields(seen))
	})
}
