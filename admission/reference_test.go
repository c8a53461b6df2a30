package admission

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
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
	for start := s.request.Now; start < never(); start = p.calendar.nextEnd(start) {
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
		require.NotEmpty(t, fast.planner.deadEnds, "the queue was long enough to test the skipping")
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

// queueKinds are the overloads that the benchmarks measure.
func queueKinds(b *testing.B, measure func(b *testing.B, queue int, tr func() *traffic)) {
	for _, kind := range []struct {
		name      string
		medium    linkmodel.Medium
		clips     []media.Clip
		broadband units.Rate
		held      float64
	}{
		{"line", linkmodel.Independent, media.PaperClips(6), 8, 0},
		{"trickle", linkmodel.Independent, media.PaperClips(6), 2.00001, 0},
		{"odd", linkmodel.Independent, oddClips(5000), 8, 0},
		{"shared", linkmodel.Shared, oddClips(5000), 8, 0},
		{"parts", linkmodel.Independent, media.PaperClips(6), 8, 0.1},
	} {
		for _, queue := range []int{10_000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", kind.name, queue), func(b *testing.B) {
				measure(b, queue, func() *traffic {
					tr := newTraffic(b, 1, kind.medium, kind.clips)
					tr.network.Broadband, tr.held = kind.broadband*units.Mbps, kind.held
					return tr
				})
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*queue), "ns/ticket")
			})
		}
	}
}

func BenchmarkAdmitIntoAQueue(b *testing.B) {
	queueKinds(b, func(b *testing.B, queue int, newTraffic func() *traffic) {
		for range b.N {
			tr := newTraffic()
			c := New(tr.network, tr.catalog)
			for range queue {
				c.Admit(tr.next())
			}
		}
	})
}
