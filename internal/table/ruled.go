package table

import (
	"regexp"
	"slices"
	"strings"
)

// rowCount matches the last line that psql and mysql print.
var rowCount = regexp.MustCompile(`^(\(\d+ \pL+\)|\d+ rows? in set.*)$`)

// isRule reports whether a line is only part of a printed table's frame, as psql, mysql and Markdown draw one.
func isRule(text string) bool {
	if text == "" {
		return false
	}
	if text[0] == '(' || strings.HasSuffix(text, "sec)") {
		return rowCount.MatchString(text)
	}
	for _, c := range text {
		if boxDrawing := c >= '─' && c <= '╿'; !boxDrawing && !strings.ContainsRune("-=+|: \t", c) {
			return false
		}
	}
	// A row of single dashes is a device with no links.
	strokes := []string{"--", "==", "──", "══", ":-", "-:"}
	return strings.HasPrefix(text, "|-") || slices.ContainsFunc(strokes, func(stroke string) bool { return strings.Contains(text, stroke) })
}

// isFramed reports whether the table is ruled, and has a bar at both ends of its rows.
func (r *Reader) isFramed() bool {
	ruled, framed := false, false
	for _, l := range r.sample {
		text := trim(l.text)
		switch {
		case isRule(text):
			ruled = true
		case !l.isComment() && strings.Contains(text, r.separator):
			framed = strings.HasPrefix(text, r.separator) && strings.HasSuffix(text, r.separator)
		}
	}
	return ruled && framed && (r.separator == "|" || r.separator == "│")
}

// webLog matches a line of a web server's or Squid's access log, whose fields may hold any other separator.
var webLog = regexp.MustCompile(`^(\S+ ){3,4}\[\d+/\w+/\d{4}:\S+ [+-]\d{4}\] "|^\d+\.\d+ +\d+ \S+ [A-Z_]+/\d{3} `)

// bare returns a row without its frame, or a log's line without the escaped quotes that would end a cell.
func (r *Reader) bare(text string) string {
	switch {
	case r.framed:
		return strings.TrimSuffix(strings.TrimPrefix(trim(text), r.separator), r.separator)
	case r.log:
		return strings.ReplaceAll(strings.ReplaceAll(text, `\\`, "/"), `\"`, "'")
	}
	return text
}
