// Package admission decides who sends a clip to a viewer, when, how fast and
// over which links, and books that in a calendar so that no link is ever
// promised more than its rate. It is a state machine: callers give it the time.
package admission

import (
	"slices"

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
	tickets  []Ticket // those still booked, oldest first

	planner planner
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
	if ends := c.calendar.ends; len(ends) > 0 && ends[0] <= request.Now+instant {
		c.calendar.forget(request.Now)
		c.tickets = slices.DeleteFunc(c.tickets, func(t Ticket) bool { return t.End() <= request.Now })
	}
	ticket, ok := c.planner.plan(&request)
	if len(ticket.Transfers) > 0 {
		c.tickets = append(c.tickets, ticket)
	}
	return ticket, ok
}

// Backlog returns how many tickets are booked and not yet over.
func (c *Controller) Backlog() int { return len(c.tickets) }

// Reset frees every link, as at the start of a round.
func (c *Controller) Reset() {
	c.calendar.clear()
	c.tickets = c.tickets[:0]
}

// Release frees what is booked for a ticket, if anything is.
func (c *Controller) Release(id TicketID, now units.Seconds) {
	if i := slices.IndexFunc(c.tickets, func(t Ticket) bool { return t.ID == id }); i >= 0 {
		c.tickets = slices.Delete(c.tickets, i, i+1)
		c.rebook(now)
	}
}

// Restore books what is left of a ticket that another controller gave, as a
// node does when it takes over. It reports false, and books nothing, if that
// does not fit.
func (c *Controller) Restore(ticket Ticket, now units.Seconds) bool {
	if c.bookRest(ticket, now) {
		c.tickets = append(c.tickets, ticket)
		return true
	}
	c.rebook(now)
	return false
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

// rebook writes the calendar afresh, since subtracting rates would leave
// rounding errors in it. It drops and returns the tickets that do not fit.
func (c *Controller) rebook(now units.Seconds) (broken []TicketID) {
	for {
		c.calendar.clear()
		misfit := slices.IndexFunc(c.tickets, func(t Ticket) bool { return !c.bookRest(t, now) })
		if misfit < 0 {
			return broken
		}
		broken = append(broken, c.tickets[misfit].ID)
		c.tickets = slices.Delete(c.tickets, misfit, misfit+1)
	}
}

// bookRest books a ticket from now on, and reports whether it all fitted.
func (c *Controller) bookRest(ticket Ticket, now units.Seconds) bool {
	fits := true
	for _, transfer := range ticket.Transfers {
		if transfer.End <= now+instant {
			continue
		}
		from := max(transfer.Start, now)
		for _, path := range transfer.Paths {
			c.router.demands(path, func(link int, rate, capacity units.Rate) {
				fits = fits && capacity > 0 && rate <= c.calendar.free(link, capacity*(1+1e-9), from, transfer.End)
				c.calendar.book(link, rate, from, transfer.End)
			})
		}
		c.calendar.addEnd(transfer.End)
	}
	return fits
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
