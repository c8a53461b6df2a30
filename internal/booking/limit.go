package booking

import (
	"context"
	"fmt"

	"homenet/units"
)

// To offer a stream in parts a new ticket, admission frees bookings that lie far
// apart, and must search all the calendar between them again. In a long queue that
// is quadratic. How much it will cost cannot be told from the tickets, so the
// searches are counted, and ReviewWithin gives up when both limits are passed.
const (
	// MaxOffers is how many waiting streams may be offered new tickets, whatever that costs.
	MaxOffers = 10_000
	// MaxSearches is how many searches for a route the offers to more streams than that may take.
	MaxSearches = 30_000_000
)

// OffersError says that too many streams were waiting for new tickets.
type OffersError struct{ Offers int }

func (e *OffersError) Error() string {
	return fmt.Sprintf("%d streams are waiting, and offering them new tickets passes the limit of %d million searches, "+
		"which holds for more than %d streams", e.Offers, MaxSearches/1_000_000, MaxOffers)
}

// offerGuard ends the offers of one review early. The nil guard never does.
type offerGuard struct {
	ctx context.Context
	err error
}

// allows reports whether a pass of some offers may go on, after the searches that it has made.
func (g *offerGuard) allows(offers int, searches int64) bool {
	if g == nil {
		return true
	}
	if g.err == nil {
		g.err = g.ctx.Err()
	}
	if g.err == nil && offers > MaxOffers && searches > MaxSearches {
		g.err = &OffersError{offers}
	}
	return g.err == nil
}

// ReviewWithin is Review for an engine that can end its run. It stops offering better
// tickets, and returns an error, if ctx ends or the offers pass the limits.
func (d *Desk) ReviewWithin(ctx context.Context, claims []Claim, now units.Seconds) ([]Ruling, error) {
	d.guard = &offerGuard{ctx: ctx}
	defer func() { d.guard = nil }()
	rulings := d.Review(claims, now)
	return rulings, d.guard.err
}

// wantsOffer reports whether the claim asks for a better ticket, and has some of its wait still to come.
func (c *Claim) wantsOffer() bool {
	return c.Hopeful && c.Request.Waited < c.Ticket.Wait-leastGain
}
