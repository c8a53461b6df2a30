package shaper

import (
	"bytes"
	"io"
	"math"
	"slices"

	"homenet/units"
)

// channel sends one frame at a time: it is one link, or all the links of a
// shared medium. Shaper.mu guards it and its streams.
type channel struct {
	shaper  *Shaper
	waiting []*stream // those with frames queued
	sending *stream   // the owner of the frame on its way, or nil
	turn    uint64    // counts frames, so that the timer of an abandoned one is ignored
	free    units.Seconds
	traced  map[Link]float64 // how much of each link's trace is spent, in its bytes
}

type stream struct {
	shaper  *Shaper
	link    Link
	channel *channel
	inner   Stream
	queue   []frame // a frame stays here until inner has it
	served  units.Seconds
	closed  bool
	err     error
}

type frame struct {
	data    []byte
	payload int
	queued  units.Seconds
}

// ready is when the stream's next frame joined the line, which is at the back
// after each of its turns.
func (st *stream) ready() units.Seconds { return max(st.queue[0].queued, st.served) }

func (st *stream) Write(p []byte) (int, error) {
	s := st.shaper
	payload := s.config.Payload(p)
	s.mu.Lock()
	err := st.err
	switch {
	case err != nil:
	case st.closed:
		err = io.ErrClosedPipe
	case s.rateLocked(st.link) == 0:
		err = ErrNoLink
	case payload == 0 && len(st.queue) == 0:
		s.mu.Unlock()
		return st.inner.Write(p)
	default:
		st.queue = append(st.queue, frame{bytes.Clone(p), payload, s.config.Clock.Now()})
		if len(st.queue) == 1 {
			st.channel.waiting = append(st.channel.waiting, st)
		}
		st.channel.startLocked()
	}
	s.mu.Unlock()
	if err != nil {
		return 0, err
	}
	return len(p), nil
}

func (st *stream) Close() error {
	st.shaper.mu.Lock()
	now := !st.closed && st.err == nil && len(st.queue) == 0
	st.closed = true
	if now {
		delete(st.shaper.streams, st)
	}
	st.shaper.mu.Unlock()
	if now {
		return st.inner.Close()
	}
	return nil
}

func (st *stream) Reset() error { return st.abort(io.ErrClosedPipe) }

// abort drops the stream's frames, even one that is on its way.
func (st *stream) abort(cause error) error {
	s, c := st.shaper, st.channel
	s.mu.Lock()
	st.err, st.queue = cause, nil
	delete(s.streams, st)
	c.waiting = slices.DeleteFunc(c.waiting, func(other *stream) bool { return other == st })
	if c.sending == st {
		c.sending, c.free = nil, min(c.free, s.config.Clock.Now())
		c.turn++
		delete(c.traced, st.link)
		c.startLocked()
	}
	s.mu.Unlock()
	return st.inner.Reset()
}

// startLocked puts the next frame on its way if the channel is free.
func (c *channel) startLocked() {
	if c.sending != nil {
		return
	}
	for _, st := range c.waiting {
		// A stream on a link that has just broken is about to be aborted.
		if (c.sending == nil || st.ready() < c.sending.ready()) && c.shaper.rateLocked(st.link) > 0 {
			c.sending = st
		}
	}
	if c.sending == nil {
		return
	}
	next := c.sending.queue[0]
	c.free = c.finishLocked(c.sending.link, max(c.free, next.queued), next.payload)
	turn := c.turn
	c.shaper.config.Clock.At(c.free, func() { c.deliver(turn) })
}

// finishLocked returns when a frame that starts at the given time has crossed.
func (c *channel) finishLocked(link Link, start units.Seconds, payload int) units.Seconds {
	size := float64(payload) * c.shaper.config.Scale
	rate := c.shaper.rateLocked(link)
	trace := c.shaper.config.Traces[link]
	if trace == nil {
		return start + units.Seconds(size*8/float64(rate))
	}
	// What the trace offered while the link was idle is lost, but back-to-back
	// frames may share the packets of one instant.
	spent := c.traced[link]
	if spent == 0 || trace.When(units.Bytes(math.Ceil(spent))) < start {
		spent = max(spent, float64(trace.Deliverable(start)))
	}
	spent += size * float64(trace.Mean()/rate)
	c.traced[link] = spent
	return max(start, trace.When(units.Bytes(math.Ceil(spent))))
}

func (c *channel) deliver(turn uint64) {
	s := c.shaper
	s.mu.Lock()
	if turn != c.turn {
		s.mu.Unlock()
		return
	}
	st := c.sending
	sent := st.queue[0]
	s.mu.Unlock()

	if _, err := st.inner.Write(sent.data); err != nil {
		_ = st.abort(err)
		return
	}

	s.mu.Lock()
	s.written[st.link] += int64(sent.payload)
	if turn != c.turn {
		s.mu.Unlock()
		return
	}
	st.queue, st.served = pop(st.queue), c.free
	c.waiting = slices.DeleteFunc(c.waiting, func(other *stream) bool { return other == st })
	if len(st.queue) > 0 {
		c.waiting = append(c.waiting, st)
	}
	finished := st.closed && len(st.queue) == 0
	if finished {
		delete(s.streams, st)
	}
	c.sending = nil
	c.turn++
	c.startLocked()
	s.mu.Unlock()
	if finished {
		_ = st.inner.Close() // its reader has every frame or has gone
	}
}

// pop drops the first frame, and keeps the array of a queue that empties.
func pop(queue []frame) []frame {
	queue[0] = frame{}
	if len(queue) == 1 {
		return queue[:0]
	}
	return queue[1:]
}
