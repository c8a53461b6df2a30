package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"homenet/internal/input"
)

// Column is something that a caller looks for in a table. Header or Assume
// fills in where it is.
type Column struct {
	Role     string    // its name in --columns
	Names    string    // its usual headings, best first, separated by spaces and without punctuation
	Quantity *Quantity // nil for text

	Heading string // as the file has it
	Chosen  bool   // --columns mentions it
	place   int    // from 1; 0 if absent
	scale   float64
	wanted  string // the heading or number in --columns
	unit    string // the unit in --columns

	bare      bool
	lastUnit  string // spares looking up a unit that every cell repeats
	lastScale float64
}

// Found reports whether the table has the column.
func (c *Column) Found() bool { return c.place > 0 }

// HasUnit reports whether the heading or --columns gives the column's unit.
func (c *Column) HasUnit() bool { return c.scale > 0 }

// Is reports whether the heading is one of the names, which are written as in Names.
func (c *Column) Is(names string) bool { return slices.Contains(strings.Fields(names), key(c.Heading)) }

// Cell returns the row's cell in a column, which is empty if there is none.
func (r *Reader) Cell(c *Column) string {
	if c.place == 0 || c.place > len(r.cells) {
		return ""
	}
	return r.cells[c.place-1]
}

// Reaches reports whether the row is long enough to have a cell in the column.
func (r *Reader) Reaches(c *Column) bool { return c.place <= len(r.cells) }

// Header looks for the first line on which enough of the columns have headings,
// and moves past it. If there is none, it returns false and nothing has moved,
// so the caller may try again with the same columns.
func (r *Reader) Header(columns []*Column, enough func() bool) (bool, error) {
	if !slices.ContainsFunc(columns, func(c *Column) bool { return c.Chosen }) {
		if err := choose(columns, r.options.Columns); err != nil {
			return false, err
		}
	}
	maxTitle := 50
	if r.log {
		maxTitle = 0 // a log has no header
	}
	for _, commented := range []bool{false, true} {
		for i, l := range r.sample[:min(len(r.sample), maxTitle)] {
			if l.isComment() != commented {
				continue
			}
			for _, separator := range append([]string{r.separator}, separators()...) {
				if separator == spaces && r.separator != spaces {
					continue // the words of a title are not headings
				}
				cells := splitHeadings(r.bare(strings.TrimLeft(l.text, "# ")), separator)
				if Used(cells) > 1 && locate(columns, cells) && enough() && isHeader(columns, cells) {
					return true, r.startAfter(i, separator, columns, cells)
				}
			}
		}
	}
	if first := r.First(); r.options.Columns != "" && locate(columns, make([]string, len(first))) && enough() {
		return true, r.skipTitles(columns)
	}
	locate(columns, nil)
	return false, nil
}

// isHeader tells headings from data when --columns gives numbers, which fit any line.
func isHeader(columns []*Column, cells []string) bool {
	byNumber := false
	for _, c := range columns {
		if c.byNumber() {
			byNumber = true
			if c.Quantity != nil && hasDigit(cells[c.place-1]) {
				return false
			}
		}
	}
	return !byNumber || slices.ContainsFunc(columns, func(c *Column) bool {
		return slices.ContainsFunc(cells, func(cell string) bool {
			return slices.Contains(strings.Fields(c.Names), key(cell)) && !slices.ContainsFunc(cells, isNumber)
		})
	})
}

func (r *Reader) startAfter(header int, separator string, columns []*Column, headings []string) error {
	above := r.sample[:header]
	r.line, r.sample = r.sample[header].number, r.sample[header+1:]
	r.useSeparator(separator)
	headings, err := r.fitToRows(columns, headings[:Used(headings)])
	if err != nil {
		return err
	}
	r.header, r.width = headings, len(headings)
	r.takeUnitsRow(columns)
	for _, c := range columns {
		isTwin := func(heading string) bool { return strings.EqualFold(heading, c.Heading) }
		if c.Found() && !c.byNumber() && slices.ContainsFunc(headings[c.place:], isTwin) {
			return r.Errorf("two columns are headed %q; remove one", c.Heading)
		}
	}
	for _, l := range above {
		if r.cells = r.cellsOf(l); !l.isComment() && r.fits(columns) {
			return input.Errorf(r.name, l.number, "this looks like data, but the header is below it on line %d; move the header up", r.line)
		}
	}
	return nil
}

// fits reports whether the row has a value in every column, and the numeric ones start like a number or a date.
func (r *Reader) fits(columns []*Column) bool {
	return !slices.ContainsFunc(columns, func(c *Column) bool {
		return c.Found() && (r.Cell(c) == "" || (c.Quantity != nil && strings.IndexFunc(strings.TrimLeft(r.Cell(c), "[+-."), unicode.IsDigit) != 0))
	})
}

// Assume reads a table that has no header as having the columns in the given
// order. A nil stands for one to pass over.
func (r *Reader) Assume(columns ...*Column) error {
	var found []*Column
	for i, c := range columns {
		if c != nil {
			c.place, found = i+1, append(found, c)
		}
	}
	r.width = len(columns)
	return r.skipTitles(found)
}

// Preset is Assume for a known format whose rows may have more cells. It has no
// titles, and --columns may move any of all the columns, by number.
func (r *Reader) Preset(all []*Column, layout ...*Column) error {
	width := max(len(layout), len(r.First()))
	if !locate(all, make([]string, width)) {
		return input.Errorf("--columns", 0, "%s has no header, so give its columns by number, from 1 to %d", r.name, width)
	}
	for i, c := range layout {
		if c != nil && !c.Chosen {
			c.place = i + 1
		}
	}
	return nil
}

// SkipHeading moves past the first row if it is only a heading of the column, in a table of one column.
func (r *Reader) SkipHeading(c *Column) {
	i := slices.IndexFunc(r.sample, func(l line) bool { return !l.isComment() && Used(r.cellsOf(l)) > 0 })
	if i >= 0 && slices.Contains(strings.Fields(c.Names), key(r.sample[i].text)) {
		r.header, r.sample = r.cellsOf(r.sample[i])[:1], r.sample[i+1:]
		c.Heading = r.header[0]
	}
	r.width = 1
}

// skipTitles moves to the row that First returns. It passes only lines of one
// cell, unless --columns has said what an unknown header would have.
func (r *Reader) skipTitles(columns []*Column) error {
	for ; len(r.sample) > 0; r.sample = r.sample[1:] {
		l := r.sample[0]
		r.cells, r.line = r.cellsOf(l), l.number
		switch {
		case l.isComment() || Used(r.cells) < 2:
		case r.fits(columns) || slices.ContainsFunc(r.cells, hasDigit):
			return nil
		case r.options.Columns == "":
			return r.Errorf("the headings %s are not known", Quote(strings.Join(r.cells, ",")))
		default:
			r.Notef("line %d is taken as the header", l.number)
		}
	}
	return nil
}

// nearestHeader locates the columns on the line most like a header. It returns false if all are comments.
func (r *Reader) nearestHeader(columns []*Column) (line, bool) {
	best, most := line{}, -1
	for _, l := range r.sample {
		cells := r.cellsOf(l)
		locate(columns, cells)
		score := min(Used(cells), 2)
		for _, c := range columns {
			if c.Found() {
				score++
			}
		}
		if score > most && !l.isComment() {
			best, most = l, score
		}
	}
	locate(columns, r.cellsOf(best))
	return best, most >= 0
}

// unknownKind is the cause of an error that says that a file is not of the kind wanted at all.
type unknownKind struct{ error }

func unknownf(name string, line int, format string, args ...any) error {
	return &input.Error{Source: name, Line: line, Cause: unknownKind{fmt.Errorf(format, args...)}}
}

// IsUnknownKind tells an error from Missing, or about JSON, from a fault in a table that was recognised.
func IsUnknownKind(err error) bool {
	_, unknown := errors.AsType[unknownKind](err)
	return unknown
}

// Missing returns the error for a table whose columns were not found. It shows
// the line most like a header, and what is wanted.
func (r *Reader) Missing(columns []*Column, want string) error {
	best, found := r.nearestHeader(columns)
	for _, c := range columns {
		if c.wanted != "" && c.wanted != none && !c.Found() {
			return input.Errorf(r.name, best.number, "--columns names %q, which is not a column of %s", c.wanted, Quote(best.text))
		}
	}
	if !found {
		return input.Errorf(r.name, 0, "the file has only comments; it needs %s", want)
	}
	return unknownf(r.name, best.number, "%s does not name the columns: the file needs %s", Quote(best.text), want)
}

// none, in --columns, says that a role has no column.
const none = "none"

// choose applies --columns, a list of role=heading or role=number, each with an optional :unit.
func choose(columns []*Column, flag string) error {
	for pair := range strings.SplitSeq(flag, ",") {
		if trim(pair) == "" {
			continue
		}
		role, wanted, _ := strings.Cut(pair, "=")
		i := slices.IndexFunc(columns, func(c *Column) bool { return c.Role == key(role) })
		if i < 0 || trim(wanted) == "" {
			var roles []string
			for _, c := range columns {
				roles = append(roles, c.Role)
			}
			return input.Errorf("--columns", 0, "%q is not ROLE=HEADING or ROLE=NUMBER; the roles are %s", pair, strings.Join(roles, ", "))
		}
		c := columns[i]
		if c.Chosen {
			return input.Errorf("--columns", 0, "%s is given twice", c.Role)
		}
		c.Chosen, c.wanted = true, trim(wanted)
		if heading, unit, ok := strings.Cut(c.wanted, ":"); ok && c.Quantity != nil && c.Quantity.Scale(unit) > 0 {
			c.wanted, c.unit = heading, unit
		}
	}
	return nil
}

// locate gives each column its place among the headings, and reports whether
// all that --columns names are there. No heading serves two columns.
func locate(columns []*Column, headings []string) bool {
	taken, complete := make([]bool, len(headings)), true
	for _, chosen := range []bool{true, false} {
		for _, c := range columns {
			if c.Chosen != chosen {
				continue
			}
			c.place, c.scale, c.Heading = 0, 0, ""
			if i := c.find(headings, taken); i >= 0 {
				c.place, c.Heading, taken[i] = i+1, headings[i], true
				if c.Quantity != nil {
					c.scale = c.Quantity.ScaleIn(c.Heading + " " + c.unit)
				}
			}
			complete = complete && (c.Found() || !c.Chosen || c.wanted == none)
		}
	}
	return complete
}

func (c *Column) find(headings []string, taken []bool) int {
	first := func(match func(i int, heading string) bool) int {
		for i, heading := range headings[:min(len(headings), maxColumns)] {
			if !taken[i] && len(heading) <= MaxName && match(i, heading) {
				return i
			}
		}
		return -1
	}
	if c.Chosen {
		return first(func(i int, heading string) bool {
			return c.wanted != none && (c.wanted == strconv.Itoa(i+1) || fold(heading) == fold(c.wanted))
		})
	}
	names, best, bestRank := strings.Fields(c.Names), -1, 0
	first(func(i int, heading string) bool {
		rank := slices.Index(names, key(heading))
		if rank < 0 && c.Quantity != nil {
			name, _ := c.Quantity.cutUnit(heading)
			rank = slices.Index(names, strings.TrimSuffix(key(name), "in"))
			if rank < 0 {
				rank = slices.Index(names, key(name))
			}
		}
		if rank >= 0 && (best < 0 || rank < bestRank) {
			best, bestRank = i, rank
		}
		return false
	})
	return best
}

// key reduces a heading to its letters and digits, in lower case.
func key(heading string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return c
		}
		return -1
	}, fold(heading))
}
