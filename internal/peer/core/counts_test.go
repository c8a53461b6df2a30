package core

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"homenet/device"
	"homenet/domical"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/media"
	"homenet/units"
)

// A count is only ever raised, so one that is too high stays so for good, and spreads.
func TestNoRequestIsCountedTwiceInAnyOrderOfMessages(t *testing.T) {
	const devices, requests = 4, 6
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 7))
		h := newHome(t, devices, Config{
			Rules: &playback.Rules{Catalog: newCatalog(t, 1, 4)}, Strategy: domical.Clip(),
			Flow: Eager{}, Chunks: evenChunks{megabyte, megabyte}, Timing: Timing{Answer: 2, Lease: 12},
		})
		for a := range devices {
			for b := range a {
				h.setLink(a, b, units.Mbps)
			}
			h.boot(a)
		}
		h.tellAll()
		h.run(1)
		h.delay = func() units.Seconds { return units.Seconds(rng.Float64()) }
		h.lose = func(_ int, message proto.Message) bool {
			_, isRequest := message.(*wire.Requested)
			return isRequest && rng.IntN(5) == 0
		}
		for made := range int64(requests) {
			h.do(rng.IntN(devices), func(c *Core) { c.count(device.Seen{Blocks: media.Span{To: 4}}) })
			for range 8 {
				h.run(0.1)
				from, to := rng.IntN(devices), rng.IntN(devices)
				if from != to {
					h.do(from, func(c *Core) { c.tellCounts(to) })
				}
				for id, c := range h.cores {
					require.LessOrEqual(t, c.device.Home().Requests(0), made+1, "seed %d, device %d", seed, id)
				}
			}
		}
	}
}
