package peer

import (
	"fmt"
	"slices"

	"homenet/admission"
	"homenet/engine/emu/internal/wire"
	"homenet/media"
)

// Fetch is a viewer's attempt to get what a request still lacks, under one
// ticket. Its methods are for use while the home is quiet, except Arrived.
type Fetch struct {
	attempt wire.Attempt
	request admission.Request
	held    media.BlockSet // the viewer's own blocks
	stage   stage
	ticket  admission.Ticket
	booked  bool
	servers []int
	ordered int // how many of the servers have accepted

	player
}

// stage is the answer that a Fetch waits for.
type stage int

const (
	lookingUp stage = iota
	admitting
	ordering
	restoring
	settled
)

// Ticket returns what was booked. It reports false if admission refused, or if
// the ticket did not fit after a Restore.
func (f *Fetch) Ticket() (admission.Ticket, bool) { return f.ticket, f.booked }

// Answered reports whether every message that the viewer waited for has come.
func (f *Fetch) Answered() bool { return f.stage == settled }

// Fetch finds a request's holders, has it admitted and orders its transfers.
// The attempt counts the tickets that the request has had before.
func (p *Peer) Fetch(request admission.Request, attempt int) *Fetch {
	f := &Fetch{attempt: wire.Attempt{ID: request.ID, Number: attempt}, request: request}
	p.do(func() {
		p.mu.Lock()
		p.fetches[request.ID] = f
		p.mu.Unlock()
		f.held = slices.Clone(p.device.Held(request.Clip)).Remove(media.Span{From: request.Blocks, To: media.MaxBlocks})
		p.pin(request.Clip, f.held)
		switch {
		case f.held.Covers(media.Span{To: request.Blocks}):
			p.accept(f, admission.Ticket{ID: request.ID, Arrival: request.Arrival, Wait: request.Waited})
		case p.Strategy.Directory:
			p.send(p.owner(request.Clip), &wire.Lookup{ID: request.ID, Clip: request.Clip})
		default:
			p.askAdmission(f, p.holders(request.Clip))
		}
	})
	return f
}

// fetchAt returns a request's Fetch if it is at the given stage.
func (p *Peer) fetchAt(id admission.TicketID, at stage) *Fetch {
	if f := p.fetch(id); f != nil && f.stage == at {
		return f
	}
	return nil
}

func (p *Peer) fetch(id admission.TicketID) *Fetch {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.fetches[id]
}

func (p *Peer) onFound(m *wire.Found) {
	if f := p.fetchAt(m.ID, lookingUp); f != nil && f.request.Clip == m.Clip {
		p.askAdmission(f, m.Holders)
	}
}

func (p *Peer) askAdmission(f *Fetch, holders []media.Holding) {
	f.stage, f.request.Holders = admitting, holders
	p.send(p.topology.Load().leader(p.node), &wire.Admit{Request: f.request})
}

func (p *Peer) onVerdict(from int, m *wire.Verdict) {
	f := p.fetch(m.ID)
	switch {
	case f == nil || from != p.topology.Load().leader(p.node):
	case f.stage == admitting && m.Booked:
		p.accept(f, m.Ticket)
	case f.stage == admitting || f.stage == restoring:
		f.stage, f.booked = settled, m.Booked
	}
}

func (p *Peer) accept(f *Fetch, ticket admission.Ticket) {
	f.ticket, f.booked = ticket, true
	if !p.complete(f) {
		p.Fail(fmt.Errorf("the ticket of %s for clip %q leaves bytes out", p.Mesh.Name(p.node), p.Catalog.Clip(f.request.Clip).Name))
		return
	}
	for _, t := range ticket.Transfers {
		if !slices.Contains(f.servers, t.Server) {
			f.servers = append(f.servers, t.Server)
		}
	}
	f.expect(p, ticket)
	p.orderNext(f)
}

// complete reports whether every byte that is asked for is booked or held.
func (p *Peer) complete(f *Fetch) bool {
	clip, wanted := f.request.Clip, f.request.Missing
	if wanted == nil {
		wanted = []admission.Range{{To: p.Catalog.Offset(clip, f.request.Blocks)}}
	}
	var have []admission.Range
	for _, span := range f.held {
		have = append(have, admission.Range{From: p.Catalog.Offset(clip, span.From), To: p.Catalog.Offset(clip, span.To)})
	}
	for _, t := range f.ticket.Transfers {
		have = append(have, t.Bytes)
	}
	return total(overlap(wanted, have)) == total(wanted)
}

// orderNext asks one server at a time, so that their timers are set in the same order in every run.
func (p *Peer) orderNext(f *Fetch) {
	if f.ordered == len(f.servers) {
		f.stage = settled
		return
	}
	f.stage = ordering
	order := &wire.Order{Attempt: f.attempt, Clip: f.request.Clip}
	for _, t := range f.ticket.Transfers {
		if t.Server == f.servers[f.ordered] {
			order.Transfers = append(order.Transfers, t)
		}
	}
	p.send(f.servers[f.ordered], order)
}

func (p *Peer) onAnswer(server int, m *wire.Answer) {
	f := p.fetchAt(m.ID, ordering)
	switch {
	case f == nil || f.attempt != m.Attempt || server != f.servers[f.ordered]:
	case m.Accepted:
		f.ordered++
		p.orderNext(f)
	default:
		p.Fail(fmt.Errorf("%s refused to send clip %q to %s", p.Mesh.Name(server), p.Catalog.Clip(f.request.Clip).Name, p.Mesh.Name(p.node)))
	}
}

// Restore shows a ticket to the admission node after a change of layout.
func (p *Peer) Restore(f *Fetch) {
	p.do(func() {
		f.stage = restoring
		p.send(p.topology.Load().leader(p.node), &wire.Restore{Booking: wire.Booking{Clip: f.request.Clip, Ticket: f.ticket}})
	})
}

// Abandon ends a Fetch early: it resets the streams and gives up the ticket.
func (p *Peer) Abandon(f *Fetch) {
	p.do(func() {
		if f.booked {
			p.send(p.topology.Load().leader(p.node), &wire.Release{ID: f.request.ID})
		}
		p.end(f, nil)
	})
}

// Finish ends a Fetch that has arrived, and tells the given nodes that they served its clip.
func (p *Peer) Finish(f *Fetch, served []int) { p.do(func() { p.end(f, served) }) }

func (p *Peer) end(f *Fetch, served []int) {
	p.mu.Lock()
	delete(p.fetches, f.request.ID)
	p.mu.Unlock()
	f.hangUp()
	p.unpin(f.request.Clip, f.held)
	told := slices.Concat(f.servers, served)
	slices.Sort(told)
	for _, server := range slices.Compact(told) {
		p.send(server, &wire.Done{ID: f.request.ID, Clip: f.request.Clip, Served: slices.Contains(served, server)})
	}
}
