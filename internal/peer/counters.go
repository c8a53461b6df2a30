package peer

import (
	"maps"

	"homenet/internal/peer/core"
	"homenet/internal/peer/wire"
	"homenet/units"
)

// Counters are what a peer has sent or passed on.
type Counters struct {
	Links  map[int]LinkCounters // by neighbour
	Topics map[wire.Topic]Volume
	// BufferPeak is the most that the gateway's delay buffer has had of its cache.
	BufferPeak units.Bytes
	// FetchedAhead is what has arrived for the device's wants, and PlayedAhead how much of it was played.
	FetchedAhead, PlayedAhead units.Bytes
	// Dropped counts the chunks that a full link could not hold.
	Dropped int64

	// A peer with a detector times itself. Of the time in which it moved video, its
	// process was not run for HeldUp, and video waited for a full outbox for Backlogged.
	Moving, HeldUp, Backlogged units.Seconds
}

// LinkCounters are what has crossed one link.
type LinkCounters struct {
	Video   units.Bytes
	Busy    units.Seconds // the time that the video took
	Control units.Bytes
}

// Volume is an amount of control traffic. A message counts once for each hop.
type Volume struct {
	Messages int64
	Bytes    units.Bytes
}

func newCounters() Counters {
	return Counters{Links: map[int]LinkCounters{}, Topics: map[wire.Topic]Volume{}}
}

// Counters returns a copy of the peer's counters.
func (p *Peer) Counters() Counters {
	p.countersMu.Lock()
	defer p.countersMu.Unlock()
	counters := p.counters
	counters.Links, counters.Topics = maps.Clone(counters.Links), maps.Clone(counters.Topics)
	return counters
}

// Video returns how much video the peer has sent, over all its links.
func (c Counters) Video() (sum units.Bytes) {
	for _, link := range c.Links {
		sum += link.Video
	}
	return sum
}

// Plus returns the sum of two peers' counters, or of one peer's in two lives.
func (c Counters) Plus(other Counters) Counters {
	sum := newCounters()
	sum.BufferPeak = max(c.BufferPeak, other.BufferPeak)
	for _, part := range []Counters{c, other} {
		sum.FetchedAhead += part.FetchedAhead
		sum.PlayedAhead += part.PlayedAhead
		sum.Dropped += part.Dropped
		sum.Moving += part.Moving
		sum.HeldUp += part.HeldUp
		sum.Backlogged += part.Backlogged
		for to, link := range part.Links {
			was := sum.Links[to]
			sum.Links[to] = LinkCounters{was.Video + link.Video, was.Busy + link.Busy, was.Control + link.Control}
		}
		for topic, volume := range part.Topics {
			was := sum.Topics[topic]
			sum.Topics[topic] = Volume{was.Messages + volume.Messages, was.Bytes + volume.Bytes}
		}
	}
	return sum
}

func (p *Peer) countControl(e core.Send, size units.Bytes) {
	topic := e.Envelope.Topic()
	p.countersMu.Lock()
	defer p.countersMu.Unlock()
	volume := p.counters.Topics[topic]
	for _, to := range e.To {
		link := p.counters.Links[to]
		link.Control += size
		p.counters.Links[to] = link
		volume.Messages++
		volume.Bytes += size
	}
	p.counters.Topics[topic] = volume
}

func (p *Peer) countVideo(to int, size units.Bytes, busy units.Seconds) {
	p.countersMu.Lock()
	defer p.countersMu.Unlock()
	link := p.counters.Links[to]
	link.Video += size
	link.Busy += busy
	p.counters.Links[to] = link
}

func (p *Peer) count(change func(*Counters)) {
	p.countersMu.Lock()
	defer p.countersMu.Unlock()
	change(&p.counters)
}
