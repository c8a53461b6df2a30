// Package booking is the admission node's procedure, which the simulator and the
// peer share. It numbers tickets as it issues them, and after a change in the
// home it reviews the open streams, oldest first.
package booking

import (
	"cmp"
	"math"
	"slices"

	"homenet/admission"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// leastGain is the shortest saving for which a stream changes its ticket; less is rounding.
const leastGain units.Seconds = 1e-3

// Number is a stream's place among all that were booked, from 1. It keeps it
// from ticket to ticket; 0 is a stream that has had none.
type Number int64

// Claim is what a viewer shows of one open stream.
type Claim struct {
	Number Number
	// Request asks for what is missing now.
	Request admission.Request
	// Ticket is nil if the stream has none, or cannot go on with it.
	Ticket *admission.Ticket
	// Hopeful asks for a better ticket, because the home has improved.
	Hopeful bool
	// Alone asks that a new ticket be merged with no other, because the gateway has refused that.
	Alone bool
	// Patience is the longest wait that the viewer will accept; 0 is any.
	Patience units.Seconds
	// Want says that nobody is watching. The stream takes only what no viewer books.
	Want bool
}

// Outcome is what becomes of a claim.
type Outcome uint8

// The outcomes.
const (
	Refused  Outcome = iota // nobody can serve the stream, and nothing is booked for it
	Kept                    // its ticket stands
	Booked                  // it has a new ticket, since it had none that fitted
	Improved                // it has a new ticket that waits less
	TooLate                 // the best ticket waits longer than the viewer will, and is not booked
)

// Ruling is the answer to a claim.
type Ruling struct {
	Outcome Outcome
	Number  Number
	Ticket  admission.Ticket // unless Refused or Kept; if TooLate it has no transfers
}

// Desk is an admission node's calendar. It is not safe for concurrent use.
type Desk struct {
	*admission.Controller
	issued  Number
	fetches fetches
	wants   wants
	guard   *offerGuard // only during ReviewWithin
}

// New returns a desk with idle links. It merges fetches of one clip that begin within a delay, unless that is 0.
func New(network linkmodel.Network, catalog *media.Catalog, merge units.Seconds) *Desk {
	return &Desk{Controller: admission.New(network, catalog), fetches: newFetches(merge)}
}

// Book admits a stream that has no ticket.
func (d *Desk) Book(claim *Claim) Ruling {
	if claim.Want || len(d.wants.booked) == 0 {
		return d.book(claim)
	}
	defer d.putBack(d.liftWants(claim.Request.Now), claim.Request.Now)
	return d.book(claim)
}

func (d *Desk) book(claim *Claim) Ruling {
	ticket, ok := d.admit(claim)
	if !ok {
		return Ruling{Outcome: Refused, Number: claim.Number}
	}
	if claim.Patience > 0 && ticket.Wait > claim.Patience+instant {
		d.Release(ticket.ID, claim.Request.Now)
		ticket.Transfers = nil
		return Ruling{Outcome: TooLate, Number: claim.Number, Ticket: ticket}
	}
	number := claim.Number
	if number == 0 && len(ticket.Transfers) > 0 {
		d.issued++
		number = d.issued
	}
	return Ruling{Outcome: Booked, Number: number, Ticket: ticket}
}

func (d *Desk) admit(claim *Claim) (admission.Ticket, bool) {
	if claim.Want {
		return d.admitWant(claim)
	}
	if d.fetches.delay == 0 {
		return d.Admit(claim.Request)
	}
	request := claim.Request
	if !claim.Alone {
		request.Feeds = d.fetches.joinable(request.Clip, request.Now)
	}
	ticket, ok := d.Admit(request)
	d.fetches.add(request.Clip, ticket, request.Now)
	return ticket, ok
}

// restore books a claim's ticket again, and reports whether it fitted.
func (d *Desk) restore(claim *Claim, now units.Seconds) bool {
	if claim.Ticket == nil || !d.Restore(*claim.Ticket, now) {
		return false
	}
	if claim.Want {
		d.wants.add(claim, *claim.Ticket)
	} else {
		d.fetches.add(claim.Request.Clip, *claim.Ticket, now)
	}
	return true
}

// Release frees what is booked for a ticket, if anything is.
func (d *Desk) Release(id admission.TicketID, now units.Seconds) {
	d.Controller.Release(id, now)
	delete(d.fetches.open, id)
	d.wants.remove(id)
}

// Reset frees every link, as at the start of a round.
func (d *Desk) Reset() {
	d.Controller.Reset()
	d.fetches.clear()
	d.wants.booked = nil
}

// Clear forgets every booking and takes the network as it is now. The open
// streams must then be reviewed.
func (d *Desk) Clear(network linkmodel.Network, now units.Seconds) {
	d.Reset()
	d.Reroute(network, now)
}

// Review rules on some claims, and returns the rulings in their order. In three
// passes, each oldest first, it books again the tickets that still fit, admits
// the streams that have none, and offers the hopeful ones a better one.
// Viewers have all three passes before any want has its first.
func (d *Desk) Review(claims []Claim, now units.Seconds) []Ruling {
	for _, claim := range claims {
		d.Release(claim.Request.ID, now)
		d.issued = max(d.issued, claim.Number)
	}
	var viewers, wants []int
	for _, i := range OldestFirst(claims) {
		if claims[i].Want {
			wants = append(wants, i)
		} else {
			viewers = append(viewers, i)
		}
	}
	rulings := make([]Ruling, len(claims))
	if len(viewers) > 0 {
		lifted := d.liftWants(now)
		d.rule(claims, rulings, viewers, now)
		d.putBack(lifted, now)
	}
	if len(wants) > 0 {
		d.rule(claims, rulings, wants, now)
	}
	return rulings
}

// rule makes the three passes over the claims at some places.
func (d *Desk) rule(claims []Claim, rulings []Ruling, order []int, now units.Seconds) {
	for _, i := range order {
		if d.restore(&claims[i], now) {
			rulings[i] = Ruling{Outcome: Kept, Number: claims[i].Number}
		}
	}
	d.dropUnfed(claims, rulings, now)
	for _, i := range order {
		if rulings[i].Outcome != Kept {
			rulings[i] = d.book(&claims[i])
		}
	}
	hopeful := slices.DeleteFunc(order, func(i int) bool { return rulings[i].Outcome != Kept || !claims[i].wantsOffer() })
	d.offerAll(claims, rulings, hopeful, now)
}

// dropUnfed takes back the kept tickets that follow a fetch which is no longer booked.
// Others may follow those in turn, so it goes on until none is left.
func (d *Desk) dropUnfed(claims []Claim, rulings []Ruling, now units.Seconds) {
	for dropped := true; dropped; {
		dropped = false
		for i := range claims {
			if rulings[i].Outcome == Kept && !d.fetches.feed(claims[i].Ticket, now) {
				d.Release(claims[i].Request.ID, now)
				rulings[i], dropped = Ruling{}, true
			}
		}
	}
}

// offerAll offers some claims a better ticket, in order. A stream keeps its ticket
// while others follow it, so it has its turn only if they all find better ones.
func (d *Desk) offerAll(claims []Claim, rulings []Ruling, hopeful []int, now units.Seconds) {
	followers := map[admission.TicketID]int{}
	count := func(i, change int) {
		ticket := &rulings[i].Ticket
		if rulings[i].Outcome == Kept {
			ticket = claims[i].Ticket
		}
		for _, first := range followed(ticket, now) {
			followers[first] += change
		}
	}
	for i := range claims {
		count(i, +1)
	}
	offers, searchedBefore := len(hopeful), d.Searches()
	for {
		var passedOver []int
		for _, i := range hopeful {
			if !d.guard.allows(offers, d.Searches()-searchedBefore) {
				return
			}
			if followers[claims[i].Request.ID] > 0 {
				passedOver = append(passedOver, i)
				continue
			}
			count(i, -1)
			rulings[i] = d.offer(&claims[i], now)
			count(i, +1)
		}
		if len(passedOver) == len(hopeful) {
			return
		}
		hopeful = passedOver
	}
}

// offer plans a stream afresh, and goes back to its ticket unless that waits less.
func (d *Desk) offer(claim *Claim, now units.Seconds) Ruling {
	d.Release(claim.Request.ID, now)
	ticket, ok := d.admit(claim)
	if ok && ticket.Wait < claim.Ticket.Wait-leastGain {
		return Ruling{Outcome: Improved, Number: claim.Number, Ticket: ticket}
	}
	d.Release(claim.Request.ID, now)
	d.restore(claim, now)
	return Ruling{Outcome: Kept, Number: claim.Number}
}

// OldestFirst returns the places of some claims by number. Those without one come last, by viewer.
func OldestFirst(claims []Claim) []int {
	order := make([]int, len(claims))
	for i := range order {
		order[i] = i
	}
	number := func(i int) Number { return cmp.Or(claims[i].Number, math.MaxInt64) }
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(number(a), number(b)), claims[a].Request.Viewer-claims[b].Request.Viewer)
	})
	return order
}

// Better reports whether some link, or the line, is faster than it was. That
// includes the links of a device that has come back.
func Better(was, is linkmodel.Network) bool {
	for from := linkmodel.Origin; from < is.Links.Len(); from++ {
		for to := range is.Links.Len() {
			if is.Rate(from, to) > was.Rate(from, to) {
				return true
			}
		}
	}
	return false
}
