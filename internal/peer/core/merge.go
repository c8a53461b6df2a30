package core

import (
	"math"
	"slices"

	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// This file is the gateway's part in merging. A viewer tells it, in its order,
// which bytes the origin is to send through it. The gateway keeps them as they
// pass, and sends a follower only those. If they will not come after all, or it
// has no room for them, it refuses the follower, which is then admitted again.

// Inflow numbers one attempt's video from the origin in the gateway's delay buffer, from 1.
type Inflow uint64

// AllBytes is past the end of any clip.
const AllBytes units.Bytes = math.MaxInt64

// inflow is what one attempt brings across the line.
type inflow struct {
	id               Inflow
	expected, passed ranges.Set
	openUntil        units.Seconds // for new followers
	over             bool          // the attempt has ended, so nothing more will pass
	keptFrom         units.Bytes   // the buffer has dropped what comes before
	followers        []follower
}

type follower struct {
	*sending
	*outflow
}

// expect notes the transfers from the origin that an order announces.
func (c *Core) expect(s *sending, fetches []admission.Transfer) {
	if c.buffer == nil || len(fetches) == 0 {
		return
	}
	c.inflows++
	s.inflow = &inflow{id: c.inflows, expected: ranges.OfTransfers(fetches)}
	// Admission decides who may follow. The margin lets the last follower's order get here.
	timing := c.config.Timing
	margin := timing.Noise + timing.Resolution + timing.Answer
	for _, t := range fetches {
		s.inflow.openUntil = max(s.inflow.openUntil, t.Start+c.config.Rules.Merge+margin)
	}
}

// join puts an order's merged transfers behind the streams that they follow, and reports whether it could.
func (c *Core) join(s *sending, transfers []admission.Transfer) bool {
	var joined []*outflow
	for i, t := range transfers {
		if t.Feed == nil {
			continue
		}
		first := c.sendings[t.Feed.Ticket]
		if first == nil || first == s || first.clip != s.clip || !c.admits(first.inflow, t.Bytes) {
			return false
		}
		o := s.outflows[i]
		o.source = first.inflow
		joined = append(joined, o)
	}
	if len(joined) == 0 {
		return true
	}
	unpin := c.pinWhatIsInUse()
	holds, ok := c.buffer.Hold(transfers)
	unpin()
	if !ok {
		return false
	}
	for i, o := range joined {
		o.hold = holds[i]
		o.source.followers = append(o.source.followers, follower{s, o})
	}
	s.merged = true
	return !slices.ContainsFunc(joined, func(o *outflow) bool { return !c.makeRoomFor(o) })
}

func (c *Core) admits(p *inflow, bytes admission.Range) bool {
	return p != nil && c.now <= p.openUntil && p.keptFrom == 0 && p.expected.Covers(bytes)
}

// makeRoomFor counts the bytes that wait for a follower, and enlarges its hold if
// they are more than was booked. It reports false if the cache cannot spare that.
func (c *Core) makeRoomFor(o *outflow) bool {
	waiting := o.source.passed.Within(ranges.Of(admission.Range{From: o.left.From, To: o.feed.Bytes.To})).Size()
	ok := true
	if waiting > o.hold.Size()+c.config.Flow.coarseness(c, o.feed) {
		unpin := c.pinWhatIsInUse()
		ok = c.buffer.Grow(o.hold, waiting)
		unpin()
	}
	c.bufferPeak = max(c.bufferPeak, c.buffer.Size())
	return ok
}

// pinWhatIsInUse keeps the buffer from pushing out what streams rely on, even in a round, which has no pins.
func (c *Core) pinWhatIsInUse() (undo func()) {
	each := func(do func(media.ClipID, media.Span)) {
		for _, s := range c.allSendings() {
			for _, span := range s.pinned {
				do(s.clip, span)
			}
		}
		for _, v := range c.streams {
			for _, span := range v.pins {
				do(v.Clip, span)
			}
		}
	}
	each(c.device.Pin)
	return func() { each(c.device.Unpin) }
}

// Buffers returns the inflow under which the delay buffer is to keep a chunk that has come in, or 0.
func (c *Core) Buffers(chunk *wire.Chunk) Inflow {
	s := c.sendings[admission.TicketID(chunk.Ticket)]
	if s == nil || s.inflow == nil || s.attempt != chunk.Attempt || s.clip != media.ClipID(chunk.Clip) {
		return 0
	}
	if bytes := chunk.Bytes(); bytes.To <= s.inflow.keptFrom || !s.inflow.expected.Covers(bytes) {
		return 0
	}
	return s.inflow.id
}

// Passed reports that the delay buffer has kept a chunk, and sends it on to the followers.
func (c *Core) Passed(now units.Seconds, chunk *wire.Chunk) {
	c.now = now
	if c.Buffers(chunk) == 0 {
		return
	}
	p := c.sendings[admission.TicketID(chunk.Ticket)].inflow
	p.passed = p.passed.Add(chunk.Bytes())
	for _, f := range slices.Clone(p.followers) {
		if f.hold != nil {
			c.pump(f.sending)
		}
		if f.hold != nil && !c.makeRoomFor(f.outflow) {
			c.refuseToMerge(f.sending, wire.Answer_ALONE)
		}
	}
	c.trim(p)
}

// ready returns the end of the bytes that an outflow could send now.
func (o *outflow) ready() units.Bytes {
	if o.source == nil {
		return o.left.To
	}
	return ranges.Set{o.left}.Without(o.source.passed).First(o.left)
}

// followed comes after a chunk of a merged transfer has been sent.
func (c *Core) followed(o *outflow) {
	if o.left.Size() == 0 {
		c.unfollow(o)
		return
	}
	c.trim(o.source)
}

// unfollow gives back a merged transfer's room.
func (c *Core) unfollow(o *outflow) {
	if o.hold == nil {
		return
	}
	c.buffer.Release(o.hold)
	o.hold = nil
	o.source.followers = slices.DeleteFunc(o.source.followers, func(f follower) bool { return f.outflow == o })
	c.trim(o.source)
}

// trim drops what the last follower has been sent, once no other can join.
func (c *Core) trim(p *inflow) {
	if !p.over && c.now <= p.openUntil {
		return
	}
	needed := AllBytes
	for _, f := range p.followers {
		needed = min(needed, f.left.From)
	}
	if needed > p.keptFrom {
		p.keptFrom = needed
		c.emit(Unbuffer{p.id, needed})
	}
}

// endMerging follows the end of a sending. Its own followers go on only if all that they need has passed.
func (c *Core) endMerging(s *sending) {
	for _, o := range s.outflows {
		c.unfollow(o)
	}
	p := s.inflow
	if p == nil {
		return
	}
	p.over = true
	for _, f := range slices.Clone(p.followers) {
		if !p.passed.Covers(f.left) {
			c.refuseToMerge(f.sending, wire.Answer_AGAIN)
		}
	}
	c.trim(p)
}

// shrinkBuffer comes before the private space is resized, and refuses the followers if their room will be gone.
func (c *Core) shrinkBuffer(private units.Bytes) {
	if c.buffer == nil {
		return
	}
	c.buffer.GiveWay(private)
	for _, s := range c.allSendings() {
		if slices.ContainsFunc(s.outflows, func(o *outflow) bool { return o.hold != nil && o.hold.Lost() }) {
			c.refuseToMerge(s, wire.Answer_AGAIN)
		}
	}
}

func (c *Core) refuseToMerge(s *sending, advice wire.Answer_Unmerged) {
	if c.stop(s) {
		c.send(s.viewer, &wire.Answer{Ticket: int64(s.id), Attempt: s.attempt, Unmerged: advice})
	}
}

// BufferPeak returns the most that the delay buffer has had of the cache.
func (c *Core) BufferPeak() units.Bytes { return c.bufferPeak }

// RestartBufferPeak forgets the buffer's past sizes, as at the end of a warm-up.
func (c *Core) RestartBufferPeak() {
	if c.buffer != nil {
		c.bufferPeak = c.buffer.Size()
	}
}
