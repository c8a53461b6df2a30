package booking

import (
	"slices"

	"homenet/admission"
	"homenet/units"
)

// wants are the streams of the lowest rank. They are lifted from the calendar
// while a viewer is admitted, and put back if they still fit.
type wants struct {
	booked    []Want // oldest first
	displaced []Want
}

// Want is a booked stream that nobody is watching.
type Want struct {
	Device int
	Ticket admission.Ticket
}

func (w *wants) add(claim *Claim, ticket admission.Ticket) {
	w.booked = append(w.booked, Want{claim.Request.Viewer, ticket})
}

func (w *wants) remove(id admission.TicketID) {
	w.booked = slices.DeleteFunc(w.booked, func(want Want) bool { return want.Ticket.ID == id })
}

// admitWant merges it with no other fetch, since it may be displaced at any time.
func (d *Desk) admitWant(claim *Claim) (admission.Ticket, bool) {
	ticket, ok := d.Admit(claim.Request)
	if ok {
		d.wants.add(claim, ticket)
	}
	return ticket, ok
}

func (d *Desk) liftWants(now units.Seconds) (lifted []Want) {
	for _, want := range d.wants.booked {
		if want.Ticket.End() > now+instant {
			d.Controller.Release(want.Ticket.ID, now)
			lifted = append(lifted, want)
		}
	}
	d.wants.booked = nil
	return lifted
}

func (d *Desk) putBack(lifted []Want, now units.Seconds) {
	for _, want := range lifted {
		if d.Restore(want.Ticket, now) {
			d.wants.booked = append(d.wants.booked, want)
		} else {
			d.wants.displaced = append(d.wants.displaced, want)
		}
	}
}

// Displaced returns the wants that have lost their bookings to viewers since the last call. They must stop at once.
func (d *Desk) Displaced() []Want {
	displaced := d.wants.displaced
	d.wants.displaced = nil
	return displaced
}
