package chart

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Timeline shows when viewers waited, played and received video.
type Timeline struct {
	Title, XLabel, YLabel string
	Rows                  []Viewing
	Marks                 []Mark
	// The time axis takes in From and To, unless both are 0, so that several timelines can share a scale.
	From, To float64
}

// Viewing is one row of a Timeline.
type Viewing struct {
	Group                 string // a heading over this row and those after it that share it
	Name                  string
	Asked, Started, Ended float64
	Note                  string // written beside the wait
	Streams               []Stream
	Stalls                []Stall
}

// Stall is a pause in playback.
type Stall struct{ From, To float64 }

// Stream is a time during which video came from one server.
type Stream struct {
	From, To float64
	Origin   bool
	Label    string // written on the bar, if it fits
}

const (
	laneHeight = 15
	rowGap     = 9
	// mostLanes bounds a row's height; further streams are drawn over the others.
	mostLanes = 3
	// A name has axisRoom beside its row, and headingRoom above it.
	axisRoom    = 100
	headingRoom = width - 50
)

// timelineRow is a viewing with its place, measured down from the top of the plot.
type timelineRow struct {
	Viewing
	top      float64
	headings []string // the lines above it
	lanes    [][]Stream
}

// Span returns the first and the last time that the timeline shows.
func (t Timeline) Span() (from, to float64) {
	var times extent
	if t.From != 0 || t.To != 0 {
		times.add(t.From, t.To)
	}
	for _, row := range t.Rows {
		times.add(row.Asked, row.Started, row.Ended)
		for _, stream := range row.Streams {
			times.add(stream.From, stream.To)
		}
	}
	for _, m := range t.Marks {
		times.add(m.X)
	}
	return times.low, times.high
}

// Draw draws the timeline: for each viewer a lane of waiting and playing, and the streams below it.
func (t Timeline) Draw() Chart {
	var (
		times  extent
		rows   []timelineRow
		ticks  []plot.Tick
		height float64
	)
	names, above := t.names()
	for i, viewing := range t.Rows {
		row := timelineRow{Viewing: viewing, lanes: packLanes(viewing.Streams)}
		if viewing.Group != "" && (i == 0 || viewing.Group != t.Rows[i-1].Group) {
			row.headings = append(row.headings, shorten("Under "+viewing.Group+":", headingRoom))
		}
		if above {
			row.headings = append(row.headings, names[i])
		}
		height += float64(len(row.headings)) * laneHeight
		row.top = height + rowGap/2
		rows = append(rows, row)
		if !above {
			ticks = append(ticks, plot.Tick{Value: row.top + laneHeight/2, Label: names[i]})
		}
		height += float64(1+len(row.lanes))*laneHeight + rowGap
	}
	times.add(t.Span())
	height = max(height, 60)
	l := layout{height: vg.Length(height) + 45}
	l.plot = newPlot(t.XLabel, t.YLabel, l.height+40)
	times.apply(&l.plot.X)
	nameRows(l.plot, nil, 1)
	l.plot.Y.Min, l.plot.Y.Max, l.plot.Y.Tick.Marker = 0, height, plot.ConstantTicks(ticks)
	l.legend.addSwatch("waiting", waitColour)
	if slices.ContainsFunc(t.Rows, func(v Viewing) bool { return len(v.Stalls) > 0 }) {
		l.legend.addSwatch("stalled", stallColour)
	}
	l.legend.addSwatch("playing", playColour)
	l.legend.addSwatch("from the origin", originColour)
	l.legend.addSwatch("from a neighbour", wirelessColour)
	l.plot.Add(grid(true, false))
	l.addMarks(t.Marks)
	l.plot.Add(painter(func(c draw.Canvas, p *plot.Plot) {
		for _, row := range rows {
			row.draw(c, p)
		}
	}))
	return render(t.Title, "", l)
}

// names returns the rows' names, and whether they stand above the rows, as they do if any is too long for the axis.
func (t Timeline) names() (names []string, above bool) {
	for _, row := range t.Rows {
		names = append(names, row.Name)
	}
	names, widest := fit(names, headingRoom)
	return names, widest > axisRoom
}

func (r timelineRow) draw(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	// span draws a bar, and reports whether its label fitted.
	span := func(lane int, from, to float64, colour rgb, label string) bool {
		top := r.top + float64(lane)*laneHeight
		left, right := x(from), max(x(to)-0.6, x(from)+0.6)
		if to > from {
			fillBox(c, colour, vg.Point{X: left, Y: y(top + 0.5)}, vg.Point{X: right, Y: y(top + laneHeight - 0.5)})
		}
		fits := textWidth(label, smallSize)+6 < right-left
		if fits {
			write(c, vg.Point{X: left + 3, Y: y(top + laneHeight/2)}, draw.XLeft, colour.contrast(), label)
		}
		return fits
	}
	for i, heading := range r.headings {
		at := vg.Point{X: c.Min.X + 3, Y: y(r.top - (float64(len(r.headings)-i)-0.4)*laneHeight)}
		backing := boxAround(at.Add(vg.Point{X: textWidth(heading, smallSize) / 2}), textWidth(heading, smallSize)+2, smallSize)
		fillBox(c, white, backing.Min, backing.Max)
		write(c, at, draw.XLeft, ink, heading)
	}
	span(0, r.Started, r.Ended, playColour, "")
	for _, stall := range r.Stalls {
		span(0, stall.From, stall.To, stallColour, "")
	}
	if !span(0, r.Asked, r.Started, waitColour, r.Note) {
		at := vg.Point{X: x(r.Started) + 3, Y: y(r.top + laneHeight/2)}
		if at.X+textWidth(r.Note, smallSize) < c.Max.X {
			write(c, at, draw.XLeft, ink, r.Note)
		} else {
			write(c, vg.Point{X: x(r.Asked) - 3, Y: at.Y}, draw.XRight, ink, r.Note)
		}
	}
	for i, lane := range r.lanes {
		for _, stream := range lane {
			colour := wirelessColour
			if stream.Origin {
				colour = originColour
			}
			span(1+i, stream.From, stream.To, colour, shorten(stream.Label, width))
		}
	}
}

// packLanes puts each stream in the first lane that is free, and joins like streams that touch.
func packLanes(streams []Stream) [][]Stream {
	var lanes [][]Stream
	for _, s := range slices.SortedStableFunc(slices.Values(streams), func(a, b Stream) int { return cmp.Compare(a.From, b.From) }) {
		slack := 1e-6 * (s.To - s.From)
		i := slices.IndexFunc(lanes, func(lane []Stream) bool { return lane[len(lane)-1].To <= s.From+slack })
		switch {
		case i >= 0:
			if last := &lanes[i][len(lanes[i])-1]; last.To >= s.From-slack && last.Origin == s.Origin && last.Label == s.Label {
				last.To = s.To
			} else {
				lanes[i] = append(lanes[i], s)
			}
		case len(lanes) < mostLanes:
			lanes = append(lanes, []Stream{s})
		default:
			lanes[mostLanes-1] = append(lanes[mostLanes-1], s)
		}
	}
	return lanes
}
