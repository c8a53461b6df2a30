package admission

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/linkmodel"
)

// plainAdmit is the reference planner. It tries every server at every start time, and remembers nothing.
func plainAdmit(c *Controller, request Request) Ticket {
	p := &c.planner
	c.calendar.forget(request.Now)
	p.cutRuns(&request)
	if splitter, ok := c.router.(pathSplitter); ok {
		splitter.keepToOnePath(request.OnePath)
	}
	ticket := Ticket{ID: request.ID, Arrival: request.Arrival, Wait: request.Waited}
	p.transfers = nil
	for _, r := range p.runs {
		s := search{request: &request, run: &r, wait: ticket.Wait}
		if r.buffered {
			s.wait = 0
		}
		best := plainChoice(p, &s, r.servers)
		if request.Sources == Quickest {
			if fetched := plainChoice(p, &s, []int{linkmodel.Origin}); fetched.wait < best.wait-instant {
				best = fetched
			}
		}
		ticket.Wait = max(ticket.Wait, best.wait)
		c.router.find(best.server, request.Viewer, best.rate, best.window)
		p.book(&r, best)
	}
	ticket.Transfers = p.transfers
	c.backlog.add(ticket)
	return ticket
}

func plainChoice(p *planner, s *search, servers []int) choice {
	best := choice{wait: never()}
	for start := s.request.Now; start < never(); start = p.calendar.ends.next(start) {
		least := s.run.leastWait(start-s.request.Arrival, s.wait)
		if least >= best.wait-instant {
			break
		}
		for _, server := range servers {
			c, ok := p.try(s, server, start, least, never())
			nearer := c.wait <= best.wait+instant && start == best.window.from && c.hops < best.hops-1e-9
			if best.wait == least && best.hops <= 1 && start == best.window.from {
				nearer = false
			}
			if ok && (c.wait < best.wait-instant || nearer) {
				best = c
			}
		}
	}
	return best
}

func TestALongQueueGetsTheReferencePlannersTickets(t *testing.T) {
	eachHome(t, func(t *testing.T, tr *traffic) {
		fast, plain := New(tr.network, tr.catalog), New(tr.network, tr.catalog)
		for i := range 400 {
			tr.extensions = i >= 250
			request := tr.next()
			got, ok := fast.Admit(request)
			require.True(t, ok)
			got.Blame = nil
			require.Equal(t, plainAdmit(plain, request), got, "request %d", i)
		}
		require.Greater(t, fast.Backlog(), 3*longQueue, "the queue must be long enough to test the skipping")
	})
}

// Release subtracts rates and reopens dead ends. A controller that never had the released tickets must offer the same wait.
func TestReleasingFromALongQueueIsLikeNeverBooking(t *testing.T) {
	eachHome(t, func(t *testing.T, tr *traffic) {
		c := New(tr.network, tr.catalog)
		var open []Ticket
		for i := range 260 {
			request := tr.next()
			open = slices.DeleteFunc(open, func(ticket Ticket) bool { return ticket.End() <= request.Now })
			var want *Ticket
			if i > 150 && i%2 == 0 {
				gone := tr.rng.IntN(len(open))
				c.Release(open[gone].ID, request.Now)
				open = slices.Delete(open, gone, gone+1)
				fresh := New(tr.network, tr.catalog)
				for _, ticket := range open {
					require.True(t, fresh.Restore(ticket, request.Now))
				}
				want = new(Ticket)
				*want = plainAdmit(fresh, request)
			}
			got, _ := c.Admit(request)
			if want != nil {
				require.InDelta(t, float64(want.Wait), float64(got.Wait), 1e-3, "request %d", i)
			}
			if len(got.Transfers) > 0 {
				open = append(open, got)
			}
			require.Equal(t, len(open), c.Backlog())
		}
	})
}
