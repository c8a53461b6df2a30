package core

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"homenet/admission"
	"homenet/internal/peer/wire"
	"homenet/internal/ranges"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// mergingStorm is a storm whose gateway, device 0, merges fetches. It plays the part of the delay buffer's store.
type mergingStorm struct {
	*storm
	kept   map[keptInflow]ranges.Set
	merged units.Bytes
}

type keptInflow struct {
	gateway *Core // in one of its lives
	inflow  Inflow
}

func newMergingStorm(t *testing.T, seed uint64) *mergingStorm {
	s := &mergingStorm{storm: newStorm(t, seed), kept: map[keptInflow]ranges.Set{}}
	s.config.Rules.Merge, s.network.Broadband = 4, 2*megabytePerSecond
	s.observe = s.store
	for node := linkmodel.Origin; node < s.devices(); node++ {
		s.boot(node)
	}
	s.tellAll()
	return s
}

// losing makes the links lose one message in so many, or none for 0. What does cross the line is offered to the buffer.
func (s *mergingStorm) losing(oneIn int) {
	s.lose = func(from int, message proto.Message) bool {
		if oneIn > 0 && s.random.IntN(oneIn) == 0 {
			return true
		}
		if chunk, ok := message.(*wire.Chunk); ok && from == linkmodel.Origin {
			s.do(0, func(c *Core) { s.pass(c, chunk) })
		}
		return false
	}
}

func (s *mergingStorm) pass(c *Core, chunk *wire.Chunk) {
	if key := (keptInflow{c, c.Buffers(chunk)}); key.inflow != 0 {
		s.kept[key] = s.kept[key].Add(chunk.Bytes())
		c.Passed(s.now, chunk)
	}
}

func (s *mergingStorm) store(node int, effect Effect) {
	s.followViewing(node, effect)
	c := s.cores[node]
	switch e := effect.(type) {
	case Unbuffer:
		key := keptInflow{c, e.Inflow}
		s.kept[key] = s.kept[key].Remove(admission.Range{To: e.Before})
	case Serve:
		if e.Inflow == 0 {
			return
		}
		require.True(s.t, s.kept[keptInflow{c, e.Inflow}].Covers(e.Chunk.Bytes()), "the gateway sends what its buffer does not have")
		require.LessOrEqual(s.t, c.device.Used()+c.buffer.Size(), c.device.Config().Storage.Cache())
		s.merged += e.Chunk.Bytes().Size()
		if len(e.Chunk.Route) == 1 {
			s.playAtGateway(c, proto.CloneOf(e.Chunk))
			e.Chunk.Route = []int32{0, 0} // no such link, so the home's own delivery ends here
		}
	}
}

func (s *mergingStorm) playAtGateway(gateway *Core, chunk *wire.Chunk) {
	s.at(s.now, func() {
		if s.cores[0] == gateway && gateway.awaiting(chunk) != nil {
			s.receive(chunk, "arrives")
			s.do(0, func(c *Core) { c.Arrived(s.now, chunk) })
		}
	})
}

func TestAHomeThatMergesRecoversFromAnyStorm(t *testing.T) {
	var merged units.Bytes
	for seed := range *seeds / 4 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s := newMergingStorm(t, seed)
			s.losing(20)
			s.damage = func() bool { return s.random.IntN(100) == 0 }
			for turn := range 30 {
				s.watch(s.random.IntN(s.devices()), media.ClipID(turn/3%stormClips))
				s.disturb()
				s.run(s.upTo(1) * s.upTo(4))
			}
			s.mend()
			s.losing(0)
			s.run(240)
			for _, p := range s.players {
				assert.True(t, p.closed || !s.alive(p), "a viewing on device %d never ends", p.core.config.Node)
			}
			s.checkNothingIsLeft()
			assert.Zero(t, s.cores[0].buffer.Size())
			for key, bytes := range s.kept {
				assert.True(t, key.gateway != s.cores[0] || len(bytes) == 0, "inflow %d is still in the buffer", key.inflow)
			}
			merged += s.merged
		})
	}
	assert.Greater(t, merged, units.Bytes(*seeds/4)*megabyte)
}
