// Package core is a peer's logic as a state machine. It is given the time with
// each message, alarm or command, and answers with Effects: what to send, what
// to store and when to wake it. It has no goroutine, socket or clock of its own.
//
// A device has four roles, each in files of its own. As a viewer it finds a
// clip's holders, has its stream admitted, orders it and times it. As a server
// it paces chunks along the booked routes. As a cache it runs the policy and
// tells the others. One device at a time is also the admission node, and the
// gateway may merge fetches. The origin is a peer that only serves.
package core

import (
	"homenet/admission"
	"homenet/device"
	"homenet/internal/delaybuffer"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/media"
	"homenet/units"
)

// Config is all that a peer is told when it starts.
type Config struct {
	Node      int // a device, or linkmodel.Origin
	Life      topology.Life
	Admission int // the first admission node
	Rules     *playback.Rules
	Strategy  device.Strategy
	Flow      Flow
	Chunks    Chunker
	Timing    Timing

	// Pins keeps blocks from eviction while they are sent or played. Rounds need
	// none, as their caches change only when every stream has ended.
	Pins bool
}

// Timing is how long a peer waits for things. Its zero value suits a home in
// which no message is lost and none takes time; the peer then sets no recurring alarm.
type Timing struct {
	// Settle is how long news takes to spread, between the steps that follow a change.
	Settle units.Seconds
	// Answer is how long a peer waits for an answer, or for video that is due, before it asks again.
	// It waits longer once it has seen things come late.
	Answer units.Seconds
	// Lease is how long a booking or an order lasts without word from its viewer.
	Lease units.Seconds
	// Resolution is the shortest stall that can be told from the chunks' own coarseness.
	Resolution units.Seconds
	// Noise is how much later than in the model a request may reach admission. Merging allows for it.
	Noise units.Seconds
}

// Chunker says how video is cut up to be sent.
type Chunker interface {
	// Align returns the first place at or after a byte at which a chunk may begin.
	Align(clip media.ClipID, offset units.Bytes) units.Bytes
	// Size returns how much to send at a time: one chunk of an Eager flow, or one stripe over all the paths of a Fluid one.
	Size(Pace) units.Bytes
	// Cut returns the end of a chunk that begins at a byte and has up to that size.
	Cut(clip media.ClipID, from, size units.Bytes) units.Bytes
	// Window returns how much may be on its way along a route, given its slowest link.
	Window(slowest units.Rate, hops int) units.Bytes
}

// Pace describes a transfer as it stands.
type Pace struct {
	Rate       units.Rate
	Next       units.Seconds // when its next byte is booked to leave
	Sent, Left units.Bytes
}

// Core is one peer. It is not safe for concurrent use.
type Core struct {
	config  Config
	catalog *media.Catalog
	device  *device.Device // nil at the origin
	now     units.Seconds

	topology *topology.Topology // nil until the detector has spoken
	branches []int
	effects  []Effect
	inbox    []wire.Body // messages to itself

	leadership
	aftermath
	gossip
	wanting
	desk     *admissionDesk // nil unless it admits
	streams  []*stream      // oldest first
	watched  uint32         // how many streams it has begun
	sendings map[admission.TicketID]*sending
	crossing map[hop]int // how many of their routes cross each link
	pinner   pinner
	late     lateness

	buffer     *delaybuffer.Buffer // nil unless the home merges fetches; only the gateway's is used
	bufferPeak units.Bytes
	inflows    Inflow // how many there have been
}

// New returns a peer that knows nobody yet. The device must have a Home of its own; the origin has no device.
func New(config Config, d *device.Device) *Core {
	c := &Core{
		config: config, catalog: config.Rules.Catalog, device: d,
		leadership: leadership{leader: config.Admission}, sendings: map[admission.TicketID]*sending{},
		crossing: map[hop]int{}, pinner: noPins{}, late: lateness{videoAt: map[int]units.Seconds{}},
	}
	if config.Pins && d != nil {
		c.pinner = d
	}
	if d != nil {
		c.startWanting()
	}
	if d != nil && config.Rules.Merge > 0 {
		c.buffer = delaybuffer.New(d, c.publish)
	}
	return c
}

// Effects returns what the peer wants done, in order, since the last call. The list is valid until the next input.
func (c *Core) Effects() []Effect {
	for len(c.inbox) > 0 {
		message := c.inbox[0]
		c.inbox = c.inbox[1:]
		c.receive(c.config.Node, message)
	}
	effects := c.effects
	c.effects = c.effects[:0]
	return effects
}

// Device returns the peer's cache, to be read and not changed. It is nil at the origin.
func (c *Core) Device() *device.Device { return c.device }

// Topology returns the home as the peer knows it, or nil before it has been told.
func (c *Core) Topology() *topology.Topology { return c.topology }

func (c *Core) emit(effect Effect) { c.effects = append(c.effects, effect) }

// Ring tells the peer that an alarm of its own is due.
func (c *Core) Ring(now units.Seconds, alarm Alarm) {
	c.now = now
	switch alarm.Kind {
	case NextStep:
		c.takeStep(alarm.Serial)
	case NextRuling:
		c.handOutRuling()
	case NextChunk:
		c.resumeSending(alarm)
	case GiveUp:
		c.giveUp(alarm)
	case PlayedOut:
		c.playOut(alarm)
	case NextWant:
		c.nextWant()
	case ViewerStops:
		c.viewerStops(alarm.Serial)
	case CheckUp:
		c.checkUp()
	}
}

// checkUp makes up for lost messages and dead peers.
func (c *Core) checkUp() {
	c.emit(SetAlarm{c.now + c.config.Timing.Answer/4, Alarm{Kind: CheckUp}})
	c.dropSilentViewers()
	if c.device == nil {
		return
	}
	for _, v := range c.streams {
		c.checkStream(v)
	}
	c.lapseLeases()
	if c.now >= c.nextReminder {
		c.nextReminder = c.now + c.config.Timing.Lease/3
		c.tellVersions()
		if c.Leads() {
			c.tellLead(wire.Everyone)
		} else {
			c.tellLead(c.leader) // which may not know that it was chosen
		}
	}
}
