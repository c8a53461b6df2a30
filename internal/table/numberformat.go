package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// A workbook keeps dates and percentages as plain numbers, and only a cell's
// number format tells them apart. These marks stand for the formats that matter.
const (
	dayMark     = "day"
	clockMark   = "clock"
	percentMark = "percent"
)

// markFormats makes the cells of those formats, and of those that scale a number, show just a mark. That
// tells their kind exactly, and the library is very slow to show a date. It returns the scaled formats by their marks.
func markFormats(book *excelize.File) (map[string]scaledFormat, error) {
	const mostScaled = 250 // as many formats of its own as Excel lets a workbook have
	if book.Styles == nil || book.Styles.CellXfs == nil {
		return nil, nil
	}
	codes := map[int]string{}
	if book.Styles.NumFmts != nil {
		for _, format := range book.Styles.NumFmts.NumFmt {
			codes[format.NumFmtID] = format.FormatCode
		}
	}
	scaled, markers := map[string]scaledFormat{}, map[string]*int{}
	for i, style := range book.Styles.CellXfs.Xf {
		if style.NumFmtID == nil {
			continue
		}
		id := *style.NumFmtID
		mark := markOf(id, codes[id])
		if format := parseScaled(codes[id]); mark == "" && format != nil {
			mark = fmt.Sprint("scaled ", id)
			scaled[mark] = format
		}
		if len(scaled) > mostScaled {
			return nil, fmt.Errorf("it has more than %d number formats", mostScaled)
		}
		if mark == "" {
			continue
		}
		if markers[mark] == nil {
			marker, err := book.NewStyle(&excelize.Style{CustomNumFmt: new(`"` + mark + `"`)})
			if err != nil {
				return nil, err
			}
			markers[mark] = book.Styles.CellXfs.Xf[marker].NumFmtID
		}
		book.Styles.CellXfs.Xf[i].NumFmtID = markers[mark]
	}
	return scaled, nil
}

// literal matches what a format prints as it is, and its colours and locale. It leaves [h], [m] and [s].
var literal = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hms][^\]]*\]|\[magenta\]|general`)

// markOf goes by a format's code, or else by its number among the standard ones.
func markOf(id int, code string) string {
	code = literal.ReplaceAllString(strings.ToLower(code), "")
	switch standard := code == ""; {
	case strings.ContainsAny(code, "hs"), standard && (id >= 18 && id <= 22 || id >= 45 && id <= 47):
		return clockMark
	case strings.ContainsAny(code, "ymd"), standard && (id >= 14 && id <= 17 || id >= 27 && id <= 36 || id >= 50 && id <= 58):
		return dayMark
	case strings.Contains(code, "%"), standard && (id == 9 || id == 10):
		return percentMark
	}
	return ""
}

// spell writes a number in full, in the form that its cell's format calls for.
func spell(value, shown string, epoch time.Time) string {
	const longestSpan, lastDate = 366, 1e6 // in days
	x, err := strconv.ParseFloat(value, 64)
	isTime := shown == dayMark || shown == clockMark
	switch {
	case err != nil || !(x >= 0) || (isTime && x > lastDate):
		return value
	case shown == percentMark:
		return strconv.FormatFloat(100*x, 'g', 15, 64) + "%"
	case !isTime:
		if _, unit := cutNumber(shown); Numeric(shown) && !hasDigit(unit) { // a format may add a unit
			return strings.TrimSpace(value + " " + unit)
		}
		return value
	}
	ms := int64(math.Round(x * 86_400_000))
	if x < longestSpan {
		return strings.TrimSuffix(fmt.Sprintf("%d:%02d:%02d.%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, ms%1000), ".000")
	}
	instant := time.UnixMilli(epoch.UnixMilli() + ms).UTC()
	if shown == dayMark && x == math.Trunc(x) {
		return instant.Format(time.DateOnly)
	}
	return instant.Format(time.DateTime + ".999")
}
