package admission

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// wanted returns the bytes that a request needs from others, worked out block by block.
func wanted(catalog *media.Catalog, r Request) (ranges []Range) {
	missing := r.Missing
	if missing == nil {
		missing = []Range{{0, catalog.Clip(r.Clip).Size()}}
	}
	first := catalog.Clip(r.Clip).Rate.Over(r.Start)
	for block := range r.Blocks {
		isHeld := slices.ContainsFunc(r.Holders, func(h media.Holding) bool {
			return h.Device == r.Viewer && h.Blocks.Covers(media.Span{From: block, To: block + 1})
		})
		for _, m := range missing {
			part := Range{max(catalog.Offset(r.Clip, block), first, m.From), min(catalog.Offset(r.Clip, block+1), m.To)}
			if part.Size() > 0 && !isHeld {
				ranges = join(ranges, part)
			}
		}
	}
	return ranges
}

func join(ranges []Range, next Range) []Range {
	if last := len(ranges) - 1; last >= 0 && ranges[last].To == next.From {
		ranges[last].To = next.To
		return ranges
	}
	return append(ranges, next)
}

// neededWait plays a ticket: it returns the least wait by which the buffer is full and no byte is late.
func neededWait(clip media.Clip, r Request, ticket Ticket) units.Seconds {
	wait := r.Waited
	full := clip.Rate.Over(r.Start + r.Buffer)
	for _, t := range ticket.Transfers {
		arrives := func(b units.Bytes) units.Seconds { return t.Start + (b - t.Bytes.From).At(t.Rate) - r.Arrival }
		for _, b := range []units.Bytes{t.Bytes.From, t.Bytes.To} {
			wait = max(wait, arrives(b)-(b.At(clip.Rate)-r.Start))
		}
		if t.Bytes.From < full {
			wait = max(wait, arrives(min(t.Bytes.To, full)))
		}
	}
	return wait
}

// requireNoLinkOverbooked adds up the transfers under way just after each one starts.
func requireNoLinkOverbooked(t *testing.T, network linkmodel.Network, transfers []Transfer) {
	for _, begun := range transfers {
		at, share := begun.Start+2*instant, map[[2]int]float64{}
		for _, transfer := range transfers {
			if at < transfer.Start || at >= transfer.End {
				continue
			}
			for _, path := range transfer.Paths {
				for i, to := range path.Nodes[1:] {
					link := [2]int{path.Nodes[i], to}
					if network.Medium == linkmodel.Shared && link[0] != linkmodel.Origin {
						link = [2]int{} // the one channel
					}
					share[link] += float64(path.Rate / network.Rate(path.Nodes[i], to))
				}
			}
		}
		for link, used := range share {
			require.LessOrEqual(t, used, 1+1e-9, "link %v at %v", link, at)
		}
	}
}

func TestTicketsKeepTheirPromises(t *testing.T) {
	eachHome(t, func(t *testing.T, tr *traffic) {
		tr.extensions, tr.gap, tr.held = true, 1500, 0.3
		c := New(tr.network, tr.catalog)
		var transfers []Transfer
		for i := range 200 {
			r := tr.next()
			clip := tr.catalog.Clip(r.Clip)
			if i%4 == 0 {
				stop := units.Bytes(tr.rng.Int64N(int64(clip.Size()) / 2))
				r.Missing, r.Arrival, r.Waited = []Range{{stop / 2, stop}, {2 * stop, clip.Size()}}, r.Now-20, 20
			}
			ticket, ok := c.Admit(r)
			require.True(t, ok)

			var sent []Range
			for _, transfer := range ticket.Transfers {
				sent = join(sent, transfer.Bytes)
				require.GreaterOrEqual(t, transfer.Start, r.Now)
				require.InDelta(t, float64(transfer.End-transfer.Start), float64(transfer.Bytes.Size().At(transfer.Rate)), 1e-4)
				require.True(t, len(transfer.Paths) == 1 || !r.OnePath)
			}
			require.Equal(t, wanted(tr.catalog, r), sent, "each byte once, in display order")
			require.InDelta(t, float64(neededWait(clip, r, ticket)), float64(ticket.Wait), 1e-3)
			transfers = append(transfers, ticket.Transfers...)
		}
		requireNoLinkOverbooked(t, tr.network, transfers)
		require.Empty(t, c.Reroute(tr.network, tr.last.Now))
	})
}

// A ticket that is booked again meets reservations that were made after it, and that overlap by rounding.
func TestTicketsFitAgainInAnyOrder(t *testing.T) {
	eachHome(t, func(t *testing.T, tr *traffic) {
		c := New(tr.network, tr.catalog)
		var tickets []Ticket
		for i := range 500 {
			tr.extensions = i >= 400
			ticket, _ := c.Admit(tr.next())
			tickets = append(tickets, ticket)
		}
		now, successor := tr.last.Now, New(tr.network, tr.catalog)
		for _, i := range tr.rng.Perm(len(tickets)) {
			c.Release(tickets[i].ID, now)
			require.True(t, c.Restore(tickets[i], now), "ticket %d", i)
			require.True(t, successor.Restore(tickets[i], now), "ticket %d", i)
		}
		require.Empty(t, c.Reroute(tr.network, now))
		require.Equal(t, len(tickets), c.Backlog())
	})
}

func TestRerouteKeepsWhatRestoringInOrderKeeps(t *testing.T) {
	eachHome(t, func(t *testing.T, tr *traffic) {
		tr.gap = 0
		slower := tr.network
		slower.Links, slower.Broadband = slower.Links.Scaled(0.7), slower.Broadband*0.7
		c, successor := New(tr.network, tr.catalog), New(slower, tr.catalog)
		var misfits []TicketID
		for range 150 {
			ticket, _ := c.Admit(tr.next())
			if !successor.Restore(ticket, 0) {
				misfits = append(misfits, ticket.ID)
			}
		}
		require.NotEmpty(t, misfits)
		require.Equal(t, misfits, c.Reroute(slower, 0))
	})
}
