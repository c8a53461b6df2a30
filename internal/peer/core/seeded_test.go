package core

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"homenet/admission"
	"homenet/device"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/internal/ranges"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/units"
)

var seeds = flag.Uint64("seeds", 100, "how many storms to run")

const (
	stormClips  = 5
	stormBlocks = 8
	stormChunk  = megabyte / 4
)

// storm is a home with the settings of `homenet up`, in which things go wrong at random.
type storm struct {
	*home
	random  *rand.Rand
	players []*player
	toldAt  map[int]units.Seconds // when each node gets its last topology
	disks   map[*Core]map[media.ClipID]media.BlockSet
}

// player wants one part of a clip.
type player struct {
	core   *Core
	ticket admission.TicketID
	clip   media.ClipID
	bytes  admission.Range
	atHand ranges.Set
	closed bool
}

func TestAHomeRecoversFromAnyStorm(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s := newStorm(t, seed)
			s.lose = func(int, proto.Message) bool { return s.random.IntN(20) == 0 }
			s.damage = func() bool { return s.random.IntN(100) == 0 }
			for range 40 {
				s.disturb()
				s.run(s.upTo(1) * s.upTo(2))
			}
			s.mend()
			s.run(90)
			for _, p := range s.players {
				assert.True(t, p.closed || !s.alive(p), "a viewing on device %d never ends", p.core.config.Node)
			}
			s.checkAgreement()
			s.checkNothingIsLeft()
		})
	}
}

func newStorm(t *testing.T, seed uint64) *storm {
	random := rand.New(rand.NewPCG(seed, 1))
	names := slices.DeleteFunc(policies.Names(), func(name string) bool { return name == "oracle" })
	strategy, err := policies.ByName(names[seed%uint64(len(names))])
	require.NoError(t, err)
	rules := &playback.Rules{
		Catalog: newCatalog(t, stormClips, stormBlocks), Copies: strategy.Copies, Sources: admission.Quickest, Buffer: units.Seconds(random.IntN(2)),
	}
	s := &storm{random: random, toldAt: map[int]units.Seconds{}, disks: map[*Core]map[media.ClipID]media.BlockSet{}, home: newHome(t, 3+random.IntN(4), Config{
		Rules: rules, Strategy: strategy, Chunks: evenChunks{size: stormChunk, window: 4 * stormChunk}, Pins: true, Flow: Eager{},
		Timing: Timing{Settle: 0.03, Answer: 1.5, Lease: 15, Resolution: 0.05},
	})}
	s.storage, s.network.Broadband = device.Storage{Total: 14 * megabyte}, 4*megabytePerSecond
	s.network.Medium = []linkmodel.Medium{linkmodel.Independent, linkmodel.Shared, linkmodel.Radio}[random.IntN(3)]
	s.delay = func() units.Seconds { return s.upTo(0.3) * s.upTo(1) * s.upTo(1) }
	s.observe, s.arrived = s.followViewing, s.receive
	for id := 1; id < s.devices(); id++ {
		s.setLink(id, random.IntN(id), s.rate())
		s.setLink(id, random.IntN(id), s.rate())
	}
	for node := linkmodel.Origin; node < s.devices(); node++ {
		s.boot(node)
	}
	s.tellAll()
	return s
}

func (s *storm) upTo(most units.Seconds) units.Seconds {
	return most * units.Seconds(s.random.Float64())
}
func (s *storm) rate() units.Rate     { return units.Rate(1+s.random.IntN(8)) * megabytePerSecond }
func (s *storm) alive(p *player) bool { return s.cores[p.core.config.Node] == p.core }

func (s *storm) disturb() {
	id, clip := s.random.IntN(s.devices()), media.ClipID(s.random.IntN(stormClips))
	other := (id + 1 + s.random.IntN(s.devices()-1)) % s.devices()
	switch s.random.IntN(16) {
	case 0:
		s.kill(id)
		s.spreadViews()
	case 1, 2:
		s.away[id] = false
		s.boot(id)
		s.spreadViews()
	case 3:
		s.setLink(id, other, 0)
		s.spreadViews()
	case 4:
		s.network.Links.Set(id, other, s.rate())
		s.spreadViews()
	case 5:
		s.do(id, func(c *Core) { c.Resign(s.now) })
	case 6:
		s.do(id, func(c *Core) { c.SetPrivate(s.now, units.Bytes(s.random.IntN(12))*megabyte) })
	case 7:
		s.do(id, func(c *Core) { c.Lose(s.now, clip, media.BlockSet{{From: 2, To: 5}}) })
	case 8:
		if len(s.players) > 0 {
			s.finish(s.players[len(s.players)-1])
		}
	default:
		s.watch(id, clip)
	}
}

// spreadViews has each node learn of a change after a delay of its own. It learns
// how the home stands then, so it may never see a state that was brief.
func (s *storm) spreadViews() {
	for node := linkmodel.Origin; node < s.devices(); node++ {
		s.toldAt[node] = max(s.toldAt[node], s.now+s.upTo(1)*s.upTo(1))
		s.at(s.toldAt[node], func() { s.tell(node, s.view(node)) })
	}
}

func (s *storm) watch(id int, clip media.ClipID) {
	const chunks = int(stormBlocks * megabyte / stormChunk)
	from := s.random.IntN(2) * s.random.IntN(chunks)
	to := chunks - s.random.IntN(2)*s.random.IntN(chunks-from)
	s.do(id, func(c *Core) {
		p := &player{core: c, clip: clip, bytes: admission.Range{From: units.Bytes(from) * stormChunk, To: units.Bytes(to) * stormChunk}}
		p.atHand = ranges.OfBlocks(c.catalog, clip, c.device.Held(clip))
		if s.random.IntN(3) == 0 {
			p.atHand = p.atHand.Add(admission.Range{From: 5 * stormChunk, To: 11 * stormChunk})
		}
		p.ticket = c.WatchPart(s.now, Part{Clip: clip, Bytes: p.bytes, AtHand: p.atHand})
		s.players = append(s.players, p)
	})
}

func (s *storm) player(ticket admission.TicketID) *player {
	return s.players[slices.IndexFunc(s.players, func(p *player) bool { return p.ticket == ticket })]
}

func (s *storm) receive(chunk *wire.Chunk, fate string) {
	if p := s.player(admission.TicketID(chunk.Ticket)); fate == "arrives" {
		p.atHand = p.atHand.Add(chunk.Bytes())
	}
}

// store checks that a disk never has more than fits, as its device may be killed after any effect.
func (s *storm) store(c *Core, cache Cache) {
	if s.disks[c] == nil {
		s.disks[c] = map[media.ClipID]media.BlockSet{}
	}
	s.disks[c][cache.Clip] = cache.Blocks
	var used units.Bytes
	for clip, blocks := range s.disks[c] {
		used += ranges.OfBlocks(c.catalog, clip, blocks).Size()
	}
	assert.LessOrEqual(s.t, used, s.storage.Cache())
}

func (s *storm) followViewing(node int, effect Effect) {
	if cache, ok := effect.(Cache); ok {
		s.store(s.cores[node], cache)
		for _, p := range s.players {
			if p.core == s.cores[node] && p.clip == cache.Clip {
				p.atHand = p.atHand.With(ranges.OfBlocks(p.core.catalog, p.clip, cache.Blocks))
			}
		}
	}
	changed, ok := effect.(Changed)
	if !ok {
		return
	}
	p := s.player(changed.Ticket)
	if status, _ := p.core.Status(p.ticket); status.Ended && !p.closed {
		assert.True(s.t, status.Failed || p.atHand.Covers(p.bytes), "a viewing of %v ends with only %v", p.bytes, p.atHand)
		s.at(s.now, func() { s.finish(p) })
	}
}

// finish commits a part, whether or not it has ended, and closes it a little later.
func (s *storm) finish(p *player) {
	if p.closed || !s.alive(p) {
		return
	}
	p.closed = true
	id := p.core.config.Node
	s.do(id, func(c *Core) { c.CommitPart(s.now, p.ticket, p.atHand.WholeBlocks(c.catalog, p.clip), true) })
	s.at(s.now+s.upTo(2), func() { s.do(id, func(c *Core) { c.Close(s.now, p.ticket) }) })
}

func (s *storm) mend() {
	s.lose, s.damage = func(int, proto.Message) bool { return false }, func() bool { return false }
	for id := range s.devices() {
		if s.away[id] {
			s.away[id] = false
			s.boot(id)
		}
		if id > 0 {
			s.setLink(id-1, id, s.rate())
		}
	}
	s.spreadViews()
}

func (s *storm) checkAgreement() {
	for id := range s.devices() {
		c := s.cores[id]
		assert.True(s.t, c.Settled())
		assert.Equal(s.t, s.cores[0].leadership, c.leadership, "whom devices 0 and %d follow", id)
		assert.Equal(s.t, c.Leads(), c.desk != nil, "whether device %d admits", id)
		for clip := range media.ClipID(stormClips) {
			if !s.config.Strategy.Directory || c.owner(clip) == id {
				assert.Equal(s.t, s.holders(clip), describeHolders(c.device.Home().Holders(clip)), "who device %d says holds clip %d", id, clip)
			}
		}
	}
}

func (s *storm) holders(clip media.ClipID) string {
	var holders []media.Holding
	for id := range s.devices() {
		if held := s.cores[id].device.Held(clip); len(held) > 0 {
			holders = append(holders, media.Holding{Device: id, Blocks: held})
		}
	}
	return describeHolders(holders)
}

func (s *storm) checkNothingIsLeft() {
	for node, c := range s.cores {
		assert.Zero(s.t, len(c.sendings), "sendings on node %d", node)
		assert.Zero(s.t, len(c.streams), "viewings on node %d", node)
		if c.device != nil {
			assert.Empty(s.t, c.device.PinnedClips(), "pins on device %d", node)
		}
		if c.desk != nil {
			assert.Zero(s.t, len(c.desk.leases)+len(c.desk.claims)+len(c.desk.rulings), "what the admission node has open")
			s.checkTheLineIsFree(c)
		}
	}
}

// checkTheLineIsFree looks in the calendar itself, which a lease might have failed to clear.
func (s *storm) checkTheLineIsFree(c *Core) {
	now := s.now - c.desk.epoch
	ticket, ok := c.desk.Admit(admission.Request{ID: 1, Blocks: stormBlocks, Arrival: now, Now: now})
	assert.True(s.t, ok)
	assert.InDelta(s.t, 0, float64(ticket.Wait), 1e-6)
}
