package table

import (
	"bufio"
	"cmp"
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
		if i > 0 {
			_ = w.out.WriteByte(',')
		}
		_, _ = w.out.WriteString(quoteCell(cell))
	}
	_ = w.out.WriteByte('\n')
}

func quoteCell(cell string) string {
	if strings.ContainsAny(cell, ",;|│\"`\t\r\n") || strings.Contains(cell, "::") || strings.HasPrefix(cell, "//") {
		return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return cell
}

// Flush writes what is buffered, and returns the first error of any write.
func (w Writer) Flush() error { return w.out.Flush() }

// Number writes x in the fewest digits that read back exactly, never in a form
// such as 1.234 that has a second reading.
func Number(x float64) string { return unambiguous(strconv.FormatFloat(x, 'f', -1, 64)) }

func unambiguous(text string) string {
	if _, twoWays := readAs(text, ',', '.'); twoWays && strings.Contains(text, ".") {
		return text + "0"
	}
	return text
}

// Mbps writes a finite rate in Mbit/s. It moves the point, since dividing would round.
func Mbps(rate units.Rate) string {
	whole, fraction, _ := strings.Cut("000000"+strconv.FormatFloat(float64(rate), 'f', -1, 64), ".")
	point := len(whole) - 6
	whole, fraction = cmp.Or(strings.TrimLeft(whole[:point], "0"), "0"), strings.TrimRight(whole[point:]+fraction, "0")
	return unambiguous(strings.TrimSuffix(whole+"."+fraction, "."))
}

// InUnit writes x as a bare multiple of scale, or with its base unit if that would round it.
func InUnit(x, scale float64, base string) string {
	if x/scale*scale == x {
		return Number(x / scale)
	}
	return Number(x) + " " + base
}
