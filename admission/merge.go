package admission

import (
	"math"
	"slices"

	"homenet/linkmodel"
	"homenet/units"
)

// Feed is one stream's transfer from the origin, as it passes the gateway.
// Other streams may be merged with it, as in the Delayed-Multicast of Nguyen and others.
type Feed struct {
	Ticket     TicketID
	Bytes      Range
	Start, End units.Seconds
}

// Brings returns when the feed has brought all its bytes before an offset.
func (f Feed) Brings(offset units.Bytes) units.Seconds {
	share := float64(offset-f.Bytes.From) / float64(f.Bytes.Size())
	return f.Start + units.Seconds(share)*(f.End-f.Start)
}

// reached returns the offset that an even flow of some bytes has got to at a time.
func reached(bytes Range, w window, at units.Seconds) units.Bytes {
	switch {
	case at >= w.to:
		return bytes.To
	case at <= w.from:
		return bytes.From
	}
	return bytes.From + units.Bytes(math.Round(float64(bytes.Size())*float64(at-w.from)/float64(w.to-w.from)))
}

// Lag returns the most bytes that will lie between a merged transfer and its feed.
// Both flow evenly, so that is when one of them starts or ends.
func (t Transfer) Lag() (most units.Bytes) {
	for _, at := range [...]units.Seconds{t.Start, min(t.Feed.End, t.End), t.End} {
		brought := reached(t.Feed.Bytes, window{t.Feed.Start, t.Feed.End}, at)
		most = max(most, brought-reached(t.Bytes, window{t.Start, t.End}, at))
	}
	return most
}

// Merged reports whether any of the ticket's transfers has a feed.
func (t Ticket) Merged() bool {
	return slices.ContainsFunc(t.Transfers, func(transfer Transfer) bool { return transfer.Feed != nil })
}

// admitMerged plans a request with its feeds and, if that makes it wait, without them too. Merging wins a tie.
func (c *Controller) admitMerged(request Request) (Ticket, bool) {
	alone := request
	alone.Feeds = nil
	merged, _ := c.admit(&request)
	if merged.Merged() && merged.Wait <= request.Waited {
		return merged, true
	}
	c.Release(request.ID, request.Now)
	plain, ok := c.admit(&alone)
	if !merged.Merged() || ok && plain.Wait < merged.Wait-instant {
		return plain, ok
	}
	c.Release(request.ID, request.Now)
	return c.admit(&request)
}

// cutAtFeeds cuts the runs that the origin may send, so that each has one feed throughout, or none.
func (p *planner) cutAtFeeds(request *Request) {
	if !p.reaches(linkmodel.Origin, request.Viewer) {
		return
	}
	bitRate, whole := p.catalog.Clip(request.Clip).Rate, slices.Clone(p.runs)
	p.runs = p.runs[:0]
	for _, rest := range whole {
		if rest.servers[0] != linkmodel.Origin && request.Sources != Quickest {
			p.runs = append(p.runs, rest)
			continue
		}
		for rest.bytes.Size() > 0 {
			part := rest
			part.feed, part.bytes.To = firstFeed(request.Feeds, rest.bytes)
			if part.bytes.To < rest.bytes.To && !rest.buffered {
				part.length = part.bytes.Size().At(bitRate)
			}
			p.runs = append(p.runs, part)
			rest.skipTo(part.bytes.To, part.offset+part.length)
		}
	}
}

// firstFeed returns the feed that brings the first of some bytes soonest, and
// where its part of them ends. If there is none, the part ends where some feed begins.
func firstFeed(feeds []Feed, bytes Range) (first *Feed, end units.Bytes) {
	end = bytes.To
	for _, feed := range feeds {
		switch {
		case feed.Bytes.From > bytes.From:
			end = min(end, feed.Bytes.From)
		case feed.Bytes.To <= bytes.From:
		case first == nil || feed.Brings(bytes.From) < first.Brings(bytes.From):
			first = &feed
		}
	}
	if first != nil {
		end = min(bytes.To, first.Bytes.To)
	}
	return first, end
}

// waitForFeed returns the least wait with which a run neither starts nor ends ahead of its feed.
func (r *run) waitForFeed(request *Request) units.Seconds {
	first, last := r.feed.Brings(r.bytes.From), r.feed.Brings(r.bytes.To)
	return max(r.leastWait(first-request.Arrival, 0), last-(request.Arrival+r.offset+r.length))
}

// waitsForFeed reports whether a choice's wait is all for the fetch that it follows.
func (c choice) waitsForFeed(request *Request, r *run) bool {
	return c.feed != nil && c.wait <= r.waitForFeed(request)+instant
}

// chooseFed is choose for a run that the gateway passes on from a feed. Both
// flow evenly, so a run that is behind its feed at both ends is never ahead.
func (p *planner) chooseFed(s search) (best choice, current bool) {
	gateway, feed := p.network.Gateway, s.run.feed
	s.servers, s.from = []int{gateway}, max(s.from, feed.Brings(s.run.bytes.From))
	if wait := s.run.waitForFeed(s.request); wait > s.wait+instant {
		s.atLeast = wait
	}
	if s.request.Viewer != gateway {
		best, current = p.choose(&s)
		best.feed = feed
		return best, current
	}
	wait := max(s.atLeast, s.run.leastWait(s.from-s.request.Arrival, s.wait))
	if wait >= s.toBeat-instant {
		return choice{}, false
	}
	w := window{s.from, max(s.due()+wait, s.from+instant)}
	return choice{server: gateway, window: w, rate: s.run.bytes.Size().Per(w.to - w.from), wait: wait, feed: feed}, false
}

// bookAtGateway books a run that the gateway's own viewer plays from the delay buffer, over no link.
func (p *planner) bookAtGateway(r *run, c choice) {
	p.calendar.addEnd(c.window.to)
	p.transfers = append(p.transfers, Transfer{
		Server: c.server, Bytes: r.bytes, Start: c.window.from, End: c.window.to,
		Rate: c.rate, Paths: []Path{{Nodes: []int{c.server}, Rate: c.rate}}, Feed: c.feed,
	})
}
