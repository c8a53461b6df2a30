package table

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"homenet/units"
)

// order is the order of a date's day, month and year.
type order int

const (
	dayFirst order = iota
	monthFirst
	yearFirst
	orders
)

// flag returns the order's value in --date-order.
func (o order) flag() string { return [...]string{"dmy", "mdy", "ymd"}[o] }

func (o order) String() string {
	return [...]string{"the day first", "the month first", "the year first"}[o]
}

// layout is one way to write an instant.
type layout struct {
	forms    [orders]string // empty for an order that it cannot have
	hasClock bool
}

func inAnyOrder(form string) [orders]string { return [...]string{form, form, form} }

func layouts() []layout {
	dates := [][orders]string{
		{"2/1/2006", "1/2/2006", ""}, {"2-1-2006", "1-2-2006", ""},
		{"2/1/06", "1/2/06", "06/1/2"}, {"2-1-06", "1-2-06", "06-1-2"}, {"2.1.06", "2.1.06", "06.1.2"},
	}
	const fixed = "2006-1-2|2006/1/2|2006.1.2|2006. 1. 2.|2006年1月2日|2.1.2006|2 Jan 2006|2 January 2006|2-Jan-2006|2-Jan-06|2/Jan/2006|" +
		"Jan 2, 2006|January 2, 2006|Jan 2 2006|January 2 2006|Mon, 2 Jan 2006|20060102"
	for date := range strings.SplitSeq(fixed, "|") {
		dates = append(dates, inAnyOrder(date))
	}
	var all []layout
	for _, date := range dates {
		all = append(all, layout{forms: date})
	}
	const clocks = " 15:04:05|T15:04:05| 15:04|T15:04| 3:04:05 PM| 3:04 PM| 3:04PM|" +
		", 15:04:05|, 15:04|, 3:04:05 PM|, 3:04 PM|:15:04:05|T150405"
	for _, date := range dates {
		for clock := range strings.SplitSeq(clocks, "|") {
			for zone := range strings.SplitSeq("|Z07:00|Z0700|Z07| Z07:00| Z0700| UTC| GMT| Z0700 MST", "|") {
				all = append(all, withClock(date, clock+zone))
			}
		}
	}
	return append(all, layout{inAnyOrder("20060102150405"), true}, layout{inAnyOrder(time.ANSIC), true})
}

func withClock(date [orders]string, clock string) layout {
	for o, form := range date {
		if form != "" {
			date[o] = form + clock
		}
	}
	return layout{date, true}
}

// readings is what one date means in each order.
type readings [orders]struct {
	instant units.Seconds
	valid   bool
}

// parse reads text in each order that is wanted, and reports whether any fits.
func (l *layout) parse(text string, wanted [orders]bool) (found readings, fits bool) {
	previous := -1
	for o, form := range l.forms {
		switch {
		case form == "" || !wanted[o]:
			continue
		case previous >= 0 && form == l.forms[previous]:
			found[o] = found[previous]
		default:
			instant, err := time.ParseInLocation(form, text, time.UTC)
			found[o].instant = units.Seconds(instant.Unix()) + units.Seconds(instant.Nanosecond())/1e9
			found[o].valid = err == nil
		}
		previous, fits = o, fits || found[o].valid
	}
	return found, fits
}

func (l *layout) fitsSomeOrder(text string) bool {
	_, fits := l.parse(text, [orders]bool{true, true, true})
	return fits
}

// zoneOffsets has the usual meaning of the common abbreviations. IST has too many to choose from.
var zoneOffsets = map[string]string{
	"WET": "+00:00", "WEST": "+01:00", "BST": "+01:00", "CET": "+01:00", "CEST": "+02:00", "EET": "+02:00", "EEST": "+03:00",
	"MSK": "+03:00", "SGT": "+08:00", "HKT": "+08:00", "JST": "+09:00", "KST": "+09:00", "AEST": "+10:00", "AEDT": "+11:00",
	"NZST": "+12:00", "NZDT": "+13:00", "EDT": "-04:00", "EST": "-05:00", "CDT": "-05:00", "CST": "-06:00",
	"MDT": "-06:00", "MST": "-07:00", "PDT": "-07:00", "PST": "-08:00",
}

var (
	offsetFromUTC = regexp.MustCompile(`^(?:GMT|UTC)([+-])(\d\d?):?(\d\d)?$`)
	bareOffset    = regexp.MustCompile(`^[+-]\d\d:?\d\d\]?$`)
	timeOfDay     = regexp.MustCompile(`^\d\d?:\d\d`)
)

// withNumericZone rewrites a zone such as CET or GMT+1 as +01:00. It also returns any abbreviation that it replaced.
func withNumericZone(text string) (rewritten, abbreviation string) {
	space := strings.LastIndexByte(text, ' ')
	before, word := text[:space+1], text[space+1:]
	if space < 0 || word == "" || word[0] <= '9' {
		return text, ""
	}
	if parts := offsetFromUTC.FindStringSubmatch(word); parts != nil {
		return fmt.Sprintf("%s%s%02s:%02s", before, parts[1], parts[2], parts[3]), ""
	}
	offset, known := zoneOffsets[word]
	if !known || bareOffset.MatchString(text[strings.LastIndexByte(text[:space], ' ')+1:space]) {
		return text, ""
	}
	return before + offset, word
}

// continuesDate reports whether a word is the time of day or the zone of the date before it.
func continuesDate(date, word string) bool {
	if !strings.Contains(date, ":") {
		return timeOfDay.MatchString(word)
	}
	return word == "AM" || word == "PM" || zoneOffsets[word] != "" || bareOffset.MatchString(word)
}
