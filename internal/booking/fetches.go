package booking

import (
	"maps"
	"slices"

	"homenet/admission"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// instant is the largest difference of times that is put down to rounding.
const instant units.Seconds = 1e-5

// mostFetches is how many of a clip's latest fetches a stream may be merged with. It keeps a long queue cheap.
const mostFetches = 16

// fetches are the booked streams that take bytes from the origin, which others may be merged with.
type fetches struct {
	delay   units.Seconds // 0 if nothing is merged
	open    map[admission.TicketID]*fetch
	latest  map[media.ClipID][]*fetch // oldest first; some may be open no longer
	sweepAt int                       // the size of open at which those that have ended are dropped
}

type fetch struct {
	feeds []admission.Feed
	end   units.Seconds // of the whole ticket
}

func newFetches(delay units.Seconds) fetches {
	return fetches{delay: delay, open: map[admission.TicketID]*fetch{}, latest: map[media.ClipID][]*fetch{}}
}

func (f *fetches) clear() {
	clear(f.open)
	clear(f.latest)
}

// add notes a ticket that has been booked.
func (f *fetches) add(clip media.ClipID, ticket admission.Ticket, now units.Seconds) {
	if f.delay == 0 {
		return
	}
	added := &fetch{end: ticket.End()}
	for _, t := range ticket.Transfers {
		if t.Server == linkmodel.Origin {
			added.feeds = append(added.feeds, admission.Feed{Ticket: ticket.ID, Bytes: t.Bytes, Start: t.Start, End: t.End})
		}
	}
	if len(added.feeds) == 0 {
		return
	}
	if len(f.open) >= f.sweepAt {
		maps.DeleteFunc(f.open, func(_ admission.TicketID, old *fetch) bool { return old.end <= now })
		f.sweepAt = 2 * len(f.open)
	}
	f.open[ticket.ID] = added
	latest := append(f.stillOpen(clip, now), added)
	f.latest[clip] = latest[max(len(latest)-mostFetches, 0):]
}

func (f *fetches) stillOpen(clip media.ClipID, now units.Seconds) []*fetch {
	f.latest[clip] = slices.DeleteFunc(f.latest[clip], func(old *fetch) bool {
		return f.open[old.feeds[0].Ticket] != old || old.end <= now+instant
	})
	return f.latest[clip]
}

// joinable returns the feeds of a clip that began within the delay, or have yet to begin.
func (f *fetches) joinable(clip media.ClipID, now units.Seconds) (feeds []admission.Feed) {
	for _, first := range f.stillOpen(clip, now) {
		for _, feed := range first.feeds {
			if now-feed.Start <= f.delay+instant {
				feeds = append(feeds, feed)
			}
		}
	}
	return feeds
}

// feed reports whether all the streams that a ticket follows are booked.
func (f *fetches) feed(ticket *admission.Ticket, now units.Seconds) bool {
	return !slices.ContainsFunc(followed(ticket, now), func(first admission.TicketID) bool { return f.open[first] == nil })
}

// followed returns the streams that have yet to bring some of a ticket's bytes across the line.
func followed(ticket *admission.Ticket, now units.Seconds) (firsts []admission.TicketID) {
	for _, t := range ticket.Transfers {
		if t.Feed != nil && t.Feed.Brings(t.Bytes.To) > now+instant {
			firsts = append(firsts, t.Feed.Ticket)
		}
	}
	return firsts
}
