package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"homenet/engine/sim"
	"homenet/internal/format"
	"homenet/internal/playback"
	"homenet/results"
	"homenet/units"
)

// cause says in a few sentences why the replayed request fared as it did.
func (e *Explanation) cause(story *sim.Story) string {
	v, first := &story.Viewing, story.Steps[0].Plan
	switch {
	case first == nil:
		return "Its device was not in the home."
	case refused(first):
		return "Some of the clip could reach it from no holder, and not from the origin."
	case len(first.Runs) == 0 && len(e.Changes) == 0:
		return "It held all that it watched, so nothing had to be sent."
	}
	sentences := []string{e.whyPromised()}
	for _, change := range e.Changes {
		sentences = append(sentences, fmt.Sprintf("After %s, %s: %s.", format.Seconds(change.Time), change.Event, change.Effect))
	}
	last := story.Steps[len(story.Steps)-1].Plan
	switch {
	case v.GaveUp && len(e.Changes) == 0:
		sentences = append(sentences, fmt.Sprintf("The wait would have been %s, and the viewer's patience is %s, so nothing was booked.",
			format.Seconds(first.Ticket.Wait), format.Seconds(v.Startup)))
	case v.Failed && last != nil:
		sentences = append(sentences, fmt.Sprintf("Nobody could serve it before it had stood still for %s.", format.Seconds(playback.LongestStall)))
	}
	return strings.Join(sentences, " ")
}

func effect(step sim.Step, gaveUp bool) string {
	switch {
	case step.Plan == nil:
		return "the viewing ended with its device"
	case refused(step.Plan):
		return "nobody could send the rest"
	case gaveUp:
		return "a new ticket would have made the wait " + format.Seconds(step.Plan.Ticket.Wait) + ", so the viewer gave up"
	}
	return "a new ticket made the whole wait " + format.Seconds(step.Plan.Ticket.Wait)
}

// whyPromised explains the first ticket by the run that added most to its wait.
func (e *Explanation) whyPromised() string {
	run := slices.MaxFunc(e.Runs, func(a, b Run) int { return cmp.Compare(a.Added, b.Added) })
	if run.Added == 0 {
		var servers []string
		for _, run := range e.Runs {
			if !slices.Contains(servers, run.source()) {
				servers = append(servers, run.source())
			}
		}
		return "All of it could come in time, from " + format.List(servers) + "."
	}
	text := "The clip"
	if run.Buffered {
		text = "The start-up buffer"
	} else if len(e.Runs) > 1 {
		text = "The stretch from " + span(run.From, run.To)
	}
	if len(run.Holders) == 0 {
		text += " was in no cache, and"
	}
	text += " had to come from " + run.source() + ". " + run.whyHeldBack()
	if run.Needed > 0 && !run.Buffered {
		text += " " + run.bestChoice()
	}
	if others := len(slices.DeleteFunc(slices.Clone(e.Runs), func(r Run) bool { return r.Added == 0 })) - 1; others > 0 {
		text += fmt.Sprintf(" That added %s to the wait, and %s added the rest.", format.Seconds(run.Added), format.Counted(others, "other run"))
	}
	return text
}

func (r Run) bestChoice() string {
	var rate float64
	for _, path := range r.Paths {
		rate += path.Mbps
	}
	if r.Start == 0 {
		return "The best choice was to send it at " + mbps(rate) + "."
	}
	return fmt.Sprintf("The best choice was to start after %s, at %s.", format.Seconds(r.Start), mbps(rate))
}

// source names where a run came from, within a sentence.
func (r Run) source() string {
	switch {
	case r.own:
		return "its own cache"
	case r.Merged:
		return "the gateway's delay buffer"
	}
	return serverName(r.Server)
}

func serverName(name string) string {
	if name == results.OriginName {
		return "the origin"
	}
	return "device " + name
}

func (l Link) name() string {
	if l.From == results.OriginName {
		return "the broadband line"
	}
	return "link " + l.From + " → " + l.To
}

// linkNames names the first few of some links, and counts the rest.
func linkNames(links []Link) string {
	const mostNamed = 3
	var names []string
	for _, link := range links {
		names = append(names, link.name())
	}
	if len(names) > mostNamed {
		names = append(names[:mostNamed-1], format.Counted(len(names)-mostNamed+1, "more link"))
	}
	return format.List(names)
}

func (r Run) whyHeldBack() string {
	streams := map[int]bool{}
	for _, link := range r.BlockedBy {
		for _, stream := range link.Streams {
			streams[stream.Request] = true
		}
	}
	links, shared := linkNames(r.BlockedBy), " with "+format.Counted(len(streams), "stream")+" booked already"
	switch {
	case len(r.BlockedBy) == 0:
		return "It was due before it could be sent."
	case r.Needed == 0:
		return "It could not get ahead of the other stream's fetch that it followed."
	case r.Buffered && len(streams) == 0:
		return fmt.Sprintf("Its %v had to arrive first, and %s could carry %s.", r.Bytes, links, mbps(r.Free))
	case r.Buffered:
		return fmt.Sprintf("Its %v had to arrive first, and %s had %s free,%s.", r.Bytes, links, mbps(r.Free), shared)
	case len(streams) == 0:
		return fmt.Sprintf("It needed %s, and %s could carry only %s, even with no other stream.", mbps(r.Needed), links, mbps(r.Free))
	}
	free := "only " + mbps(r.Free)
	if r.Free == 0 {
		free = "nothing"
	}
	if r.Idle < r.Needed {
		return fmt.Sprintf("It needed %s, but even idle links could bring only %s from there. Besides, %s had %s free,%s.",
			mbps(r.Needed), mbps(r.Idle), links, free, shared)
	}
	return fmt.Sprintf("It needed %s, and %s had %s free,%s.", mbps(r.Needed), links, free, shared)
}

func mbps[T ~float64](rate T) string { return (units.Rate(rate) * units.Mbps).String() }

func span(from, to units.Seconds) string { return moment(from) + " to " + moment(to) + " s" }

// moment prints a time, without decimals if it is whole.
func moment(at units.Seconds) string {
	const longWholeNumber = 10_000 // format.Figure sets its thousands apart
	if at == units.Seconds(int(at)) && at < longWholeNumber {
		return fmt.Sprint(int(at))
	}
	return format.Figure(at)
}
