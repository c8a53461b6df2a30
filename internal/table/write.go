package table

import (
	"bufio"
	"io"
	"strconv"
	"strings"

	"homenet/units"
)

// Writer writes CSV that a Reader reads back exactly. Unlike encoding/csv, it
// quotes whatever could be taken for another separator or for a comment.
type Writer struct{ out *bufio.Writer }

// NewWriter returns a Writer that must be flushed.
func NewWriter(w io.Writer) Writer { return Writer{bufio.NewWriter(w)} }

// Row writes one row. Names must have been through Text.
func (w Writer) Row(cells ...string) {
	for i, cell := range cells {
		if strings.ContainsAny(cell, ",;|\"`\t\r\n") || strings.Contains(cell, "::") || strings.HasPrefix(cell, "//") {
			cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		if i > 0 {
			_ = w.out.WriteByte(',')
		}
		_, _ = w.out.WriteString(cell)
	}
	_ = w.out.WriteByte('\n')
}

// Flush writes what is buffered, and returns the first error of any write.
func (w Writer) Flush() error { return w.out.Flush() }

// Number writes x in the fewest digits that read back exactly, never in a form
// such as 1.234 that has a second reading.
func Number(x float64) string {
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if _, twoWays := readAs(text, ',', '.'); twoWays && strings.Contains(text, ".") {
		return text + "0"
	}
	return text
}

// Mbps writes a rate in Mbit/s, or with the unit bit/s if that would round it.
func Mbps(rate units.Rate) string { return InUnit(float64(rate), float64(units.Mbps), "bit/s") }

// InUnit writes x as a bare multiple of scale, or with its base unit if that would round it.
func InUnit(x, scale float64, base string) string {
	if x/scale*scale == x {
		return Number(x / scale)
	}
	return Number(x) + " " + base
}
