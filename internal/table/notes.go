package table

import (
	"fmt"
	"slices"
	"strings"
)

// omission counts the rows that are left out for one reason.
type omission struct {
	why         string
	rows, first int
}

// Notef records something that the user should know about how the file was read.
func (r *Reader) Notef(format string, args ...any) {
	r.notes = append(r.notes, r.name+": "+fmt.Sprintf(format, args...))
}

// LeaveOut records that the current row is not used. Rows with the same reason share a note.
func (r *Reader) LeaveOut(why string) {
	i := slices.IndexFunc(r.omissions, func(o omission) bool { return o.why == why })
	if i < 0 {
		r.omissions = append(r.omissions, omission{why, 1, r.line})
	} else {
		r.omissions[i].rows++
	}
}

// Omissions says which rows were left out, and why.
func (r *Reader) Omissions() (notes []string) {
	for _, o := range r.omissions {
		if o.rows == 1 {
			notes = append(notes, fmt.Sprintf("line %d is left out: %s", o.first, o.why))
		} else {
			notes = append(notes, fmt.Sprintf("%d rows are left out, the first on line %d: %s", o.rows, o.first, o.why))
		}
	}
	return notes
}

// Notes returns what was recorded, each note starting with the file's name.
func (r *Reader) Notes() []string {
	notes := slices.Clone(r.notes)
	for _, note := range r.Omissions() {
		notes = append(notes, r.name+": "+note)
	}
	return notes
}

// Label returns the column's heading in quotes, or else its number.
func (c *Column) Label() string {
	if c.Heading == "" {
		return fmt.Sprint("column ", c.place)
	}
	return Quote(c.Heading)
}

// Place returns the column's number, from 1, or 0 if the table lacks it.
func (c *Column) Place() int { return c.place }

// Bare reports whether some number was read that had no unit in its cell, its heading or --columns.
func (c *Column) Bare() bool { return c.bare }

// Guesses lists the columns whose role was taken from a heading other than their own, as in time="Start".
func Guesses(columns []*Column) (guesses []string) {
	for _, c := range columns {
		name := c.Heading
		if c.Quantity != nil {
			name, _ = c.Quantity.cutUnit(name)
		}
		if own := key(name) == "" || strings.TrimSuffix(key(name), "in") == c.Role; c.Found() && !c.Chosen && !own {
			guesses = append(guesses, c.Role+"="+Quote(c.Heading))
		}
	}
	return guesses
}

// IsMissing reports whether a cell says that there is no value, as n/a does.
func IsMissing(cell string) bool {
	if cell == "" || (cell[0] >= '0' && cell[0] <= '9') {
		return false
	}
	switch strings.ToLower(cell) {
	case "n/a", "na", "n.a.", "n/m", "null", "none", "?", "unknown", "not measured", "untested", `\n`:
		return true
	}
	return false
}
