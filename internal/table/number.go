package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// maxAmount is far above any real value, and keeps sums and products finite.
const maxAmount = 1e19

// Amount reads the row's cell in a numeric column.
func (r *Reader) Amount(c *Column) (float64, error) {
	x, err := r.Parse(r.Cell(c), c)
	if err != nil {
		return 0, r.Errorf("%s: %w", cmp.Or(c.Heading, c.Role), err)
	}
	return x, nil
}

// SetUnit gives a column that has no heading of its own the unit that ends the text, if any.
func (c *Column) SetUnit(text string) { c.scale = c.Quantity.ScaleIn(text) }

// Parse reads a finite number, not below 0, in the cell's unit or else the
// column's. Its error does not say where the cell is.
func (r *Reader) Parse(cell string, c *Column) (float64, error) {
	if cell == "" {
		return 0, errors.New("the cell is empty")
	}
	digits, unit := cutNumber(cell)
	scale := cmp.Or(c.scale, c.Quantity.standard)
	c.bare = c.bare || (unit == "" && c.scale == 0)
	if unit != "" {
		if unit != c.lastUnit {
			c.lastUnit, c.lastScale = unit, c.Quantity.Scale(unit)
		}
		scale = c.lastScale
	}
	if scale == 0 && c.Quantity.Scale("hours") > 0 {
		if seconds, ok := parseSpan(cell); ok {
			return seconds, nil
		}
	}
	point, byPoint := readAs(digits, '.', ',')
	comma, byComma := readAs(digits, ',', '.')
	if scale == 0 || (!byPoint && !byComma) {
		return 0, fmt.Errorf("%s is not %s", Quote(cell), c.Quantity.name)
	}
	x, decimal, group := point, byte('.'), byte(',')
	switch mark := r.options.Decimal; {
	case (mark == "point" && !byPoint) || (mark == "comma" && !byComma):
		return 0, fmt.Errorf("%s is not a number with a decimal %s, as --decimal says", Quote(cell), mark)
	case mark == "comma" || !byPoint:
		x, decimal, group = comma, ',', '.'
	case mark == "" && byComma && point != comma:
		switch r.likelyMark(digits) {
		case ',':
			x, decimal, group = comma, ',', '.'
		case 0:
			return 0, fmt.Errorf("%s may be %g or %g; give --decimal point or --decimal comma", Quote(cell), point, comma)
		}
	}
	switch {
	case x < 0:
		return 0, fmt.Errorf("%s is negative", Quote(cell))
	case x*scale > maxAmount:
		return 0, fmt.Errorf("%s is too large", Quote(cell))
	case scale == 1:
		return math.Abs(x), nil
	}
	// Moving the point rounds only once, which keeps 35% at exactly 0.35 and 4.1 Mbit/s at 4100000 bit/s.
	if power := int(math.Round(math.Log10(scale))); math.Pow10(power) == scale {
		if moved, ok := readAs(digits+"e"+strconv.Itoa(power), decimal, group); ok {
			return math.Abs(moved), nil
		}
	}
	return math.Abs(x) * scale, nil
}

// likelyMark returns the decimal mark for a number such as 1,234, or 0 if it is in doubt.
func (r *Reader) likelyMark(digits string) byte {
	hasPoint := strings.Contains(digits, ".")
	switch {
	case r.points && r.commas:
	case r.points:
		return '.'
	case r.commas:
		return ','
	case hasPoint && r.separator != ";":
		return '.'
	case !hasPoint && r.separator == ";":
		return ','
	}
	return 0
}

// learnMark notes the decimal mark of a cell that can be read in only one way.
func (r *Reader) learnMark(cell string) {
	digits, unit := cutNumber(cell)
	if len(unit) > len("Mbits/sec") || hasDigit(unit) {
		return
	}
	_, byPoint := readAs(digits, '.', ',')
	_, byComma := readAs(digits, ',', '.')
	r.points = r.points || (byPoint && !byComma && strings.Contains(digits, "."))
	r.commas = r.commas || (byComma && !byPoint && strings.Contains(digits, ","))
}

func isNumber(cell string) bool {
	digits, unit := cutNumber(cell)
	return unit == "" && Numeric(digits)
}

// Numeric reports whether a cell starts with a number in any notation.
func Numeric(cell string) bool {
	digits, _ := cutNumber(cell)
	_, byPoint := readAs(digits, '.', ',')
	_, byComma := readAs(digits, ',', '.')
	return byPoint || byComma
}

// Holds reports whether a cell is a number in any notation, bare or with one of q's units.
func (q *Quantity) Holds(cell string) bool {
	digits, unit := cutNumber(cell)
	return (unit == "" || q.Scale(unit) > 0) && Numeric(digits)
}

// cutNumber separates what may be a number from the unit after it.
func cutNumber(cell string) (digits, unit string) {
	if !isASCII(cell) { // full-width digits and no-break spaces become plain
		cell = strings.NewReplacer("−", "-", "’", "'").Replace(norm.NFKC.String(cell))
	}
	end := 0
	for ; end < len(cell); end++ {
		c := cell[end]
		exponent := c|0x20 == 'e' && end > 0 && end+1 < len(cell) && strings.IndexByte("0123456789+-", cell[end+1]) >= 0
		if (c < '0' || c > '9') && strings.IndexByte("+-.,' ", c) < 0 && !exponent {
			break
		}
	}
	return strings.TrimRight(cell[:end], " "), cell[end:]
}

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// readAs reads digits with a given decimal mark. The other mark, a space or an
// apostrophe may part groups of three before it.
func readAs(digits string, mark, group byte) (float64, bool) {
	if x, ok := readWhole(digits); ok {
		return x, true
	}
	var buffer [40]byte
	clean, run, grouped, whole := buffer[:0], 0, false, true
	for i := range len(digits) {
		switch c := digits[i]; {
		case c == group || c == ' ' || c == '\'':
			if !whole || run == 0 || run > 3 || (grouped && run != 3) || (!grouped && digits[i-run] == '0') {
				return 0, false
			}
			grouped, run = true, 0
		case c == mark || c|0x20 == 'e':
			if whole && grouped && run != 3 {
				return 0, false
			}
			if c == mark {
				c = '.'
			}
			clean, whole = append(clean, c), false
		default:
			if clean = append(clean, c); c >= '0' {
				run++
			}
		}
	}
	if len(clean) == 0 || (whole && grouped && run != 3) {
		return 0, false
	}
	x, err := strconv.ParseFloat(string(clean), 64)
	return x, err == nil || errors.Is(err, strconv.ErrRange)
}

// readWhole is the quick way for plain digits that a float64 holds exactly.
func readWhole(digits string) (float64, bool) {
	if digits == "" || len(digits) > 15 {
		return 0, false
	}
	var whole int64
	for i := range len(digits) {
		digit := digits[i] - '0'
		if digit > 9 {
			return 0, false
		}
		whole = whole*10 + int64(digit)
	}
	return float64(whole), true
}

// parseSpan reads 1:30:00 or 1h30m as seconds. 1:30 could be hours or minutes, so it is refused.
func parseSpan(cell string) (float64, bool) {
	if parts := strings.Split(cell, ":"); len(parts) == 3 {
		cell = parts[0] + "h" + parts[1] + "m" + strings.Replace(parts[2], ",", ".", 1) + "s"
	}
	span, err := time.ParseDuration(strings.ReplaceAll(cell, " ", ""))
	return span.Seconds(), err == nil && span >= 0
}
