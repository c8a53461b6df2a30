package admission_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// network has device 0 as its gateway. Rates are in Mbit/s.
func network(broadband units.Rate, rates ...[]units.Rate) linkmodel.Network {
	links := linkmodel.New([]string{"a", "b", "c", "d"}[:len(rates)])
	for from, row := range rates {
		for to, rate := range row {
			links.Set(from, to, rate*units.Mbps)
		}
	}
	return linkmodel.Network{Links: links, Broadband: broadband * units.Mbps}
}

// controller knows one clip: 30 blocks of a minute at 2 Mbit/s.
func controller(t *testing.T, n linkmodel.Network) *admission.Controller {
	catalog, err := media.NewCatalog([]media.Clip{{Rate: 2 * units.Mbps, Length: 30 * units.Minute}}, units.Minute, 1)
	require.NoError(t, err)
	return admission.New(n, catalog)
}

func holds(device, from, to int) media.Holding {
	return media.Holding{Device: device, Blocks: media.BlockSet{{From: from, To: to}}}
}

func admit(t *testing.T, c *admission.Controller, id admission.TicketID, viewer int, holders ...media.Holding) admission.Ticket {
	t.Helper()
	ticket, ok := c.Admit(admission.Request{ID: id, Viewer: viewer, Blocks: 30, Holders: holders})
	require.True(t, ok)
	return ticket
}

func TestEachRunAsksForJustEnough(t *testing.T) {
	ticket := admit(t, controller(t, network(8, []units.Rate{0, 20}, []units.Rate{20, 0})), 1, 0, holds(1, 0, 10))
	require.Len(t, ticket.Transfers, 2)
	first, rest := ticket.Transfers[0], ticket.Transfers[1]
	assert.Zero(t, ticket.Wait)
	assert.Equal(t, []int{1, linkmodel.Origin}, []int{first.Server, rest.Server})
	got := []float64{first.Rate.Mbps(), float64(first.End), rest.Rate.Mbps(), float64(rest.End)}
	assert.InDeltaSlice(t, []float64{2, 600, 4.0 / 3, 1800}, got, 1e-6)
}

func TestChoiceOfServer(t *testing.T) {
	chain := network(8, []units.Rate{0, 9, 0, 0}, []units.Rate{9, 0, 9, 0}, []units.Rate{0, 9, 0, 9}, []units.Rate{0, 0, 0, 0})
	weak := network(8, []units.Rate{0, 9, 9}, []units.Rate{1, 0, 0}, []units.Rate{1.5, 0, 0})
	for name, c := range map[string]struct {
		network         linkmodel.Network
		viewer          int
		holders         []int
		server, seconds int
	}{
		"fewest hops":                         {chain, 3, []int{0, 2}, 2, 0},
		"lowest device on a tie":              {chain, 1, []int{0, 2}, 0, 0},
		"the origin if no holder has a path":  {chain, 1, []int{3}, linkmodel.Origin, 0},
		"least wait":                          {weak, 0, []int{1, 2}, 2, 600},
		"a slow holder and never the origin ": {weak, 0, []int{1}, 1, 1800},
	} {
		var holders []media.Holding
		for _, id := range c.holders {
			holders = append(holders, holds(id, 0, 30))
		}
		ticket := admit(t, controller(t, c.network), 1, c.viewer, holders...)
		assert.Equal(t, c.server, ticket.Transfers[0].Server, name)
		assert.InDelta(t, c.seconds, float64(ticket.Wait), 1e-6, name)
	}
}

func TestLeftoverRateAgainstALaterStart(t *testing.T) {
	// Beside one stream, 1.5 Mbit/s costs 600 s; 0.5 would cost 5400 s, so waiting 1800 s is better.
	for line, want := range map[units.Rate][]float64{3.5: {0, 600}, 2.5: {1800, 1800}} {
		c := controller(t, network(line, []units.Rate{0}))
		admit(t, c, 1, 0)
		ticket := admit(t, c, 2, 0)
		assert.InDeltaSlice(t, want, []float64{float64(ticket.Transfers[0].Start), float64(ticket.Wait)}, 1e-6)
		assert.Equal(t, []admission.Blame{{From: linkmodel.Origin, Wait: ticket.Wait}}, ticket.Blame)
	}
}

func TestARefusalBooksNothing(t *testing.T) {
	c := controller(t, network(0, []units.Rate{0, 0}, []units.Rate{2, 0}))
	_, ok := c.Admit(admission.Request{Blocks: 30, Holders: []media.Holding{holds(1, 0, 10)}})
	assert.False(t, ok)
	assert.Zero(t, admit(t, c, 1, 0, holds(1, 0, 30)).Wait)
}

func TestReleaseRestoreAndReroute(t *testing.T) {
	line := network(4, []units.Rate{0})
	c := controller(t, line)
	first, second := admit(t, c, 1, 0), admit(t, c, 2, 0)
	c.Release(1, 0)
	third := admit(t, c, 3, 0)
	assert.Zero(t, third.Wait, "the released rate is free")

	successor := controller(t, line)
	assert.True(t, successor.Restore(second, 0))
	assert.True(t, successor.Restore(third, 0))
	assert.False(t, successor.Restore(first, 0), "a third stream would overbook the line")

	assert.Equal(t, []admission.TicketID{3}, successor.Reroute(network(3, []units.Rate{0}), 0), "the older ticket keeps its place")
}
