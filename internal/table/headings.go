package table

import (
	"slices"
	"strconv"
	"strings"
)

// splitHeadings is split for a header, in which brackets keep their content
// together, as in "kind [read, write]" or, among spaces, "time (ms)".
func splitHeadings(text, separator string) []string {
	cells, _ := split(nil, text, separator)
	if !strings.ContainsAny(text, "([") || len(cells) > maxColumns {
		return cells
	}
	var headings []string
	for i := 0; i < len(cells); {
		end := bracketEnd(cells, i)
		heading := strings.Join(cells[i:end], separator)
		if separator == spaces && i > 0 && strings.IndexAny(heading, "([") == 0 {
			headings[len(headings)-1] += " " + heading
		} else {
			headings = append(headings, heading)
		}
		i = end
	}
	return headings
}

// bracketEnd returns the position after the cell that closes what cells[start] opens, or start+1 if none does.
func bracketEnd(cells []string, start int) int {
	const longest = 20
	depth := 0
	for i := start; i < min(len(cells), start+longest); i++ {
		depth += strings.Count(cells[i], "(") + strings.Count(cells[i], "[") - strings.Count(cells[i], ")") - strings.Count(cells[i], "]")
		if depth <= 0 {
			return i + 1
		}
	}
	return start + 1
}

// fitToRows deals with a header that has more words than any row has cells,
// where spaces separate both. Words that make a known heading are joined.
func (r *Reader) fitToRows(columns []*Column, headings []string) ([]string, error) {
	width := 0
	for _, cells := range r.Sample() {
		width = max(width, len(cells))
	}
	words := len(headings)
	if r.separator != spaces || width == 0 || words <= width || slices.ContainsFunc(columns, (*Column).byNumber) {
		return headings, nil
	}
	if joined := joinKnownPairs(columns, headings, width); len(joined) == width {
		locate(columns, joined)
		r.Notef("the header has %d words and the rows have %d cells, so the headings are taken to be %s",
			words, width, Quote(strings.Join(joined, ",")))
		return joined, nil
	}
	locate(columns, headings)
	for place := 1; place <= width; place++ {
		if !slices.ContainsFunc(columns, func(c *Column) bool { return c.place == place }) {
			return nil, r.Errorf("the header has %d cells and no row has more than %d; put quotes round a heading that holds a space",
				words, width)
		}
	}
	return headings, nil // the last columns are just empty
}

// joinKnownPairs joins neighbours that make a known heading, until there are
// only width. It leaves a pair apart if a column would be lost, as in "video size".
func joinKnownPairs(columns []*Column, headings []string, width int) []string {
	located := func(headings []string) int {
		locate(columns, headings)
		return len(slices.DeleteFunc(slices.Clone(columns), func(c *Column) bool { return !c.Found() }))
	}
	const mostWords = 100
	for i := 0; i+1 < len(headings) && len(headings) > width && len(headings) <= mostWords; i++ {
		pair := headings[i] + " " + headings[i+1]
		joined := slices.Replace(slices.Clone(headings), i, i+2, pair)
		if located([]string{pair}) > 0 && located(joined) >= located(headings) {
			headings = joined
		}
	}
	return headings
}

func (c *Column) byNumber() bool { return c.Found() && c.wanted == strconv.Itoa(c.place) }

// takeUnitsRow moves past a row under the header that gives the columns' units.
func (r *Reader) takeUnitsRow(columns []*Column) {
	i := slices.IndexFunc(r.sample, func(l line) bool { return !l.isComment() && Used(r.cellsOf(l)) > 0 })
	if i < 0 {
		return
	}
	r.cells = r.cellsOf(r.sample[i])
	scales := map[*Column]float64{}
	for _, c := range columns {
		switch {
		case c.Quantity == nil:
		case hasDigit(r.Cell(c)):
			return
		case c.Quantity.ScaleIn(r.Cell(c)) > 0:
			scales[c] = c.Quantity.ScaleIn(r.Cell(c))
		}
	}
	if len(scales) == 0 && !OnlyDashes(r.cells) {
		return
	}
	for c, scale := range scales {
		if c.unit == "" {
			c.scale = scale
		}
	}
	r.Notef("line %d is read as the columns' units", r.sample[i].number)
	r.sample = slices.Delete(r.sample, i, i+1)
}

// OnlyDashes reports whether a row has nothing but dashes, as a row of units has for numbers without one.
func OnlyDashes(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return strings.Trim(cell, "-–[]()") != "" })
}

// Heads reports whether the header has one of the names, which are written as in Column.Names.
func (r *Reader) Heads(names string) bool {
	return slices.ContainsFunc(r.header, func(heading string) bool { return slices.Contains(strings.Fields(names), key(heading)) })
}

// Headings returns the header's cells, or nil if there is none.
func (r *Reader) Headings() []string { return r.header }

// Spare gives the columns their places on the line that is most like a header. It returns that
// line's number and its other headings, with those that stand over a number or a date first.
func (r *Reader) Spare(columns []*Column) (number int, headings []string) {
	best, _ := r.nearestHeader(columns)
	var below []string
	if i := slices.IndexFunc(r.sample, func(l line) bool { return l.number > best.number && !l.isComment() }); i >= 0 {
		below = r.cellsOf(r.sample[i])
	}
	var overText []string
	for i, heading := range r.cellsOf(best) {
		switch {
		case heading == "" || slices.ContainsFunc(columns, func(c *Column) bool { return c.place == i+1 }):
		case i < len(below) && hasDigit(below[i]):
			headings = append(headings, heading)
		default:
			overText = append(overText, heading)
		}
	}
	return best.number, append(headings, overText...)
}
