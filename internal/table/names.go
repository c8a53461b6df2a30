package table

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// MaxName is the most bytes in the name of a device or a clip.
const MaxName = 1000

// Text makes a user's text safe in a CSV cell. What a spreadsheet would run as
// a formula, or a reader skip as a comment, gets an apostrophe, which Name removes.
func Text(s string) string {
	if needsMark(s) {
		return "'" + s
	}
	return s
}

func needsMark(s string) bool {
	s = strings.TrimLeft(s, "' ")
	return s != "" && strings.IndexByte("=+-@#\t\r", s[0]) >= 0
}

// Name returns the name that a cell holds, with accents composed and any line
// break or tab as a space. Its error does not say where the cell is.
func Name(cell string) (string, error) {
	switch {
	case cell == "":
		return "", errors.New("the name is empty")
	case startsWithFault(cell):
		return "", fmt.Errorf("%s is a spreadsheet's error, not a name", Quote(cell))
	case cell[0] == '\'' && needsMark(cell):
		cell = trim(cell[1:])
	}
	if len(cell) > MaxName {
		return "", fmt.Errorf("%s is longer than the limit of %d bytes", Quote(cell), MaxName)
	}
	if strings.ContainsFunc(cell, unicode.IsControl) {
		if cell = strings.Join(strings.Fields(cell), " "); strings.ContainsFunc(cell, unicode.IsControl) {
			return "", fmt.Errorf("%s holds a control character; if the file is in another encoding, give --encoding", Quote(cell))
		}
	}
	if isASCII(cell) {
		return cell, nil
	}
	return norm.NFC.String(strings.ReplaceAll(cell, "\u00a0", " ")), nil
}

// Name reads the row's cell in a column of names. The result shares memory with the whole row.
func (r *Reader) Name(c *Column) (string, error) {
	name, err := Name(r.Cell(c))
	if err != nil {
		return "", r.Errorf("%s: %w", c.Role, err)
	}
	return name, nil
}

// Quote shows a user's text in a message, cut short if it is long.
func Quote(text string) string {
	if runes := []rune(text); len(runes) > 80 {
		text = string(runes[:80]) + "…"
	}
	return strconv.Quote(text)
}

// fold removes differences of letter case and of character width.
func fold(name string) string {
	if !isASCII(name) {
		name = norm.NFKC.String(name)
	}
	return strings.ToLower(name)
}

// Index finds names by position. The zero value is empty and ready.
type Index struct {
	names         []string
	exact, folded map[string]int // folded is −1 where names differ only in case
}

// Add appends a name and returns its position.
func (x *Index) Add(name string) int {
	if x.exact == nil {
		x.exact, x.folded = map[string]int{}, map[string]int{}
	}
	name = strings.Clone(name)
	position, folded := len(x.names), fold(name)
	x.names, x.exact[name] = append(x.names, name), position
	if _, taken := x.folded[folded]; taken {
		x.folded[folded] = -1
	} else {
		x.folded[folded] = position
	}
	return position
}

// Find returns the position of the name, or else of the only one that differs
// from it just in letter case, or else −1.
func (x *Index) Find(name string) int {
	if position, ok := x.exact[name]; ok {
		return position
	}
	if position, ok := x.folded[fold(name)]; ok {
		return position
	}
	return -1
}

// Has reports whether the name is there exactly as written.
func (x *Index) Has(name string) bool {
	_, ok := x.exact[name]
	return ok
}

// Names returns the names in order. The caller must not change them.
func (x *Index) Names() []string { return x.names }

// List joins the first few items for a message, and counts the rest.
func List(items []string) string {
	const shown = 12
	if len(items) <= shown {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
}
