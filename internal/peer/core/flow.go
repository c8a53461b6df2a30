package core

import (
	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/units"
)

// Flow is how video moves along its booked routes: Fluid or Eager. All the peers of a home have the same.
type Flow interface {
	// pump sends all that may go now.
	pump(c *Core, s *sending)
	// window returns how much may be on its way along a route.
	window(c *Core, o *outlet) units.Bytes
	// takesNotices reports whether a relay may be told of a chunk before it comes.
	takesNotices() bool
	// coarseness returns how much more of a feed than was booked may wait in the delay buffer.
	coarseness(c *Core, feed *admission.Feed) units.Bytes

	// neededBy returns the byte at which playback needs a chunk.
	neededBy(chunk *wire.Chunk) units.Bytes
	// leastWait returns the wait of a stream whose chunks have all been early so far.
	leastWait(v *stream) units.Seconds
	// toBook returns the transfers of a ticket that still need a booking.
	toBook(v *stream) []admission.Transfer
	// finish follows a stream's last byte.
	finish(c *Core, v *stream)
}
