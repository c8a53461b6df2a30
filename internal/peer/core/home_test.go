package core

import (
	"fmt"
	"slices"
	"sort"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"homenet/admission"
	"homenet/device"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// The tests' clips play one megabyte a second and have blocks of one second, so sums can be done in the head.
const (
	megabyte          units.Bytes = 1e6
	megabytePerSecond units.Rate  = 8e6
)

func newCatalog(t testing.TB, clips int, length units.Seconds) *media.Catalog {
	catalog, err := media.NewCatalog(slices.Repeat([]media.Clip{{Name: "clip", Rate: megabytePerSecond, Length: length}}, clips), 1, 1)
	require.NoError(t, err)
	return catalog
}

// evenChunks cuts video into chunks of one size.
type evenChunks struct{ size, window units.Bytes }

func (e evenChunks) Align(_ media.ClipID, offset units.Bytes) units.Bytes {
	return (offset + e.size - 1) / e.size * e.size
}
func (e evenChunks) Size(Pace) units.Bytes                                  { return e.size }
func (e evenChunks) Cut(_ media.ClipID, from, size units.Bytes) units.Bytes { return from + size }
func (e evenChunks) Window(units.Rate, int) units.Bytes                     { return e.window }

// home is some cores, and the clock and links between them, in one thread.
type home struct {
	t       testing.TB
	config  Config // all but Node and Life
	storage device.Storage
	network linkmodel.Network // with the links of devices that are away
	away    map[int]bool
	lives   []topology.Life
	cores   map[int]*Core // without those that are dead

	now    units.Seconds
	agenda []event
	links  map[[2]int]*link
	due    map[*wire.Chunk]units.Seconds

	// A test sets these to disturb or watch the home.
	delay   func() units.Seconds
	lose    func(from int, message proto.Message) bool
	damage  func() bool
	observe func(node int, effect Effect)
	arrived func(chunk *wire.Chunk, fate string)
}

type event struct {
	at  units.Seconds
	run func()
}

// link carries one chunk at a time, the one due first, and control messages in order.
type link struct {
	chunks      []*wire.Chunk // the first is on its way
	lastControl units.Seconds
}

func newHome(t testing.TB, devices int, config Config) *home {
	names := make([]string, devices)
	for i := range names {
		names[i] = fmt.Sprint(i)
	}
	return &home{
		t: t, config: config, storage: device.Storage{Total: 100 * megabyte}, network: linkmodel.Network{Links: linkmodel.New(names)},
		away: map[int]bool{}, lives: make([]topology.Life, devices), cores: map[int]*Core{}, links: map[[2]int]*link{},
		due:   map[*wire.Chunk]units.Seconds{},
		delay: func() units.Seconds { return 0 }, lose: func(int, proto.Message) bool { return false }, damage: func() bool { return false },
		observe: func(int, Effect) {}, arrived: func(*wire.Chunk, string) {},
	}
}

func (h *home) devices() int { return len(h.lives) }

// boot gives a node a new core with an empty cache. One with time-outs is a process, and begins a new life.
func (h *home) boot(node int) *Core {
	config := h.config
	config.Node = node
	var d *device.Device
	if node != linkmodel.Origin {
		if config.Timing.Answer > 0 {
			h.lives[node]++
		}
		config.Life = h.lives[node]
		known := device.NewHome(config.Rules.Catalog, h.view(node).Layout)
		d = device.New(device.Config{ID: node, Storage: h.storage, Cold: true}, known, config.Strategy)
	}
	h.cores[node] = New(config, d)
	return h.cores[node]
}

// topology returns the part of the home that is around a node, ranked by number.
func (h *home) view(node int) *topology.Topology {
	network := h.network
	network.Links = network.Links.Among(func(from, to int) bool { return !h.away[from] && !h.away[to] })
	if h.away[network.Gateway] {
		network.Broadband = 0
	}
	around := topology.Around(network, node)
	network.Links = network.Links.Among(func(from, to int) bool { return around[from] && around[to] })
	if !around[network.Gateway] {
		network.Broadband = 0
	}
	layout, lives := device.Layout{Network: network}, make([]topology.Life, h.devices())
	for id := range around {
		if around[id] {
			layout.Ranking, lives[id] = append(layout.Ranking, id), h.lives[id]
		}
	}
	return topology.New(layout, lives)
}

func (h *home) tell(node int, v *topology.Topology) {
	h.do(node, func(c *Core) { c.SetTopology(h.now, v) })
}

func (h *home) tellAll() {
	for node := linkmodel.Origin; node < h.devices(); node++ {
		h.tell(node, h.view(node))
	}
}

func (h *home) setLink(a, b int, rate units.Rate) {
	h.network.Links.Set(a, b, rate)
	h.network.Links.Set(b, a, rate)
}

func (h *home) kill(node int) {
	h.away[node] = true
	delete(h.cores, node)
}

func (h *home) at(t units.Seconds, run func()) {
	t = max(t, h.now)
	place := sort.Search(len(h.agenda), func(i int) bool { return h.agenda[i].at > t })
	h.agenda = slices.Insert(h.agenda, place, event{t, run})
}

func (h *home) run(duration units.Seconds) {
	end := h.now + duration
	for steps := 0; len(h.agenda) > 0 && h.agenda[0].at <= end; steps++ {
		if steps > 1e6 {
			require.FailNow(h.t, "the home never falls quiet")
		}
		next := h.agenda[0]
		h.agenda, h.now = h.agenda[1:], next.at
		next.run()
	}
	h.now = end
}

// do gives a living node an input, and carries out the effects.
func (h *home) do(node int, input func(*Core)) {
	c := h.cores[node]
	if c == nil {
		return
	}
	input(c)
	for _, effect := range c.Effects() {
		h.observe(node, effect)
		switch e := effect.(type) {
		case Send:
			for _, to := range e.To {
				h.post(node, to, e.Envelope)
			}
		case Serve:
			h.due[e.Chunk] = h.now + units.Seconds(e.Chunk.Slack)
			h.transmit(node, int(e.Chunk.Route[1]), e.Chunk)
		case Withdraw:
			h.withdraw(node, e)
		case SetAlarm:
			h.at(e.At, func() {
				if h.cores[node] == c {
					h.do(node, func(c *Core) { c.Ring(h.now, e.Alarm) })
				}
			})
		}
	}
}

func (h *home) link(from, to int) *link {
	ends := [2]int{from, to}
	if h.links[ends] == nil {
		h.links[ends] = &link{}
	}
	return h.links[ends]
}

// post takes a message through the wire's checks, which all that a core says must pass.
func (h *home) post(from, to int, envelope *wire.Envelope) {
	encoded, err := proto.Marshal(envelope)
	require.NoError(h.t, err)
	decoded, err := wire.Bounds{Devices: h.devices(), Catalog: h.config.Rules.Catalog}.ReadEnvelope(encoded)
	require.NoError(h.t, err, "%v", envelope)
	if !topology.Linked(h.network, from, to) || h.lose(from, envelope.Open()) {
		return
	}
	l := h.link(from, to)
	l.lastControl = max(l.lastControl, h.now+h.delay())
	h.at(l.lastControl, func() { h.do(to, func(c *Core) { c.Receive(h.now, from, decoded) }) })
}

func (h *home) transmit(from, to int, chunk *wire.Chunk) {
	l := h.link(from, to)
	place := len(l.chunks)
	for place > 1 && h.due[l.chunks[place-1]] > h.due[chunk] {
		place--
	}
	l.chunks = slices.Insert(l.chunks, place, chunk)
	if len(l.chunks) == 1 {
		h.startChunk(from, to)
	}
}

func (h *home) startChunk(from, to int) {
	l, rate := h.link(from, to), h.network.Rate(from, to)
	if len(l.chunks) == 0 || rate == 0 {
		l.chunks = nil
		return
	}
	chunk := l.chunks[0]
	h.at(h.now+chunk.Bytes().Size().At(rate), func() {
		if len(l.chunks) == 0 || l.chunks[0] != chunk {
			return // it was withdrawn
		}
		l.chunks = l.chunks[1:]
		h.startChunk(from, to)
		if h.cores[from] != nil && h.network.Rate(from, to) > 0 && !h.lose(from, chunk) {
			h.do(to, func(c *Core) { h.deliver(c, from, chunk) })
		}
	})
}

func (h *home) withdraw(from int, e Withdraw) {
	withdrawn := func(chunk *wire.Chunk) bool {
		return admission.TicketID(chunk.Ticket) == e.Ticket && chunk.Attempt == e.Attempt
	}
	for to := range h.devices() {
		l := h.link(from, to)
		interrupted := len(l.chunks) > 0 && withdrawn(l.chunks[0])
		l.chunks = slices.DeleteFunc(l.chunks, withdrawn)
		if interrupted {
			h.startChunk(from, to)
		}
	}
}

func (h *home) deliver(c *Core, from int, chunk *wire.Chunk) {
	switch fate, next := c.Route(h.now, from, chunk); {
	case fate == Relay:
		h.transmit(c.config.Node, next, chunk)
	case fate == Drop:
		h.arrived(chunk, "dropped")
	case h.damage():
		h.arrived(chunk, "damaged")
		c.Damaged(h.now, chunk)
	default:
		h.arrived(chunk, "arrives")
		c.Arrived(h.now, chunk)
	}
}
