package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"homenet/results"
)

// mostMarkers is the most points that a line may have and still mark each.
const mostMarkers = 25

// pointPlot draws a figure of lines or scattered points. Its Figure has the series of one panel.
type pointPlot struct {
	results.Figure
	styles []style
	x, y   extent
	others []results.Series // those of the other panels, which are drawn faintly behind
}

// points lays out the series from first up to end, on axes that take in all the figure's.
func points(figure results.Figure, styles []style, extras Extras, first, end int) layout {
	l := layout{height: plotHeight}
	if end-first < len(figure.Series) {
		l.height = panelHeight
		if end < len(figure.Series) {
			l.footroom = panelGap
		}
	}
	if figure.Diagonal {
		l.height += 70
	}
	l.plot = newPlot(figure.XLabel, figure.YLabel, l.height)
	named := len(figure.XNames) > 0
	pp := &pointPlot{Figure: figure, styles: styles[first:end], x: extent{log: figure.LogX && !named}, y: extent{log: figure.LogY}}
	pp.Series, pp.others = figure.Series[first:end], slices.Concat(figure.Series[:first], figure.Series[end:])
	floor := errorFloor(figure)
	for _, series := range figure.Series {
		for _, point := range series.Points {
			if y, half := float64(point.Y), halfWidth(point); pp.shows(point) {
				pp.x.add(point.X)
				pp.y.add(y, max(y-half, floor), y+half)
			} else if point.Y.Defined() {
				l.omitted++
			}
		}
	}
	for i, series := range pp.Series {
		pp.addKey(&l.legend, series, pp.styles[i])
	}
	includeBands(extras.Bands, &pp.y, &l.legend)
	pp.x.add(extras.ReachX...)
	pp.y.add(extras.ReachY...)
	for _, m := range extras.Marks {
		pp.x.add(m.X)
	}
	if pp.y.low < pp.y.high/3 {
		pp.y.add(0) // when it costs little room
	}
	if pp.labelled() && !pp.x.log && !figure.Diagonal {
		room := 0.3 * (pp.x.high - pp.x.low) // for the labels of the outermost points
		if pp.x.add(pp.x.high + room); pp.x.low >= 0 {
			pp.x.add(max(pp.x.low-room, 0))
		}
	}
	if figure.Diagonal && pp.x.any {
		pp.x.add(pp.y.low, pp.y.high)
		pp.y.add(pp.x.low, pp.x.high)
	}
	pp.y.apply(&l.plot.Y)
	if named {
		l.height += nameColumns(l.plot, figure.XNames, dataWidth)
	} else {
		pp.x.apply(&l.plot.X)
	}
	l.plot.Add(shade(extras.Bands, false), grid(true, true), pp)
	l.addMarks(extras.Marks)
	return l
}

func (pp *pointPlot) shows(point results.Point) bool {
	_, named := column(pp.Figure, point)
	return pp.x.holds(point.X) && pp.y.holds(float64(point.Y)) && (named || len(pp.XNames) == 0)
}

// labelled reports whether every series is one labelled point.
func (pp *pointPlot) labelled() bool {
	return pp.x.any && !slices.ContainsFunc(pp.Series, func(s results.Series) bool { return len(s.Points) != 1 || s.Points[0].Label == "" })
}

func (pp *pointPlot) marked(series results.Series) bool {
	return pp.Kind == results.Scatter || len(series.Points) <= mostMarkers && !pp.Steps
}

func (pp *pointPlot) addKey(l *legend, series results.Series, s style) {
	length := vg.Length(9)
	if pp.Kind == results.Lines {
		length = 28
	}
	l.add(series.Name, length, func(c draw.Canvas, centre vg.Point) {
		if pp.Kind == results.Lines {
			c.StrokeLine2(s.line(), centre.X-length/2, centre.Y, centre.X+length/2, centre.Y)
		}
		if pp.marked(series) {
			c.DrawGlyphNoClip(s.glyph(), centre)
		}
	})
}

func (pp *pointPlot) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	guide := draw.LineStyle{Color: axisGrey, Width: 0.8}
	if p.Y.Min < 0 && p.Y.Max > 0 {
		c.StrokeLine2(guide, c.Min.X, y(0), c.Max.X, y(0))
	}
	if low, high := max(p.X.Min, p.Y.Min), min(p.X.Max, p.Y.Max); pp.Diagonal && low < high {
		c.StrokeLine2(guide, x(low), y(low), x(high), y(high))
	}
	for _, series := range pp.others {
		pp.drawLine(c, draw.LineStyle{Color: faintGrey, Width: 1}, pp.spots(c, p, series, 0), nil)
	}
	spots, step := make([][]spot, len(pp.Series)), pp.dodge()
	for i, series := range pp.Series {
		spots[i] = pp.spots(c, p, series, step*(vg.Length(i)-vg.Length(len(pp.Series)-1)/2))
	}
	for i, series := range pp.Series {
		for _, s := range spots[i] {
			if s.high > s.low {
				errorBar(c, pp.styles[i].colour(), vg.Point{X: s.at.X, Y: s.low}, vg.Point{X: s.at.X, Y: s.high}, s.cut)
			}
		}
		if pp.Kind == results.Lines {
			pp.drawLine(c, pp.styles[i].line(), spots[i], spots[i+1:])
		}
		if pp.marked(series) {
			drawMarkers(c, pp.styles[i], spots[i], spots[i+1:])
		}
	}
	writeLabels(c, slices.DeleteFunc(slices.Concat(spots...), func(s spot) bool { return !s.shown }))
}

// spots places a series' points, moved to the right by shift.
func (pp *pointPlot) spots(c draw.Canvas, p *plot.Plot, series results.Series, shift vg.Length) (spots []spot) {
	x, y := p.Transforms(&c)
	for _, point := range series.Points {
		s := spot{shown: pp.shows(point), label: point.Label}
		if value, half := float64(point.Y), halfWidth(point); s.shown {
			s.at = vg.Point{X: x(point.X) + shift, Y: y(value)}
			s.low, s.high, s.cut = y(clamp(value-half, &p.Y)), y(clamp(value+half, &p.Y)), value-half < p.Y.Min
		}
		spots = append(spots, s)
	}
	return spots
}

// spot is where a point is drawn.
type spot struct {
	shown     bool
	at        vg.Point
	low, high vg.Length // the ends of its error bar
	cut       bool      // the axis cuts the lower end off
	label     string
}

// coinciding groups the names of a figure's lines that have the same points.
func coinciding(figure results.Figure) (groups [][]string) {
	if figure.Kind != results.Lines {
		return nil
	}
	samePoint := func(a, b results.Point) bool { return a.X == b.X && (a.Y == b.Y || !a.Y.Defined() && !b.Y.Defined()) }
	grouped := make([]bool, len(figure.Series))
	for i, series := range figure.Series {
		group := []string{series.Name}
		for j := i + 1; j < len(figure.Series) && !grouped[i] && len(series.Points) > 1; j++ {
			if slices.EqualFunc(series.Points, figure.Series[j].Points, samePoint) {
				group, grouped[j] = append(group, figure.Series[j].Name), true
			}
		}
		if len(group) > 1 {
			groups = append(groups, group)
		}
	}
	return groups
}

// covering counts the later series that will be drawn over a series' points from first to last.
// It stops at a few, so that what is widened for them stays a line.
func covering(spots []spot, later [][]spot, first, last int) (count vg.Length) {
	const near, most = 1.5, 3
	for _, other := range later {
		same := func(i int) bool { return other[i].shown && distance(other[i].at, spots[i].at) < near }
		if last < len(other) && same(first) && same(last) {
			count++
		}
	}
	return min(count, most)
}

// drawLine joins the spots, and leaves a gap at one that is not shown. Where later
// lines will cover this one it is wider, so that it shows on both sides of them.
func (pp *pointPlot) drawLine(c draw.Canvas, look draw.LineStyle, spots []spot, later [][]spot) {
	var run []vg.Point
	var covers vg.Length
	flush := func() {
		line := look
		line.Width += 2.6 * covers
		c.StrokeLines(line, run)
		run = nil
	}
	for i := 1; i < len(spots); i++ {
		from, to := spots[i-1], spots[i]
		if !from.shown || !to.shown {
			flush()
			continue
		}
		if now := covering(spots, later, i-1, i); now != covers {
			flush()
			covers = now
		}
		if run == nil {
			run = append(run, from.at)
		}
		if pp.Steps {
			run = append(run, vg.Point{X: to.at.X, Y: from.at.Y})
		}
		run = append(run, to.at)
	}
	flush()
}

// drawMarkers makes a marker larger where later ones will cover it.
func drawMarkers(c draw.Canvas, s style, spots []spot, later [][]spot) {
	drawn := map[[2]int]bool{} // markers on top of each other only swell the file
	for i, spot := range spots {
		if pixel := [2]int{int(spot.at.X), int(spot.at.Y)}; spot.shown && !drawn[pixel] {
			drawn[pixel] = true
			glyph := s.glyph()
			glyph.Radius += 1.8 * covering(spots, later, i, i)
			c.DrawGlyphNoClip(glyph, spot.at)
		}
	}
}

// writeLabels puts each label on the first side of its point where it covers
// nothing. A label with no such side is left out.
func writeLabels(c draw.Canvas, spots []spot) {
	taken := make([]vg.Rectangle, len(spots))
	for i, m := range spots {
		taken[i] = boxAround(m.at, 7, max(7, 2*(m.high-m.at.Y)))
	}
	for _, m := range spots {
		if m.label == "" {
			continue
		}
		label := shorten(m.label, 150)
		w := textWidth(label, smallSize)
		dx, dy := w/2+6, vg.Length(11)
		for _, side := range []vg.Point{{X: dx}, {X: -dx}, {Y: dy}, {Y: -dy}, {X: dx - 3, Y: dy}, {X: 3 - dx, Y: dy},
			{X: dx - 3, Y: -dy}, {X: 3 - dx, Y: -dy}} {
			b := boxAround(m.at.Add(side), w, smallSize)
			if c.Contains(b.Min) && c.Contains(b.Max) && !overlapsAny(b, taken) {
				taken = append(taken, b)
				write(c, m.at.Add(side), draw.XCenter, ink, label)
				break
			}
		}
	}
}
