package explain

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"homenet/internal/format"
	"homenet/internal/present/terminal"
	"homenet/results"
	"homenet/units"
)

// How much is listed unless everything is asked for.
const (
	mostStreams = 6
	mostClips   = 10
)

// printer writes an explanation as text.
type printer struct {
	*Explanation
	w    io.Writer
	full bool
}

// Print writes the explanation in plain words. Unless full is set, it cuts long lists short.
func (e *Explanation) Print(w io.Writer, full bool) {
	p := printer{e, w, full}
	p.line("", "%s", p.heading())
	p.gap()
	p.line("", "%s", p.outcome())
	p.line("Why: ", "%s", e.Cause)
	switch {
	case e.Replay == nil:
	case e.Replay.Agrees:
		p.line("", "%s", e.Replay.Verdict)
	default:
		p.line("Warning: ", "%s", e.Replay.Verdict)
	}
	p.runs(e.Runs)
	for _, change := range e.Changes {
		p.gap()
		p.line("", "After %s, %s: %s.", format.Seconds(change.Time), change.Event, change.Effect)
		p.runs(change.Runs)
	}
	p.records()
	p.caches()
	if len(e.Notes) > 0 {
		p.gap()
	}
	for _, note := range e.Notes {
		terminal.Note(w, note)
	}
}

func (p printer) line(lead, text string, args ...any) {
	terminal.Paragraph(p.w, lead, fmt.Sprintf(text, args...))
}

func (p printer) gap() { fmt.Fprintln(p.w) }

func (p printer) heading() string {
	engine, when := "simulated", fmt.Sprintf("in round %d", p.Round)
	if p.Engine == results.LiveEngine {
		engine = "live"
	}
	if p.timed {
		when = "at " + format.Seconds(p.Time)
	}
	return fmt.Sprintf("%s, %s: %s request %d, %s", p.Home, p.Policy, engine, p.Request, when)
}

func (p printer) outcome() string {
	text := fmt.Sprintf("Device %s asked for clip %s", p.Viewer, p.Clip)
	if p.clipRate > 0 {
		text += fmt.Sprintf(" (%v)", p.clipRate)
	}
	switch {
	case p.Outcome == failed:
		return text + ", and the request failed."
	case p.Outcome == gaveUp:
		return text + ", and gave up after " + format.Seconds(p.Startup) + "."
	case p.Startup == 0:
		text += ", and it started at once."
	default:
		text += ", and waited " + format.Seconds(p.Startup) + " for it to start."
	}
	if p.Stalled > 0 {
		text += " It then stalled for " + format.Seconds(p.Stalled) + "."
	}
	return text
}

func (p printer) runs(runs []Run) {
	for i, run := range runs {
		p.gap()
		part := "of the clip"
		if run.Buffered {
			part += ", in the start-up buffer"
		}
		p.line("", "Run %d of %d: %s %s (%v)%s.", i+1, len(runs), span(run.From, run.To), part, run.Bytes, p.holders(run))
		if run.own {
			p.line("  ", "It plays this from its own cache.")
			continue
		}
		p.candidates(run)
		p.booking(run)
		p.obstacles(run)
	}
}

func (p printer) holders(run Run) string {
	switch {
	case p.Replay == nil:
		return ""
	case len(run.Holders) == 0:
		return ", held by no device"
	case len(run.Holders) == 1:
		return ", held by device " + run.Holders[0]
	}
	return ", held by devices " + format.List(run.Holders)
}

func (p printer) candidates(run Run) {
	if p.Replay == nil {
		return
	}
	for _, holder := range run.Holders {
		if !slices.ContainsFunc(run.Candidates, func(c Candidate) bool { return c.Server == holder }) {
			p.line("  ", "Device %s has no path to the viewer.", holder)
		}
	}
	if len(run.Candidates) == 0 {
		p.line("  ", "The origin has no path to the viewer.")
		return
	}
	table := results.Table{Header: []string{"candidate", "wait, s", "starts after, s", "hops", "verdict"}}
	for _, c := range run.Candidates {
		name := c.Server
		if c.Merged {
			name += ", from its delay buffer"
		}
		table.Rows = append(table.Rows, []string{name, format.Figure(c.Wait), format.Figure(c.Start), hops(c.Hops), c.Verdict})
	}
	terminal.Table(p.w, table)
	if run.OriginWait != nil && run.Added > 0 {
		p.line("  ", "The origin was no candidate; its wait would have been %s.", format.Seconds(*run.OriginWait))
	}
}

// hops is a mean over the bytes, so it need not be whole.
func hops(mean results.Number) string {
	if !mean.Defined() {
		return format.Missing
	}
	return fmt.Sprintf("%.3g", mean)
}

func (p printer) booking(run Run) {
	if run.Server == "" {
		return
	}
	verb := "Booked"
	if p.Replay != nil && p.Replay.Outcome == gaveUp {
		verb = "Planned"
	}
	p.line("  ", "%s from %s after the request:", verb, span(run.Start, run.End))
	for _, path := range run.Paths {
		if len(path.Nodes) == 1 {
			p.line("    ", "from the delay buffer, over no link, at %s", mbps(path.Mbps))
		} else {
			p.line("    ", "%s at %s", strings.Join(path.Nodes, " → "), mbps(path.Mbps))
		}
	}
}

func (p printer) obstacles(run Run) {
	if run.Added > 0 {
		p.line("  ", "This added %s to the wait. %s", format.Seconds(run.Added), run.whyHeldBack())
	}
	if run.Added > 0 && run.Needed > 0 {
		p.links(run.BlockedBy)
	}
}

// records prints what a standing home noted of the request as a whole.
func (p printer) records() {
	if p.Recorded == nil || len(p.Recorded.BlockedBy)+len(p.Recorded.Stalls) == 0 {
		return
	}
	p.gap()
	p.line("", "What was recorded of its wait")
	p.links(recordedLinks(p.Recorded))
	for _, stall := range p.Recorded.Stalls {
		p.line("  ", "After %s, it stalled for %s.", format.Seconds(stall.At), format.Seconds(stall.Length))
	}
}

func (p printer) links(blocking []Link) {
	for _, link := range blocking {
		name := link.name()
		if link.Mbps.Defined() {
			name += " (" + mbps(link.Mbps) + ")"
		}
		if len(link.Streams) == 0 {
			p.line("  ", "Held back by %s, which no other stream used.", name)
			continue
		}
		p.line("  ", "Held back by %s, which was taken by:", name)
		for i, stream := range link.Streams {
			if i == mostStreams && !p.full {
				p.line("    ", "and %s more; --verbose lists them", format.Count(len(link.Streams)-i))
				break
			}
			p.line("    ", "%s", p.stream(stream))
		}
	}
}

func (p printer) stream(s Stream) string {
	text := fmt.Sprintf("device %s's stream of clip %s", s.Viewer, s.Clip)
	if s.Request == 0 {
		return text
	}
	text += fmt.Sprintf(" (request %d)", s.Request)
	if s.Request == p.Request {
		text = "its own earlier runs"
	}
	text += fmt.Sprintf(", at %s from %s", mbps(s.Mbps), span(s.Start, s.End))
	if s.Airtime {
		text += ", on links that share its airtime"
	}
	return text
}

func (p printer) caches() {
	if len(p.Caches) == 0 {
		return
	}
	table := results.Table{
		Title:  "What the devices held when it asked",
		Header: []string{"device", "private", "elite", "clips", "collaborative", "clips", "of this clip"},
	}
	for _, c := range p.Caches {
		name := c.Device
		if c.Away {
			name += " (away)"
		}
		table.Rows = append(table.Rows, []string{
			name, c.PrivateBytes.String(), c.EliteBytes.String(), format.Count(len(c.Elite)),
			c.CollaborativeBytes.String(), format.Count(len(c.Collaborative)), stretches(c.Holds),
		})
	}
	p.gap()
	terminal.Table(p.w, table)
	if slices.ContainsFunc(p.Caches, func(c Cache) bool { return len(c.Elite)+len(c.Collaborative) > 0 }) {
		p.gap()
	}
	cut := false
	for _, c := range p.Caches {
		cut = p.clips(c.Device, "elite", c.Elite) || cut
		cut = p.clips(c.Device, "collaborative", c.Collaborative) || cut
	}
	if cut {
		p.line("  ", "--verbose or --json lists every clip.")
	}
}

// clips lists one space of a device, if it holds anything. It reports whether it left some out.
func (p printer) clips(device, space string, clips []string) (cut bool) {
	if cut = len(clips) > mostClips && !p.full; cut {
		clips = append(slices.Clone(clips[:mostClips]), format.Count(len(clips)-mostClips)+" more")
	}
	if len(clips) > 0 {
		p.line("  ", "Device %s, %s: %s", device, space, format.List(clips))
	}
	return cut
}

func stretches(held [][2]units.Seconds) string {
	if len(held) == 0 {
		return "nothing"
	}
	var spans []string
	for _, stretch := range held {
		spans = append(spans, span(stretch[0], stretch[1]))
	}
	return strings.Join(spans, ", ")
}
