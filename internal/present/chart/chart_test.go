package chart

import (
	"encoding/xml"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/policies"
	"homenet/results"
)

// drawing is an SVG file as an XML parser sees it.
type drawing struct {
	Title string   `xml:"title"`
	Texts []string `xml:"text"`
	Paths []struct {
		Fill string `xml:"fill,attr"`
		D    string `xml:"d,attr"`
	} `xml:"path"`
	Other []struct{ XMLName xml.Name } `xml:",any"`
}

func parse(t require.TestingT, chart Chart) drawing {
	var d drawing
	require.NoError(t, xml.Unmarshal(chart.SVG, &d))
	for _, element := range d.Other {
		require.Contains(t, []string{"rect", "image"}, element.XMLName.Local)
	}
	return d
}

func drawn(t require.TestingT, figure results.Figure) Chart {
	chart, err := new(Palette).Draw(figure)
	require.NoError(t, err)
	return chart
}

func series(name string, ys ...results.Number) results.Series {
	s := results.Series{Name: name}
	for i, y := range ys {
		s.Points = append(s.Points, results.Point{X: float64(i), Y: y})
	}
	return s
}

var kinds = []results.FigureKind{results.Lines, results.Scatter, results.Bars, results.Heat}

func TestBarsAreAsLongAsTheirValues(t *testing.T) {
	d := parse(t, drawn(t, results.Figure{Kind: results.Bars, XNames: []string{"a", "b"}, Series: []results.Series{series("s", 10, 40)}}))
	var lengths []float64
	for _, path := range d.Paths {
		for box := range strings.SplitSeq(strings.TrimSuffix(path.D, "Z"), "Z") {
			if path.Fill == "none" {
				continue
			}
			var xs []float64
			for _, corner := range regexp.MustCompile(`[ML](\S+) `).FindAllStringSubmatch(box, -1) {
				x, err := strconv.ParseFloat(corner[1], 64)
				require.NoError(t, err)
				xs = append(xs, x)
			}
			lengths = append(lengths, slices.Max(xs)-slices.Min(xs))
		}
	}
	require.Len(t, lengths, 2)
	assert.InDelta(t, 4, lengths[1]/lengths[0], 0.02)
}

func TestNamesStayText(t *testing.T) {
	for _, kind := range kinds {
		for _, name := range []string{"<script>", "=1+1", `a&b"'`, "客厅", "]]>"} {
			d := parse(t, drawn(t, results.Figure{Kind: kind, Title: name, XNames: []string{name}, Series: []results.Series{series("s", 1)}}))
			assert.Equal(t, name, d.Title)
			assert.Contains(t, d.Texts, name, kind)
		}
	}
}

func TestLogAxisCountsWhatItCannotShow(t *testing.T) {
	figure := results.Figure{Kind: results.Lines, LogY: true, Series: []results.Series{series("s", 0, -1, results.Undefined(), 5)}}
	assert.Equal(t, 2, drawn(t, figure).Omitted)
}

func TestAnyFigureGivesSoundSVG(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.Float64Range(0, 3), rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1)}))
	rapid.Check(t, func(t *rapid.T) {
		figure := results.Figure{
			Kind: rapid.SampledFrom(kinds).Draw(t, "kind"), XLabel: rapid.String().Draw(t, "label"),
			XNames: rapid.SliceOfN(rapid.String(), 0, 4).Draw(t, "names"),
			LogX:   rapid.Bool().Draw(t, "log x"), LogY: rapid.Bool().Draw(t, "log y"),
			Stacked: rapid.Bool().Draw(t, "stacked"), Diagonal: rapid.Bool().Draw(t, "diagonal"),
		}
		for range rapid.IntRange(0, 3).Draw(t, "series") {
			s := results.Series{Name: rapid.String().Draw(t, "name")}
			for range rapid.IntRange(0, 4).Draw(t, "points") {
				s.Points = append(s.Points, results.Point{X: value.Draw(t, "x"), Y: results.Number(value.Draw(t, "y")), CI95: results.Number(value.Draw(t, "ci"))})
			}
			figure.Series = append(figure.Series, s)
		}
		for _, path := range parse(t, drawn(t, figure)).Paths {
			require.NotRegexp(t, `NaN|Inf|\d{5}`, path.D)
		}
	})
}

func TestTicksAreRoundAndTakeInTheData(t *testing.T) {
	labels := func(e extent) (all []string) {
		ticks := linearTicks(e.low, e.high)
		if e.log {
			ticks = logTicks(e.low, e.high)
		}
		for _, tick := range ticks {
			if tick.Label != "" {
				all = append(all, tick.Label)
			}
		}
		return all
	}
	assert.Equal(t, []string{"0", "50", "100", "150"}, labels(extent{high: 131}))
	assert.Equal(t, []string{"−0.1", "0", "0.1", "0.2", "0.3"}, labels(extent{low: -0.05, high: 0.3}))
	assert.Equal(t, []string{"1", "10", "100", "1000"}, labels(extent{low: 1, high: 900, log: true}))
}

func TestASeriesKeepsItsLookAcrossCharts(t *testing.T) {
	var r register
	assert.Equal(t, []style{0, 1, 2}, r.styles([]string{"a", "b", "c"}, 4))
	assert.Equal(t, []style{2, 3}, r.styles([]string{"c", "d"}, 4), "a new series gets a new colour")
	assert.Equal(t, []style{0}, r.styles([]string{"e"}, 4), "until they run out")
	assert.Equal(t, []style{0, 1}, r.styles([]string{"a", "e"}, 4), "no two alike in one chart")
}

func TestABuiltInPolicyHasOneLookOnEveryPage(t *testing.T) {
	looks := func(p *Palette, names ...string) []style {
		var figure results.Figure
		for _, name := range names {
			figure.Series = append(figure.Series, results.Series{Name: name})
		}
		return p.looks(figure, Extras{})
	}
	assert.Equal(t, []style{0, 1, 2}, looks(new(Palette), "dcoord", "domical-clip", "domical-block"))
	assert.Equal(t, []style{9, 2, 10, 0}, looks(new(Palette), "mine", "domical-block", "none", "dcoord"))

	var page Palette
	assert.Equal(t, []style{0}, looks(&page, "other"))
	assert.Equal(t, []style{10, 0}, looks(&page, "other", "dcoord"), "the owner takes its look back")

	contenders := slices.DeleteFunc(policies.Names(), func(name string) bool { return name == "oracle" })
	assert.Subset(t, builtIn[:], contenders)
	crowd := looks(new(Palette), append([]string{"mine", "yours"}, builtIn[:]...)...)
	assert.Equal(t, []style{11, 12, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, crowd)
}

func TestNoTwoBuiltInPoliciesShareDashesOrAMarker(t *testing.T) {
	for a := range style(len(builtIn)) {
		for b := range a {
			assert.NotEqual(t, a.line().Dashes, b.line().Dashes)
			assert.NotEqual(t, a.glyph().Shape, b.glyph().Shape)
		}
	}
}

func TestShortenKeepsBothEnds(t *testing.T) {
	short := shorten("living room television number 12", 100)
	assert.Regexp(t, `^living.*….*12$`, short)
	assert.LessOrEqual(t, float64(textWidth(short, textSize)), 100.0)
}

func TestStreamsShareALaneUnlessTheyOverlap(t *testing.T) {
	lanes := packLanes([]Stream{{From: 5, To: 9, Label: "a"}, {From: 0, To: 5, Label: "a"}, {From: 3, To: 4, Label: "b"}, {From: 9, To: 10, Label: "c"}})
	assert.Equal(t, [][]Stream{
		{{From: 0, To: 9, Label: "a"}, {From: 9, To: 10, Label: "c"}},
		{{From: 3, To: 4, Label: "b"}},
	}, lanes)
}

func TestErrorBarsTakeTheAxisBelowZeroOnlyIfAValueIsThere(t *testing.T) {
	for _, kind := range []results.FigureKind{results.Bars, results.Lines} {
		for value, below := range map[results.Number]bool{1: false, -1: true} {
			figure := results.Figure{Kind: kind, XNames: []string{"a"}, Series: []results.Series{{Points: []results.Point{{Y: value, CI95: 50}}}}}
			assert.Equal(t, below, slices.Contains(parse(t, drawn(t, figure)).Texts, "−20"), kind)
		}
	}
}

func TestABarsValueStaysAtItsEndWhateverTheWhisker(t *testing.T) {
	place := func(half results.Number) string {
		figure := results.Figure{Kind: results.Bars, XNames: []string{"a", "b"}, Series: []results.Series{series("s", 17, 100)}}
		figure.Series[0].Points[0].CI95 = half
		return regexp.MustCompile(`<text x="([\d.]+)"[^>]*>17<`).FindStringSubmatch(string(drawn(t, figure).SVG))[1]
	}
	assert.Equal(t, place(1), place(60))
}

func TestACoveredLineIsWider(t *testing.T) {
	widths := func(second results.Series) (all []string) {
		svg := drawn(t, results.Figure{Kind: results.Lines, Series: []results.Series{series("a", 1, 2, 3), second}}).SVG
		for _, match := range regexp.MustCompile(`stroke="#0072b2" stroke-width="([\d.]+)"`).FindAllSubmatch(svg, -1) {
			all = append(all, string(match[1]))
		}
		return slices.Compact(all[1:]) // the first is the legend's
	}
	assert.Equal(t, []string{"1.8"}, widths(series("b", 3, 3, 1)))
	assert.Equal(t, []string{"4.4", "1.8"}, widths(series("b", 1, 2, 1)))
	same := results.Figure{Kind: results.Lines, Series: []results.Series{series("a", 1, 2), series("b", 1, 3), series("c", 1, 2), series("d", 1, 2)}}
	assert.Equal(t, [][]string{{"a", "c", "d"}}, drawn(t, same).Coinciding)
}

func TestTheAxisTakesInABand(t *testing.T) {
	for _, kind := range []results.FigureKind{results.Bars, results.Lines} {
		figure := results.Figure{Kind: kind, XNames: []string{"a"}, Series: []results.Series{series("s", 3)}}
		chart, err := new(Palette).Draw(figure, Band{From: 40, To: 50, Label: "claimed"})
		require.NoError(t, err)
		assert.Subset(t, parse(t, chart).Texts, []string{"claimed", "50"}, kind)
	}
}

func TestNoTwoThingsShareAColour(t *testing.T) {
	colours := slices.Concat(seriesColours[:], partColours[:], []rgb{mutedGrey, bandColour, stallColour, playColour})
	for _, meaning := range []Meaning{Waiting, Origin, Wireless, Elite, Collaborative, Unused} {
		colours = append(colours, meaning.colour())
	}
	assert.Len(t, slices.Compact(slices.Sorted(slices.Values(colours))), len(colours))
}
