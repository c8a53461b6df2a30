package admission

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// overload is one way to make a queue that only grows.
type overload struct {
	name      string
	medium    linkmodel.Medium
	clips     []media.Clip
	broadband units.Rate
	held      float64
}

func overloads() []overload {
	return []overload{
		{"line", linkmodel.Independent, media.PaperClips(6), 8, 0},
		{"trickle", linkmodel.Independent, media.PaperClips(6), 2.00001, 0},
		{"odd", linkmodel.Independent, oddClips(5000), 8, 0},
		{"shared", linkmodel.Shared, oddClips(5000), 8, 0},
		{"parts", linkmodel.Independent, media.PaperClips(6), 8, 0.1},
	}
}

// countingRouter counts the searches for a route, which are most of admission's work.
type countingRouter struct {
	router
	finds int
}

func (r *countingRouter) find(server, viewer int, want units.Rate, w window) units.Rate {
	r.finds++
	return r.router.find(server, viewer, want, w)
}

// queue is a controller with the requests that it has admitted.
type queue struct {
	*Controller
	counter  *countingRouter
	requests []Request
	tickets  []Ticket
}

func (o overload) fill(t testing.TB, requests int) queue {
	tr := newTraffic(t, 1, o.medium, o.clips)
	tr.network.Broadband, tr.held = o.broadband*units.Mbps, o.held
	q := queue{Controller: New(tr.network, tr.catalog)}
	q.counter = &countingRouter{router: q.router}
	q.router = q.counter
	for range requests {
		request := tr.next()
		ticket, _ := q.Admit(request)
		q.requests, q.tickets = append(q.requests, request), append(q.tickets, ticket)
	}
	return q
}

func TestWorkForATicketHardlyGrowsWithTheQueue(t *testing.T) {
	for _, o := range overloads() {
		short, long := o.fill(t, 1000).counter.finds, o.fill(t, 4000).counter.finds
		assert.Less(t, long, 7*short, "%s: a plain scan would need 16 times as many", o.name)
	}
}

// benchmarkQueues measures each overload with a short queue, and with ten times that.
func benchmarkQueues(b *testing.B, short int, measure func(b *testing.B, o overload, requests int) (finds int)) {
	for _, o := range overloads() {
		for _, requests := range []int{short, 10 * short} {
			b.Run(fmt.Sprintf("%s/%d", o.name, requests), func(b *testing.B) {
				finds := 0
				for range b.N {
					finds += measure(b, o, requests)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*requests), "ns/ticket")
				b.ReportMetric(float64(finds)/float64(b.N*requests), "finds/ticket")
			})
		}
	}
}

func BenchmarkAdmitIntoAQueue(b *testing.B) {
	benchmarkQueues(b, 10_000, func(b *testing.B, o overload, requests int) int { return o.fill(b, requests).counter.finds })
}

// BenchmarkRecoverAQueue does what recovery from a fault does: it books every
// ticket again, and then offers each stream a new one, which the stream declines.
// Its queues are shorter, as the cost is quadratic if tickets have several parts.
func BenchmarkRecoverAQueue(b *testing.B) {
	benchmarkQueues(b, 1_000, func(b *testing.B, o overload, requests int) int {
		b.StopTimer()
		q := o.fill(b, requests)
		now := q.requests[requests-1].Now
		q.counter.finds = 0
		b.StartTimer()

		q.Reset()
		for _, ticket := range q.tickets {
			q.Restore(ticket, now)
		}
		for i, request := range q.requests {
			if ticket := q.tickets[i]; request.Arrival+ticket.Wait > now {
				request.Now, request.Waited = now, now-request.Arrival
				q.Release(ticket.ID, now)
				q.Admit(request)
				q.Release(ticket.ID, now)
				if !q.Restore(ticket, now) {
					b.Fatalf("ticket %d no longer fits", ticket.ID)
				}
			}
		}
		return q.counter.finds
	})
}
