package core

import (
	"math"

	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/units"
)

// This file tells what is late from what is lost. To ask again for something that is only
// late throws away all that is queued, and on a slow host that makes everything later still.

const (
	// latenessMargin is how many times the lateness that it has seen a peer adds to its time-outs.
	latenessMargin = 3
	// latenessHalfLife is how soon it forgets.
	latenessHalfLife units.Seconds = 30
)

// lateness is the longest that an answer or some video has lately taken.
type lateness struct {
	longest, seenAt units.Seconds
	videoAt         map[int]units.Seconds // by server: when any of its video last came
}

func (c *Core) recentLateness() units.Seconds {
	return c.late.longest * units.Seconds(math.Exp2(float64((c.late.seenAt-c.now)/latenessHalfLife)))
}

func (c *Core) noteLateness(since units.Seconds) {
	if late := c.now - since; late > c.recentLateness() {
		c.late.longest, c.late.seenAt = late, c.now
	}
}

// timeOut returns how long to wait for an answer, or for video that is due.
func (c *Core) timeOut() units.Seconds {
	timing := c.config.Timing
	return min(timing.Answer+latenessMargin*c.recentLateness(), timing.Lease)
}

// noteAnswer follows any answer about a stream, even one to a question that has since been asked again.
func (c *Core) noteAnswer(v *stream, question uint32) {
	switch {
	case v == nil || v.awaiting == nobody:
	case question == v.question:
		c.noteLateness(v.askedAt)
	case question+1 == v.question:
		c.noteLateness(v.askedBefore)
	}
}

// noteVideo follows any chunk, even one that is only passing. One for an attempt that timed out shows that it was only late.
func (c *Core) noteVideo(chunk *wire.Chunk) {
	c.late.videoAt[int(chunk.Route[0])] = c.now
	if v := c.stream(admission.TicketID(chunk.Ticket)); v != nil && v.overdue.attempt == chunk.Attempt && v.overdue.since > 0 {
		c.noteLateness(v.overdue.since)
		v.overdue = overdue{}
	}
}

// overdue is the last attempt of a stream that timed out.
type overdue struct {
	attempt uint32
	since   units.Seconds
}

// isLost reports whether a stream's next video is overdue. While its server's other
// video still comes it is more likely queued behind that, and gets as long as a lease.
func (c *Core) isLost(v *stream) bool {
	due := c.nextByteDue(v)
	quietSince := due
	if server := v.unfinished()[0].Server; c.late.videoAt[server] > v.anyVideoAt {
		quietSince = max(due, c.late.videoAt[server])
	}
	return c.now > min(quietSince+c.timeOut(), due+c.config.Timing.Lease)
}
