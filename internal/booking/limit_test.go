package booking

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

func TestOffersEndOnlyPastBothLimits(t *testing.T) {
	guard := &offerGuard{ctx: t.Context()}
	assert.True(t, guard.allows(MaxOffers, 100*MaxSearches))
	assert.True(t, guard.allows(100*MaxOffers, MaxSearches))
	assert.False(t, guard.allows(MaxOffers+1, MaxSearches+1))
	assert.Equal(t, &OffersError{MaxOffers + 1}, guard.err)
}

// Whole streams queue for a line that then doubles. However many they are, their offers are cheap.
func TestALongQueueOfWholeStreamsGetsItsOffersUnlessInterrupted(t *testing.T) {
	const streams = 2 * MaxOffers
	catalog, err := media.NewCatalog([]media.Clip{{Rate: units.Mbps, Length: 100}}, 100, 1)
	require.NoError(t, err)
	network := linkmodel.Network{Links: linkmodel.New([]string{"tv"}), Broadband: units.Mbps}
	desk, claims := New(network, catalog, 0), make([]Claim, streams)
	for i := range claims {
		claims[i] = Claim{Request: admission.Request{ID: admission.TicketID(i), Blocks: 1}, Hopeful: true}
		ruling := desk.Book(&claims[i])
		claims[i].Number, claims[i].Ticket = ruling.Number, &ruling.Ticket
	}
	network.Broadband *= 2

	desk.Clear(network, 0)
	before := desk.Searches()
	rulings, err := desk.ReviewWithin(t.Context(), claims, 0)
	require.NoError(t, err)
	assert.InDelta(t, 100*(streams/2-1), float64(rulings[streams-1].Ticket.Wait), 1e-3)
	assert.Greater(t, desk.Searches()-before, int64(streams))

	desk.Clear(network, 0)
	interrupted, interrupt := context.WithCancel(t.Context())
	interrupt()
	rulings, err = desk.ReviewWithin(interrupted, claims, 0)
	assert.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, Kept, rulings[streams-1].Outcome)
}
