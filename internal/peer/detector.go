package peer

import (
	"errors"
	"sync"

	"homenet/internal/peer/mesh"
	"homenet/internal/peer/pulse"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/units"
)

// lateBeat is how long between two beats shows that the host did not run the process.
const lateBeat = 4 * pulse.Tick

// beatsPerLook is how many beats pass between the viewer's looks at its viewings.
const beatsPerLook = 4

// detector is the shell of the heartbeats. It has its own lock, so that a peer at work does not look dead.
type detector struct {
	mu    sync.Mutex
	pulse *pulse.Detector // nil until the peer has been told its links

	beats    int
	beatAt   units.Seconds
	received bool        // some video, since the last beat
	sent     units.Bytes // of video, by the last beat
}

// withPulse does nothing in a peer whose detector is not running.
func (p *Peer) withPulse(f func(d *detector, now units.Seconds)) {
	d := p.detector
	if d == nil {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.pulse != nil {
		f(d, p.config.Clock.Now())
	}
}

// SetLinks gives the detector the rate to each neighbour, which is 0 where only the neighbour can send.
func (p *Peer) SetLinks(rates map[int]units.Rate) {
	d := p.detector
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.pulse == nil {
		d.beatAt = p.config.Clock.Now()
		d.pulse = pulse.New(*p.config.Detector, d.beatAt)
	}
	d.pulse.SetLinks(rates)
}

// HungUp tells the detector that a neighbour's stream has ended.
func (p *Peer) HungUp(from int, protocol mesh.Protocol) {
	if protocol == mesh.Pulse {
		p.withPulse(func(d *detector, _ units.Seconds) { d.pulse.HungUp(from) })
	}
}

func (p *Peer) receivePulse(from int, body []byte) error {
	if p.detector == nil {
		return errors.New("a heartbeat came to a peer that expects none")
	}
	message, err := p.bounds.ReadPulse(body)
	if err == nil {
		p.withPulse(func(d *detector, now units.Seconds) { d.pulse.Receive(now, from, message) })
	}
	return err
}

// heard takes any frame for a sign of life, since on a slow host the heartbeats wait behind video.
// It counts as a heartbeat of the usual age, so that a busy neighbour that freezes is missed as soon as an idle one.
func (p *Peer) heard(from int, protocol mesh.Protocol) {
	p.withPulse(func(d *detector, now units.Seconds) {
		d.pulse.Heard(now-pulse.Beat/2, from)
		d.received = d.received || protocol == mesh.Video
	})
}

// Beat drives the detector and the viewer. Call it every pulse.Tick. It does not wait for the core.
func (p *Peer) Beat() {
	var messages []pulse.Message
	p.withPulse(func(d *detector, now units.Seconds) {
		var changed *topology.Topology
		messages, changed = d.pulse.Tick(now)
		if fingerprint := d.pulse.Fingerprint(); changed != nil {
			p.at(now, func(now units.Seconds) {
				p.setTopology(now, changed)
				p.fingerprint = fingerprint
			})
		}
		d.beats++
		if p.viewer != nil && d.beats%beatsPerLook == 0 {
			p.at(now, p.viewer.Tick)
		}
		p.timeItself(d, now)
	})
	for _, message := range messages {
		frame, err := wire.Frame(message.Pulse, wire.MaxControl)
		if err != nil {
			p.config.Trouble(err)
			continue
		}
		p.config.Transport.Send(message.To, mesh.Pulse, frame)
	}
	for _, to := range p.gate.waiting() {
		p.Room(to) // an outbox that was closed says no more
	}
}

// timeItself counts how much of the time since the last beat was lost to the host.
func (p *Peer) timeItself(d *detector, now units.Seconds) {
	elapsed, backlogged := now-d.beatAt, len(p.gate.waiting()) > 0
	p.count(func(c *Counters) {
		sent := c.Video()
		if d.received || backlogged || sent > d.sent {
			c.Moving += elapsed
			if elapsed > lateBeat {
				c.HeldUp += elapsed - pulse.Tick
			}
			if backlogged {
				c.Backlogged += elapsed
			}
		}
		d.beatAt, d.received, d.sent = now, false, sent
	})
}
