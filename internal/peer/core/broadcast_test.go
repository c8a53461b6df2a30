package core

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/domical"
	"homenet/internal/peer/topology"
	"homenet/internal/playback"
	"homenet/units"
)

// When every device has its own idea of the tree, the trees together have circles.
func TestAMessageToEveryoneDoesNotMultiplyWhileViewsDiffer(t *testing.T) {
	const devices = 12
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 6))
		h := newHome(t, devices, Config{
			Rules: &playback.Rules{Catalog: newCatalog(t, 1, 4)}, Strategy: domical.Clip(),
			Flow: Fluid{}, Chunks: evenChunks{megabyte, megabyte}, Timing: Timing{Answer: 100, Lease: 1000},
		})
		for a := range devices {
			for b := range a {
				h.setLink(a, b, units.Mbps)
				h.setLink(b, a, units.Mbps)
			}
			h.boot(a)
		}
		type broadcast struct {
			from   int32
			serial uint64
		}
		passedOn := map[int]map[broadcast]int{}
		h.observe = func(node int, effect Effect) {
			send, isSend := effect.(Send)
			if !isSend || send.Envelope.To >= 0 {
				return
			}
			if passedOn[node] == nil {
				passedOn[node] = map[broadcast]int{}
			}
			id := broadcast{send.Envelope.From, send.Envelope.Serial}
			passedOn[node][id]++
			if passedOn[node][id] > 1 {
				t.Fatalf("seed %d: device %d passed on %v twice", seed, node, id)
			}
		}
		for id := range devices {
			layout := h.view(id).Layout
			layout.Ranking = rng.Perm(devices)
			h.tell(id, topology.New(layout, h.lives))
		}
		h.run(1)
		assert.Len(t, passedOn, devices)
	}
}
