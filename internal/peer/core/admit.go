package core

import (
	"maps"
	"slices"

	"homenet/admission"
	"homenet/device"
	"homenet/internal/booking"
	"homenet/internal/peer/wire"
	"homenet/media"
	"homenet/units"
)

// admissionDesk is the state of the admission node. After a change it starts
// empty, and the viewers show their tickets again.
type admissionDesk struct {
	*booking.Desk
	// The calendar counts from epoch, which moves up whenever it falls empty.
	// So its times stay small, and in rounds they are the simulator's own.
	epoch, busyUntil units.Seconds

	claims  []heardClaim // held back until the review
	rulings []ruling     // still to be handed out
	leases  map[admission.TicketID]units.Seconds
}

type heardClaim struct {
	*wire.Claim
	viewer int
	at     units.Seconds
}

type ruling struct {
	booking.Ruling
	on        heardClaim
	displaced bool
}

func (c *Core) openDesk() {
	merge := c.config.Rules.Merge
	if merge > 0 {
		merge += c.config.Timing.Noise
	}
	c.desk = &admissionDesk{Desk: booking.New(c.topology.Network, c.catalog, merge), epoch: c.now, leases: map[admission.TicketID]units.Seconds{}}
}

func (c *Core) onClaim(viewer int, m *wire.Claim) {
	if c.desk == nil {
		c.tellLead(viewer)
		return
	}
	// A ticket that is in the calendar needs only a longer lease.
	id := admission.TicketID(m.Ticket)
	if _, booked := c.desk.leases[id]; booked && m.Booking != nil && !m.Hopeful {
		c.desk.leases[id] = c.now + c.config.Timing.Lease
		c.send(viewer, &wire.Ruling{Ticket: m.Ticket, Question: m.Question, Clip: m.Clip, Outcome: wire.Ruling_KEPT, Number: m.Number})
		return
	}
	if _, booked := c.desk.leases[id]; !booked && len(c.desk.leases)+len(c.desk.claims)+len(c.desk.rulings) >= mostStreams {
		return // its viewer asks again
	}
	c.desk.claims = slices.DeleteFunc(c.desk.claims, func(earlier heardClaim) bool { return earlier.Ticket == m.Ticket })
	c.desk.claims = append(c.desk.claims, heardClaim{m, viewer, c.now})
	if c.next == settled {
		c.reviewClaims()
	}
}

func (c *Core) reviewClaims() {
	d := c.desk
	if d == nil || len(d.claims) == 0 {
		return
	}
	if c.now >= d.busyUntil {
		d.Reset()
		d.epoch = c.now
	}
	claims := make([]booking.Claim, len(d.claims))
	for i, heard := range d.claims {
		claims[i] = c.readClaim(heard)
	}
	rulings, idle := d.Review(claims, c.now-d.epoch), len(d.rulings) == 0
	for _, i := range booking.OldestFirst(claims) {
		ticket := rulings[i].Ticket
		if rulings[i].Outcome == booking.Kept {
			ticket = *claims[i].Ticket
		}
		d.busyUntil = max(d.busyUntil, d.epoch+ticket.End())
		delete(d.leases, claims[i].Request.ID)
		if c.config.Timing.Lease > 0 && rulings[i].Outcome != booking.Refused && rulings[i].Outcome != booking.TooLate {
			d.leases[claims[i].Request.ID] = c.now + c.config.Timing.Lease
		}
		d.rulings = append(d.rulings, ruling{Ruling: rulings[i], on: d.claims[i]})
	}
	// No viewer's ruling waits behind these, and meanwhile links send a want's chunks last.
	for _, want := range d.Displaced() {
		delete(d.leases, want.Ticket.ID)
		d.rulings = append(d.rulings, ruling{on: heardClaim{Claim: &wire.Claim{Ticket: int64(want.Ticket.ID)}, viewer: want.Device}, displaced: true})
	}
	d.claims = nil
	if idle {
		c.handOutRuling()
	}
}

// drift is how many times Timing.Settle a ticket may have been moved by the time that it is shown again.
const drift = 4

// readClaim puts a claim in the calendar's own times.
func (c *Core) readClaim(m heardClaim) booking.Claim {
	rules, heard := c.config.Rules, m.at-c.desk.epoch
	request := admission.Request{
		ID: admission.TicketID(m.Ticket), Viewer: m.viewer, Clip: media.ClipID(m.Clip), Blocks: int(m.EndBlock),
		Holders: wire.ModelHolders(m.Holders), Arrival: heard - units.Seconds(m.Age), Now: c.now - c.desk.epoch,
		Start: units.Seconds(m.Seek), Buffer: units.Seconds(m.Buffer), Sources: rules.Sources, OnePath: rules.Copies != device.AtViewer,
		Missing: wire.ModelRanges(m.Missing), Waited: units.Seconds(m.Waited),
	}
	claim := booking.Claim{Number: booking.Number(m.Number), Request: request, Hopeful: m.Hopeful, Alone: m.Alone}
	claim.Patience, claim.Want = units.Seconds(m.Patience), m.Want
	if m.Booking != nil {
		ticket := m.Booking.Ticket(request.ID, request.Arrival, heard)
		// The messages that carried the ticket have each made it later. It must not run into the booking that follows it.
		for i, t := range ticket.Transfers {
			ticket.Transfers[i].End = max(t.End-drift*c.config.Timing.Settle, t.Start)
		}
		claim.Ticket = &ticket
	}
	return claim
}

// handOutRuling answers one claim. The next waits for an alarm, so that on a
// virtual clock the streams start in the same order in every run.
func (c *Core) handOutRuling() {
	if c.desk == nil || len(c.desk.rulings) == 0 {
		return
	}
	r := c.desk.rulings[0]
	c.desk.rulings = c.desk.rulings[1:]
	m := &wire.Ruling{
		Ticket: r.on.Ticket, Question: r.on.Question, Clip: r.on.Clip, Outcome: wire.Ruling_Outcome(r.Outcome), Number: int64(r.Number),
	}
	if r.displaced {
		m.Outcome = wire.Ruling_DISPLACED
	} else if r.Outcome != booking.Refused && r.Outcome != booking.Kept {
		m.Booking = wire.NewBooking(r.Ticket, c.now-c.desk.epoch)
	}
	c.send(r.on.viewer, m)
	if len(c.desk.rulings) > 0 {
		c.emit(SetAlarm{c.now, Alarm{Kind: NextRuling}})
	}
}

func (c *Core) onRelease(id admission.TicketID) {
	if c.desk != nil {
		c.desk.Release(id, c.now-c.desk.epoch)
		delete(c.desk.leases, id)
	}
}

// lapseLeases frees the bookings of viewers that have stopped showing their tickets.
func (c *Core) lapseLeases() {
	if c.desk == nil {
		return
	}
	for _, id := range slices.Sorted(maps.Keys(c.desk.leases)) {
		if c.desk.leases[id] <= c.now {
			c.onRelease(id)
		}
	}
}
