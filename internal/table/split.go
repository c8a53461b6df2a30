package table

import (
	"slices"
	"strings"
	"unicode"
)

// spaces, as a separator, stands for any run of spaces and tabs.
const spaces = " "

// separators lists the candidates. A comma comes late, as it may be a decimal mark.
func separators() []string { return []string{"\t", ";", ",", "|", "│", "::", spaces} }

// trim removes white space and the invisible characters that exports leave.
func trim(text string) string {
	if text == "" || (plain(text[0]) && plain(text[len(text)-1])) {
		return text
	}
	return strings.TrimFunc(text, func(c rune) bool {
		return unicode.IsSpace(c) || c == 0 || c == 0x1a || c == '\ufeff' || c == '\u200b'
	})
}

func plain(b byte) bool { return b > ' ' && b < 0x7f }

// split appends a row's cells, and reports whether all its quotes close.
// Unlike encoding/csv it allows spaces round quotes, and runs of them as the separator.
func split(cells []string, text, separator string) ([]string, bool) {
	if separator == spaces {
		text = strings.ReplaceAll(trim(text), "\t", " ")
	}
	for more := true; more; {
		text = strings.TrimLeft(strings.TrimPrefix(text, "\ufeff"), " ")
		var cell string
		if strings.HasPrefix(text, `"`) {
			end := closingQuote(text)
			if end < 0 {
				return append(cells, text), false
			}
			after, rest, found := strings.Cut(text[end+1:], separator)
			if trim(after) == "" {
				cells = append(cells, trim(strings.ReplaceAll(text[1:end], `""`, `"`)))
				text, more = rest, found
				continue
			}
			if strings.Contains(text[:end], "\n") {
				return cells, false // two stray quotes must not swallow the rows between them
			}
		}
		cell, text, more = strings.Cut(text, separator)
		cells = append(cells, trim(cell))
	}
	return cells, true
}

// closingQuote returns the position of the quote that closes the one at 0, or −1.
func closingQuote(text string) int {
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			if !strings.HasPrefix(text[i+1:], `"`) {
				return i
			}
			i++
		}
	}
	return -1
}

func (r *Reader) cellsOf(l line) []string {
	cells, _ := split(nil, r.bare(l.text), r.separator)
	return cells
}

// guessSeparator takes the one that Excel's "sep=" line names, or else the one
// that most lines have outside quotes.
func (r *Reader) guessSeparator() string {
	if named, ok := strings.CutPrefix(strings.Trim(r.sample[0].text, `" `), "sep="); ok && len(named) == 1 {
		r.sample = r.sample[1:]
		return named
	}
	var rows []string
	for _, l := range r.sample {
		if trim(l.text) != "" && !l.isComment() {
			r.log = r.log || (len(rows) < 10 && webLog.MatchString(l.text))
			rows = append(rows, outsideQuotes(l.text))
		}
	}
	if r.log {
		return spaces
	}
	best, most := spaces, 0
	for _, separator := range separators() {
		count := 0
		for _, row := range rows {
			if strings.Contains(row, separator) {
				count++
			}
		}
		// One that is missing from the last row and from most others belongs to a title.
		if separator != spaces && count > most && (2*count > len(rows) || strings.Contains(rows[len(rows)-1], separator)) {
			best, most = separator, count
		}
	}
	return best
}

func outsideQuotes(text string) string {
	var outside strings.Builder
	for i, part := range strings.Split(text, `"`) {
		if i%2 == 0 {
			outside.WriteString(part)
		}
	}
	return outside.String()
}

// useSeparator also learns from the sample which decimal mark the file has.
func (r *Reader) useSeparator(separator string) {
	r.separator, r.points, r.commas = separator, false, false
	r.framed = r.framed || r.isFramed()
	for _, l := range r.sample {
		if !l.isComment() {
			for _, cell := range r.cellsOf(l) {
				r.learnMark(cell)
			}
		}
	}
}

// First returns the cells of the first row that is not a title, without moving
// to it. A title is a line with fewer than two cells, or with no digit.
func (r *Reader) First() []string {
	for _, l := range r.sample {
		if cells := r.cellsOf(l); !l.isComment() && Used(cells) > 1 && slices.ContainsFunc(cells, hasDigit) {
			return cells[:Used(cells)]
		}
	}
	return nil
}

// Sample returns the cells of the next rows, up to a thousand, without moving.
func (r *Reader) Sample() (rows [][]string) {
	for _, l := range r.sample {
		if cells := r.cellsOf(l); !l.isComment() && Used(cells) > 0 {
			rows = append(rows, cells[:Used(cells)])
		}
	}
	return rows
}

// Ragged reports whether spaces separate the cells and the rows differ in
// length, which suggests that the spaces belong to names.
func (r *Reader) Ragged() bool {
	rows := r.Sample()
	return r.separator == spaces && slices.ContainsFunc(rows, func(row []string) bool { return len(row) != len(rows[0]) })
}

// IsLog reports whether the file is a web server's or Squid's access log.
func (r *Reader) IsLog() bool { return r.log }

func hasDigit(text string) bool { return strings.ContainsFunc(text, unicode.IsDigit) }
