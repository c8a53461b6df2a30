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
	return Counters{Links: maps.Clone(p.counters.Links), Topics: maps.Clone(p.counters.Topics), BufferPeak: p.counters.BufferPeak}
}

// Plus returns the sum of two peers' counters, or of one peer's in two lives.
func (c Counters) Plus(other Counters) Counters {
	sum := newCounters()
	sum.BufferPeak = max(c.BufferPeak, other.BufferPeak)
	for _, part := range []Counters{c, other} {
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

func (p *Peer) countBuffer(peak units.Bytes) {
	p.countersMu.Lock()
	defer p.countersMu.Unlock()
	p.counters.BufferPeak = peak
}
