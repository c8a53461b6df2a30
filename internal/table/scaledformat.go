package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// scaledFormat is a number format such as 0.0,," Mbps", in which each comma after the digits divides by 1,000.
// It may have sections for numbers of different sizes, as in [>=1000000]0,," Mbps";0," kbps".
type scaledFormat []formatSection

type formatSection struct {
	comparison string // made of <, = and >; empty if the section takes any number
	bound      float64
	divisor    float64
	unit       string
}

var (
	sectionCode   = regexp.MustCompile(`(?:"[^"]*"|\\.|[^;])+`)
	condition     = regexp.MustCompile(`\[([<=>]+)\s*([^\]]+)\]`)
	scalingCommas = regexp.MustCompile(`[0#?.](,+)(?:[^0#?,]|$)`)
)

// parseScaled returns nil for a format that scales nothing.
func parseScaled(code string) scaledFormat {
	var format scaledFormat
	scales := false
	for _, text := range sectionCode.FindAllString(code, -1) {
		section := formatSection{divisor: 1}
		if parts := condition.FindStringSubmatch(text); parts != nil {
			section.comparison = parts[1]
			section.bound, _ = strconv.ParseFloat(parts[2], 64) // a spreadsheet saves only a number there
		}
		for _, parts := range scalingCommas.FindAllStringSubmatch(literal.ReplaceAllString(text, ""), -1) {
			section.divisor *= math.Pow(1000, float64(len(parts[1])))
			scales = true
		}
		for _, printed := range literal.FindAllString(text, -1) {
			if printed[0] == '"' || printed[0] == '\\' {
				section.unit += strings.Trim(printed, `"\`)
			}
		}
		format = append(format, section)
	}
	if !scales {
		return nil
	}
	return format
}

// spell writes a number in the unit that the format shows, but with all its digits.
func (f scaledFormat) spell(value string) string {
	x, err := strconv.ParseFloat(value, 64)
	if err != nil {
		return value
	}
	for _, section := range f {
		if section.takes(x) {
			return strings.TrimSpace(strconv.FormatFloat(x/section.divisor, 'f', -1, 64) + " " + strings.TrimSpace(section.unit))
		}
	}
	return value
}

func (s formatSection) takes(x float64) bool {
	allows := func(sign string) bool { return strings.Contains(s.comparison, sign) }
	return s.comparison == "" || x < s.bound && allows("<") || x == s.bound && allows("=") || x > s.bound && allows(">")
}
