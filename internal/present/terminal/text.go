// Package terminal prints results as text, and shows progress.
package terminal

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"homenet/results"
)

// lineWidth is where sentences wrap.
const lineWidth = 100

// plain keeps a user's text from moving the cursor or changing colours.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// paragraph prints wrapped text. The first line starts with lead, and the rest line up after it.
func paragraph(w io.Writer, lead, text string) {
	line, empty := lead, true
	for word := range strings.FieldsSeq(plain(text)) {
		if !empty && uniseg.StringWidth(line)+1+uniseg.StringWidth(word) > lineWidth {
			fmt.Fprintln(w, line)
			line, empty = strings.Repeat(" ", uniseg.StringWidth(lead)), true
		}
		if !empty {
			line += " "
		}
		line, empty = line+word, false
	}
	if !empty {
		fmt.Fprintln(w, line)
	}
}

// Table prints a table under its title, with columns of figures set to the right.
func Table(w io.Writer, table results.Table) {
	paragraph(w, "", table.Title)
	rows := append([][]string{table.Header}, table.Rows...)
	var widths []int
	for _, row := range rows {
		for c, cell := range row {
			if c == len(widths) {
				widths = append(widths, 0)
			}
			widths[c] = max(widths[c], uniseg.StringWidth(plain(cell)))
		}
	}
	numeric := make([]bool, len(widths))
	for c := range numeric {
		numeric[c] = table.Numeric(c)
	}
	for _, row := range rows {
		var line strings.Builder
		for c, cell := range row {
			cell = plain(cell)
			padding := strings.Repeat(" ", widths[c]-uniseg.StringWidth(cell))
			if numeric[c] {
				line.WriteString("  " + padding + cell)
			} else {
				line.WriteString("  " + cell + padding)
			}
		}
		fmt.Fprintln(w, strings.TrimRight(line.String(), " "))
	}
}
