package booking

import (
	"slices"
	"sort"

	"homenet/units"
)

// A part of a clip that is not needed for weeks is booked as a trickle over all
// that time. To offer its stream a new ticket, admission must free the trickle,
// and so look again at every booking that it overlaps. In a long queue of such
// streams that is quadratic, and an engine refuses what is past both these limits.
const (
	// MaxOffers is how many waiting streams may be offered new tickets, whatever their bookings.
	MaxOffers = 10_000
	// MaxOverlaps is, for more streams than that, how many bookings theirs may overlap in all.
	MaxOverlaps = 50_000_000
)

// wantsOffer reports whether the claim asks for a better ticket, and has some of its wait still to come.
func (c *Claim) wantsOffer() bool {
	return c.Hopeful && c.Ticket != nil && c.Request.Waited < c.Ticket.Wait-leastGain
}

// TooManyOffers returns how many of some claims ask for better tickets, if that is more than a Review can offer in good time. Else it returns 0.
func TooManyOffers(claims []Claim, now units.Seconds) (offers int) {
	for i := range claims {
		if claims[i].wantsOffer() {
			offers++
		}
	}
	if offers <= MaxOffers || overlaps(claims, now) <= MaxOverlaps {
		return 0
	}
	return offers
}

// overlaps counts, for each transfer of the claims that want an offer, the transfers that end during it.
func overlaps(claims []Claim, now units.Seconds) (count int64) {
	var ends []units.Seconds
	for i := range claims {
		if ticket := claims[i].Ticket; ticket != nil {
			for _, t := range ticket.Transfers {
				ends = append(ends, t.End)
			}
		}
	}
	slices.Sort(ends)
	endedBy := func(at units.Seconds) int { return sort.Search(len(ends), func(i int) bool { return ends[i] > at }) }
	for i := range claims {
		if claims[i].wantsOffer() {
			for _, t := range claims[i].Ticket.Transfers {
				count += int64(endedBy(max(t.End, now)) - endedBy(max(t.Start, now)))
			}
		}
	}
	return count
}
