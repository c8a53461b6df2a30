package report

import (
	"html/template"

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
