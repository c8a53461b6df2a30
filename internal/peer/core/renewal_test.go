package core

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/domical"
	"homenet/internal/playback"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// A ticket's times are relative, so each message moves them by its own delay.
// Bookings that touch must not then be taken to overlap.
func TestShowingATicketAgainCutsNoStreamInASoundHome(t *testing.T) {
	const devices = 4
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 7))
		h := newHome(t, devices, Config{
			Rules: &playback.Rules{Catalog: newCatalog(t, devices, 20)}, Strategy: domical.Clip(), Flow: Eager{}, Pins: true,
			Chunks: evenChunks{megabyte / 10, megabyte}, Timing: Timing{Settle: 0.03, Answer: 1.5, Lease: 15},
		})
		h.delay = func() units.Seconds { return units.Seconds(0.01 * rng.Float64()) }
		h.network.Broadband = 8 * units.Mbps // one clip at a time
		h.boot(linkmodel.Origin)
		for a := range devices {
			for b := range a {
				h.setLink(a, b, 80*units.Mbps)
			}
			h.boot(a)
		}
		h.tellAll()
		h.run(1)
		tickets := make([]admission.TicketID, devices)
		for id := range tickets {
			request := media.Request{Time: h.now, Device: int32(id), Clip: media.ClipID(id)}
			h.do(id, func(c *Core) { tickets[id] = c.Watch(h.now, Watch{Request: request}) })
			h.run(0.1)
		}
		h.run(units.Seconds(1 + 10*rng.Float64()))
		h.do(0, func(c *Core) { c.Resign(h.now) })
		h.run(100)
		for id, ticket := range tickets {
			status, _ := h.cores[id].Status(ticket)
			require.True(t, status.Ended && !status.Failed, "seed %d, device %d", seed, id)
			require.Zero(t, status.Cuts, "seed %d, device %d", seed, id)
		}
	}
}
