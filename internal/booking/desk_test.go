package booking_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/internal/booking"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// Every clip here is 4 Mbit/s for 100 s.
const length units.Seconds = 100

func catalog(t *testing.T) *media.Catalog {
	c, err := media.NewCatalog([]media.Clip{{Name: "film", Rate: 4 * units.Mbps, Length: length}}, length, 1)
	require.NoError(t, err)
	return c
}

// line is one device behind a broadband line.
func line(mbps units.Rate) linkmodel.Network {
	return linkmodel.Network{Links: linkmodel.New([]string{"tv"}), Broadband: mbps * units.Mbps}
}

func viewer(id admission.TicketID, now units.Seconds) *booking.Claim {
	return &booking.Claim{Request: admission.Request{ID: id, Blocks: 1, Arrival: now, Now: now}}
}

func want(id admission.TicketID, now units.Seconds) *booking.Claim {
	claim := viewer(id, now)
	claim.Want, claim.Request.Buffer = true, length
	return claim
}

// shown is a claim that shows the ticket of a ruling again.
func shown(claim *booking.Claim, ruling booking.Ruling) booking.Claim {
	claim.Number, claim.Ticket = ruling.Number, &ruling.Ticket
	return *claim
}

func TestStreamsQueueForTheLineAndAreNumberedInTurn(t *testing.T) {
	desk := booking.New(line(4), catalog(t), 0)
	first, second := desk.Book(viewer(1, 0)), desk.Book(viewer(2, 0))
	assert.Equal(t, []booking.Number{1, 2}, []booking.Number{first.Number, second.Number})
	assert.Equal(t, []units.Seconds{0, 100}, []units.Seconds{first.Ticket.Wait, second.Ticket.Wait})
}

func TestAStreamThatNobodyCanServeIsRefused(t *testing.T) {
	assert.Equal(t, booking.Refused, booking.New(line(0), catalog(t), 0).Book(viewer(1, 0)).Outcome)
}

func TestAWaitOverThePatienceBooksNothing(t *testing.T) {
	desk := booking.New(line(4), catalog(t), 0)
	desk.Book(viewer(1, 0))
	impatient, justPatient := viewer(2, 0), viewer(3, 0)
	impatient.Patience, justPatient.Patience = 99, 100
	assert.Equal(t, booking.TooLate, desk.Book(impatient).Outcome)
	assert.Equal(t, booking.Booked, desk.Book(justPatient).Outcome, "it takes the place that the other declined")
}

func TestWhenTheLineSlowsTheOldestStreamKeepsItsTicket(t *testing.T) {
	desk := booking.New(line(8), catalog(t), 0)
	older := shown(viewer(1, 0), desk.Book(viewer(1, 0)))
	newer := shown(viewer(2, 0), desk.Book(viewer(2, 0)))
	desk.Clear(line(4), 0)
	rulings := desk.Review([]booking.Claim{newer, older}, 0)
	assert.Equal(t, booking.Kept, rulings[1].Outcome)
	assert.Equal(t, booking.Booked, rulings[0].Outcome)
	assert.EqualValues(t, 100, rulings[0].Ticket.Wait)
	assert.Equal(t, newer.Number, rulings[0].Number)
}

func TestWhenTheLineSpeedsUpOnlyAWaitingStreamChangesItsTicket(t *testing.T) {
	desk := booking.New(line(4), catalog(t), 0)
	playing := shown(viewer(1, 0), desk.Book(viewer(1, 0)))
	waiting := shown(viewer(2, 0), desk.Book(viewer(2, 0)))
	playing.Hopeful, waiting.Hopeful = true, true
	desk.Clear(line(8), 0)
	rulings := desk.Review([]booking.Claim{playing, waiting}, 0)
	assert.Equal(t, booking.Kept, rulings[0].Outcome)
	assert.Equal(t, booking.Improved, rulings[1].Outcome)
	assert.Zero(t, rulings[1].Ticket.Wait)
}

func TestAWantTakesWhatIsLeftAndGivesItUp(t *testing.T) {
	desk := booking.New(line(12), catalog(t), 0)
	desk.Book(viewer(1, 0))
	assert.InDelta(t, 50, float64(desk.Book(want(2, 0)).Ticket.End()), 1e-6, "400 Mbit at the 8 Mbit/s that are left")

	assert.Zero(t, desk.Book(viewer(3, 10)).Ticket.Wait)
	displaced := desk.Displaced()
	require.Len(t, displaced, 1)
	assert.EqualValues(t, 2, displaced[0].Ticket.ID)
	assert.Empty(t, desk.Displaced())
}

func TestAfterAFaultAViewerComesBeforeAnOlderWant(t *testing.T) {
	desk := booking.New(line(4), catalog(t), 0)
	older := shown(want(1, 0), desk.Book(want(1, 0)))
	desk.Clear(line(4), 0)
	rulings := desk.Review([]booking.Claim{older, *viewer(2, 0)}, 0)
	assert.Zero(t, rulings[1].Ticket.Wait)
	assert.InDelta(t, 200, float64(rulings[0].Ticket.End()), 1e-6)
}

// Two desks get the same viewers, with the same holders. One also gets wants.
func TestNoViewerWaitsLongerForAWant(t *testing.T) {
	displaced := 0
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 0))
		const devices = 5
		network := linkmodel.Network{
			Links: linkmodel.Generate(devices, seed+1).Scaled(0.2), Broadband: 6 * units.Mbps,
			Medium: []linkmodel.Medium{linkmodel.Independent, linkmodel.Shared, linkmodel.Radio}[seed%3],
		}
		plain, wanting := booking.New(network, catalog(t), 0), booking.New(network, catalog(t), 0)
		var now units.Seconds
		for id := range admission.TicketID(40) {
			now += units.Seconds(rng.ExpFloat64() * 30)
			claim := []func(admission.TicketID, units.Seconds) *booking.Claim{viewer, want}[rng.IntN(2)](id, now)
			claim.Request.Viewer = rng.IntN(devices)
			if holder := rng.IntN(2 * devices); holder < devices {
				claim.Request.Holders = []media.Holding{{Device: holder, Blocks: media.BlockSet{{To: 1}}}}
			}
			ruling := wanting.Book(claim)
			if !claim.Want {
				assert.InDelta(t, float64(plain.Book(claim).Ticket.Wait), float64(ruling.Ticket.Wait), 1e-3, fmt.Sprint("seed ", seed))
			}
			displaced += len(wanting.Displaced())
		}
	}
	assert.Greater(t, displaced, 100)
}
