package table

import (
	"regexp"
	"slices"
	"strings"
)

// noteOtherDates names the unused columns that hold dates, as a diary has both the day of the entry and that of the viewing.
func (t *Times) noteOtherDates() {
	used := t.clock
	if t.date.Found() {
		used = t.date
	}
	if t.clock.Chosen || t.date.Chosen {
		return
	}
	var others []string
	sample := t.r.Sample()
	for i, heading := range t.r.header {
		if heading != "" && i+1 != t.clock.place && i+1 != t.date.place && t.holdsDates(sample, i) {
			others = append(others, Quote(heading))
		}
	}
	if others != nil {
		t.r.Notef("times come from %s, but there are also dates under %s; to use those, give --columns %s",
			used.Label(), List(others), Quote(used.Role+"="+strings.Trim(others[0], `"`)))
	}
}

// dateWord in a heading makes dates of numbers, as a spreadsheet or Unix keeps them.
var dateWord = regexp.MustCompile(`(?i:(^|[^a-z])date([^a-z]|$))|[a-z]Date`)

// holdsDates goes by the first few cells of a column that are filled.
func (t *Times) holdsDates(rows [][]string, column int) bool {
	const enough = 3
	dates := 0
	for _, row := range rows {
		if column >= len(row) || row[column] == "" || IsMissing(row[column]) {
			continue
		}
		isNumbered := isNumber(row[column]) && dateWord.MatchString(t.r.header[column])
		if !isNumbered && !t.isDate(row[column]) {
			return false
		}
		dates++
		if dates == enough {
			break
		}
	}
	return dates > 0
}

func (t *Times) isDate(cell string) bool {
	const longest = 50
	if !hasDigit(cell) || strings.Trim(cell, "0123456789") == "" || len(cell) > longest {
		return false
	}
	text, _ := plainDate(cell)
	return slices.ContainsFunc(t.layouts, func(l layout) bool { return l.fitsSomeOrder(text) })
}
