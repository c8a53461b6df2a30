// Package admission decides who sends a clip to a viewer, when, how fast and
// over which links, and books that in a calendar so that no link is ever
// promised more than its rate. It is a state machine: callers give it the time.
package admission

import (
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// Controller is the admission node's state. It is not safe for concurrent use.
type Controller struct {
	catalog  *media.Catalog
	network  linkmodel.Network
	router   router
	reach    [][]bool // by device; filled when first needed
	calendar calendar
	backlog  backlog
	undone   int           // tickets taken out of the calendar since it was last written afresh
	booked   []reservation // of the ticket in hand
	searches int64

	planner planner
}

// reservation is a rate taken from one link for a time.
type reservation struct {
	link   int
	rate   units.Rate
	window window
}

// New returns a controller with idle links.
func New(network linkmodel.Network, catalog *media.Catalog) *Controller {
	devices := network.Links.Len()
	c := &Controller{catalog: catalog}
	c.calendar.makeRoom((devices + 1) * devices)
	c.planner.init(c)
	c.Reroute(network, 0)
	return c
}

// Admit books a request. It reports false, and books nothing, if some of the
// clip can reach the viewer from no holder and not from the origin. Now must
// not go back between calls, except after Reset.
func (c *Controller) Admit(request Request) (Ticket, bool) {
	if c.calendar.hasEndBy(request.Now) {
		c.calendar.forget(request.Now)
		c.backlog.expire(request.Now)
	}
	if len(request.Feeds) > 0 {
		return c.admitMerged(request)
	}
	return c.admit(&request)
}

func (c *Controller) admit(request *Request) (Ticket, bool) {
	ticket, ok := c.planner.plan(request)
	if c.planner.watches(request) {
		c.planner.tell(request, ticket)
	}
	if len(ticket.Transfers) > 0 {
		c.backlog.add(ticket)
	}
	return ticket, ok
}

// Backlog returns how many tickets are booked and not yet over.
func (c *Controller) Backlog() int { return c.backlog.len() }

// Searches returns how many times a route has been sought for a start time, which is most of admission's work.
func (c *Controller) Searches() int64 { return c.searches }

// Reset frees every link, as at the start of a round.
func (c *Controller) Reset() {
	c.clearCalendar()
	c.backlog.clear()
}

func (c *Controller) clearCalendar() {
	c.calendar.clear()
	c.undone = 0
}

// Release frees what is booked for a ticket, if anything is.
func (c *Controller) Release(id TicketID, now units.Seconds) {
	ticket, ok := c.backlog.take(id)
	if !ok {
		return
	}
	c.reservations(ticket, max(now, c.calendar.past), func(r reservation, _ units.Rate) {
		c.calendar.book(r.link, -r.rate, r.window.from, r.window.to)
		c.calendar.ends.reopen(r.window)
	})
	c.tidy(now)
}

// Restore books what is left of a ticket that another controller gave, as a
// node does when it takes over. It reports false, and books nothing, if that
// does not fit.
func (c *Controller) Restore(ticket Ticket, now units.Seconds) bool {
	fits := c.bookRest(ticket, now)
	if fits {
		c.backlog.add(ticket)
	} else {
		c.tidy(now)
	}
	return fits
}

// Reroute changes the network, which must keep its devices. It frees and
// returns the tickets that no longer fit; older ones have the first claim.
func (c *Controller) Reroute(network linkmodel.Network, now units.Seconds) []TicketID {
	c.network, c.reach = network, make([][]bool, network.Links.Len())
	if network.Medium.OneChannel() {
		c.router = newAirtimeRouter(network, &c.calendar)
	} else {
		c.router = newFlowRouter(network, &c.calendar)
	}
	return c.rebook(now)
}

// tidy follows the undoing of a ticket. Subtracting rates leaves rounding errors
// and idle steps in the calendar, so it is written afresh: always in a short
// queue, and in a long one seldom enough to cost little for each ticket.
func (c *Controller) tidy(now units.Seconds) {
	c.undone++
	if c.backlog.len() <= longQueue || c.undone > c.backlog.len() {
		c.rebook(now)
	}
}

// rebook writes the calendar afresh. It drops and returns the tickets that do
// not fit, and then writes it once more, without what undoing them left behind.
func (c *Controller) rebook(now units.Seconds) (broken []TicketID) {
	for {
		c.clearCalendar()
		c.backlog.compact()
		for place, e := range c.backlog.entries {
			fits := c.bookRest(e.Ticket, now)
			if !fits {
				broken = append(broken, e.ID)
				c.backlog.drop(place)
			}
		}
		if c.backlog.dropped == 0 {
			return broken
		}
	}
}

// bookRest books a ticket from now on. If it does not all fit, bookRest undoes
// what it has booked and reports false.
func (c *Controller) bookRest(ticket Ticket, now units.Seconds) bool {
	fits := true
	c.booked = c.booked[:0]
	c.reservations(ticket, now, func(r reservation, capacity units.Rate) {
		fits = fits && capacity > 0 && c.calendar.hasRoom(r.link, r.rate, capacity*(1+1e-9), r.window)
		if fits {
			c.calendar.book(r.link, r.rate, r.window.from, r.window.to)
			c.booked = append(c.booked, r)
		}
	})
	if !fits {
		for _, r := range c.booked {
			c.calendar.book(r.link, -r.rate, r.window.from, r.window.to)
		}
		return false
	}
	for _, transfer := range ticket.Transfers {
		if transfer.End > now+instant {
			c.calendar.addEnd(transfer.End)
		}
	}
	return true
}

// reservations visits what a ticket takes from the links from now on, with each link's capacity.
func (c *Controller) reservations(ticket Ticket, now units.Seconds, visit func(r reservation, capacity units.Rate)) {
	for _, transfer := range ticket.Transfers {
		if transfer.End <= now+instant {
			continue
		}
		rest := window{max(transfer.Start, now), transfer.End}
		for _, path := range transfer.Paths {
			c.router.demands(path, func(link int, rate, capacity units.Rate) {
				visit(reservation{link, rate, rest}, capacity)
			})
		}
	}
}

// reaches reports whether a device, or the origin, has a path to the viewer.
func (c *Controller) reaches(server, viewer int) bool {
	if server == linkmodel.Origin {
		return c.network.Broadband > 0 && c.reaches(c.network.Gateway, viewer)
	}
	if c.reach[server] == nil {
		c.reach[server] = c.network.Links.Reach(server)
	}
	return c.reach[server][viewer]
}
