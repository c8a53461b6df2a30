package peer

import (
	"errors"

	"homenet/engine/emu/internal/mesh"
	"homenet/engine/emu/internal/wire"
	"homenet/units"
)

// Volume is an amount of control traffic. A message counts once for each hop.
type Volume struct {
	Messages int64
	Bytes    units.Bytes
}

// Traffic is the control messages that a peer has sent or passed on.
type Traffic struct {
	ByNeighbour map[int]units.Bytes
	ByProtocol  map[wire.Protocol]Volume
}

// Traffic returns the peer's own record, which may be read while the home is quiet.
func (p *Peer) Traffic() Traffic { return p.traffic }

// channel names a control stream, which stays open for as long as its link lasts.
type channel struct {
	neighbour int
	protocol  wire.Protocol
}

var errMisrouted = errors.New("the message should not have come this way")

func (p *Peer) readControl(protocol wire.Protocol, r *mesh.Reader) error {
	return wire.NewFrameReader(r, wire.MaxControl).Each(func(body []byte) error {
		e, err := p.Decode(protocol, body)
		if err != nil {
			return err
		}
		if t := p.topology.Load(); e.From == p.node || e.To == wire.Everyone && !t.onTree(p.node, r.From()) {
			return errMisrouted
		}
		var frame []byte
		if e.To != p.node {
			frame = wire.AppendFrame(nil, body)
		}
		p.do(func() {
			p.forward(e, frame, r.From())
			if e.To == p.node || e.To == wire.Everyone {
				p.receive(e.From, e.Message)
			}
		})
		return nil
	})
}

// send starts a message on its way to a node or to wire.Everyone.
func (p *Peer) send(to int, m wire.Message) {
	if to == p.node {
		p.do(func() { p.receive(to, m) })
		return
	}
	e := wire.Envelope{From: p.node, To: to, Message: m}
	frame, err := p.Encode(e)
	if err != nil {
		p.Fail(err)
		return
	}
	p.forward(e, frame, nowhere)
}

// forward writes a frame to its next hops. One for a node that is cut off is dropped.
func (p *Peer) forward(e wire.Envelope, frame []byte, previous int) {
	t := p.topology.Load()
	if e.To != wire.Everyone {
		if next := t.next(p.node, e.To); next != nowhere && next != p.node {
			p.write(channel{next, e.Protocol()}, frame)
		}
		return
	}
	for next := range p.Devices {
		if next != previous && t.onTree(p.node, next) {
			p.write(channel{next, e.Protocol()}, frame)
		}
	}
}

func (p *Peer) write(c channel, frame []byte) {
	// A stream that its reader has reset is replaced, once.
	if p.writeOnce(c, frame) != nil {
		if err := p.writeOnce(c, frame); err != nil {
			p.Fail(err)
			return
		}
	}
	size, volume := units.Bytes(len(frame)), p.traffic.ByProtocol[c.protocol]
	p.traffic.ByProtocol[c.protocol] = Volume{volume.Messages + 1, volume.Bytes + size}
	p.traffic.ByNeighbour[c.neighbour] += size
}

func (p *Peer) writeOnce(c channel, frame []byte) (err error) {
	if p.outbound[c] == nil {
		p.outbound[c], err = p.open(c.neighbour, c.protocol)
	}
	if err == nil {
		_, err = p.outbound[c].Write(frame)
	}
	if err != nil {
		delete(p.outbound, c)
	}
	return err
}

// receive acts on a message. One that makes no sense at this time is ignored.
func (p *Peer) receive(from int, message wire.Message) {
	switch m := message.(type) {
	case *wire.Holdings:
		p.learn(from, m.Clips)
	case *wire.Register:
		p.learn(from, m.Clips)
	case *wire.Requested:
		p.device.Home().Count(m.Clip)
	case *wire.Tally:
		p.mergeCounts(m.Counts)
	case *wire.Lookup:
		p.send(from, &wire.Found{Lookup: *m, Holders: p.holders(m.Clip)})
	case *wire.Found:
		p.onFound(m)
	case *wire.Admit:
		p.onAdmit(from, m)
	case *wire.Restore:
		p.onRestore(from, m)
	case *wire.Release:
		p.calendar().Release(m.ID, p.now())
	case *wire.Verdict:
		p.onVerdict(from, m)
	case *wire.Order:
		p.send(from, &wire.Answer{Attempt: m.Attempt, Accepted: p.onOrder(from, m)})
	case *wire.Answer:
		p.onAnswer(from, m)
	case *wire.Done:
		p.onDone(from, m)
	}
}
