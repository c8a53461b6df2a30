package chart

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/results"
)

func TestManyLinesGetPanelsOnOneScale(t *testing.T) {
	figure := results.Figure{Kind: results.Lines, Note: "With alpha=0.5"}
	for i := range 11 {
		figure.Series = append(figure.Series, series(fmt.Sprint("line ", i), 0, results.Number(50*i)))
	}
	chart := drawn(t, figure)
	assert.Equal(t, 3, chart.Panels)
	texts := strings.Join(parse(t, chart).Texts, "|") + "|"
	assert.Equal(t, 3, strings.Count(texts, "|500|"), "each panel's axis reaches the highest line")
	assert.Equal(t, 1, strings.Count(texts, "With alpha=0.5|"))
	for _, s := range figure.Series {
		assert.Equal(t, 1, strings.Count(texts, s.Name+"|"), s.Name)
	}
}

func TestWhiskersAtOnePlaceStandApart(t *testing.T) {
	figure := results.Figure{Kind: results.Lines}
	for _, name := range []string{"a", "b", "c"} {
		figure.Series = append(figure.Series, results.Series{Name: name, Points: []results.Point{{X: 1, Y: 10, CI95: 5}}})
	}
	var places []string
	for _, colour := range seriesColours[:3] {
		whisker := regexp.MustCompile(fmt.Sprintf(`stroke="#%06x" stroke-width="1" d="M(\S+) `, uint32(colour)))
		places = append(places, string(whisker.FindSubmatch(drawn(t, figure).SVG)[1]))
	}
	assert.Len(t, slices.Compact(places), 3)
}

func TestLongNamesCanBeToldApart(t *testing.T) {
	names := []string{
		"upstairs-front-bedroom-television-of-the-two-children", "upstairs-front-bedroom-tablet-of-the-two-children", "tv", "tv",
	}
	fitted, _ := fit(names, 130)
	assert.Regexp(t, `^…televis`, fitted[0])
	assert.Regexp(t, `^…tablet`, fitted[1])
	assert.Equal(t, names[2:], fitted[2:])

	timeline := Timeline{Rows: []Viewing{{Group: "domical-block", Name: names[0], Ended: 1}, {Group: "domical-block", Name: names[1], Ended: 1}}}
	assert.Subset(t, parse(t, timeline.Draw()).Texts, []string{"Under domical-block:", names[0], names[1]})
}
