package report

import (
	"html/template"
	"strings"

	"github.com/rivo/uniseg"

	"homenet/results"
)

func numericColumns(table results.Table) map[int]bool {
	numeric := map[int]bool{}
	for c := range table.Header {
		numeric[c] = table.Numeric(c)
	}
	return numeric
}

// cellClass marks figures, and the columns after the first that help to name a row.
func cellClass(table results.Table, column int, numeric bool) template.HTMLAttr {
	switch {
	case column > 0 && column < table.NameColumns:
		return ` class="name"`
	case numeric:
		return ` class="n"`
	}
	return ""
}

// otherNames repeats a row's other names in its first cell, the only one that stays in view on a narrow screen.
func otherNames(table results.Table, row []string, column int) (html template.HTML) {
	for c := 1; column == 0 && c < min(table.NameColumns, len(row)); c++ {
		html += `<div class="names">` + prose(row[c]) + `</div>`
	}
	return html
}

// paperWidth is about how many letters fit across a printed page, and smallPaperWidth how many small ones.
// A column's padding takes columnGap.
const (
	paperWidth      = 93
	smallPaperWidth = 116
	columnGap       = 2
)

// widthClass says what a table needs to fit on paper: nothing, that its figures may wrap
// before their intervals, also smaller letters, or as a last resort breaks within words.
func widthClass(table results.Table) string {
	unbroken := func(cell string) []string { return []string{cell} }
	words := func(cell string) []string { return strings.Fields(strings.ReplaceAll(cell, "-", "- ")) }
	switch {
	case leastWidth(table, unbroken) <= paperWidth:
		return ""
	case leastWidth(table, words) <= paperWidth:
		return " wide"
	case leastWidth(table, words) <= smallPaperWidth:
		return " wide wider"
	}
	return " wide wider widest"
}

// leastWidth returns how many letters wide a table is if each cell is broken into some pieces.
func leastWidth(table results.Table, pieces func(cell string) []string) (width int) {
	for c, heading := range table.Header {
		all := pieces(heading)
		for _, row := range table.Rows {
			if c < len(row) {
				all = append(all, pieces(row[c])...)
			}
		}
		widest := 0
		for _, piece := range all {
			widest = max(widest, uniseg.StringWidth(piece))
		}
		width += widest + columnGap
	}
	return width
}
