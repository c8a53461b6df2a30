package wire

import (
	"homenet/admission"
	"homenet/media"
	"homenet/units"
)

// This file converts between messages and the model's types. A time in a
// message counts from now; now is each side's own.

func convert[From, To any](items []From, each func(From) To) []To {
	if len(items) == 0 {
		return nil
	}
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = each(item)
	}
	return converted
}

func blockEdges(blocks media.BlockSet) (edges []uint32) {
	for _, span := range blocks {
		edges = append(edges, uint32(span.From), uint32(span.To))
	}
	return edges
}

func blockSet(edges []uint32) (blocks media.BlockSet) {
	for i := 0; i < len(edges); i += 2 {
		blocks = append(blocks, media.Span{From: int(edges[i]), To: int(edges[i+1])})
	}
	return blocks
}

// NewHeld describes some blocks of a clip.
func NewHeld(clip media.ClipID, blocks media.BlockSet) *Held {
	return &Held{Clip: uint32(clip), Edges: blockEdges(blocks)}
}

// Blocks returns the blocks that are held.
func (h *Held) Blocks() media.BlockSet { return blockSet(h.Edges) }

// NewHolders describes a clip's holders.
func NewHolders(holders []media.Holding) []*Holder {
	return convert(holders, func(h media.Holding) *Holder { return &Holder{Device: uint32(h.Device), Edges: blockEdges(h.Blocks)} })
}

// ModelHolders undoes NewHolders.
func ModelHolders(holders []*Holder) []media.Holding {
	return convert(holders, func(h *Holder) media.Holding { return media.Holding{Device: int(h.Device), Blocks: blockSet(h.Edges)} })
}

// NewEdges describes ranges of bytes that are sorted and do not touch.
func NewEdges(bytes []admission.Range) (edges []int64) {
	for _, r := range bytes {
		edges = append(edges, int64(r.From), int64(r.To))
	}
	return edges
}

// ModelRanges undoes NewEdges.
func ModelRanges(edges []int64) (bytes []admission.Range) {
	for i := 0; i < len(edges); i += 2 {
		bytes = append(bytes, admission.Range{From: units.Bytes(edges[i]), To: units.Bytes(edges[i+1])})
	}
	return bytes
}

// NewRoute describes a list of nodes.
func NewRoute(nodes []int) []int32 { return convert(nodes, func(n int) int32 { return int32(n) }) }

// ModelRoute undoes NewRoute.
func ModelRoute(nodes []int32) []int { return convert(nodes, func(n int32) int { return int(n) }) }

// NewTransfers describes some transfers.
func NewTransfers(transfers []admission.Transfer, now units.Seconds) []*Transfer {
	return convert(transfers, func(t admission.Transfer) *Transfer {
		return &Transfer{
			From: int64(t.Bytes.From), To: int64(t.Bytes.To), Start: float64(t.Start - now), End: float64(t.End - now),
			Paths: convert(t.Paths, func(p admission.Path) *Path { return &Path{Nodes: NewRoute(p.Nodes), Rate: float64(p.Rate)} }),
			Feed:  newFeed(t.Feed, now),
		}
	})
}

// ModelTransfers undoes NewTransfers.
func ModelTransfers(transfers []*Transfer, now units.Seconds) []admission.Transfer {
	return convert(transfers, func(m *Transfer) admission.Transfer {
		t := admission.Transfer{
			Server: int(m.Paths[0].Nodes[0]), Bytes: admission.Range{From: units.Bytes(m.From), To: units.Bytes(m.To)},
			Start: now + units.Seconds(m.Start), End: now + units.Seconds(m.End), Feed: m.Feed.model(now),
		}
		for _, p := range m.Paths {
			t.Paths = append(t.Paths, admission.Path{Nodes: ModelRoute(p.Nodes), Rate: units.Rate(p.Rate)})
			t.Rate += units.Rate(p.Rate)
		}
		return t
	})
}

func newFeed(f *admission.Feed, now units.Seconds) *Feed {
	if f == nil {
		return nil
	}
	return &Feed{
		Ticket: int64(f.Ticket), From: int64(f.Bytes.From), To: int64(f.Bytes.To), Start: float64(f.Start - now), End: float64(f.End - now),
	}
}

func (f *Feed) model(now units.Seconds) *admission.Feed {
	if f == nil {
		return nil
	}
	return &admission.Feed{
		Ticket: admission.TicketID(f.Ticket), Bytes: admission.Range{From: units.Bytes(f.From), To: units.Bytes(f.To)},
		Start: now + units.Seconds(f.Start), End: now + units.Seconds(f.End),
	}
}

// NewBooking describes a ticket.
func NewBooking(ticket admission.Ticket, now units.Seconds) *Booking {
	return &Booking{
		Wait: float64(ticket.Wait), Transfers: NewTransfers(ticket.Transfers, now),
		Blame: convert(ticket.Blame, func(b admission.Blame) *Blame {
			return &Blame{From: int32(b.From), To: int32(b.To), Wait: float64(b.Wait)}
		}),
	}
}

// Ticket undoes NewBooking.
func (b *Booking) Ticket(id admission.TicketID, arrival, now units.Seconds) admission.Ticket {
	return admission.Ticket{
		ID: id, Arrival: arrival, Wait: units.Seconds(b.GetWait()), Transfers: ModelTransfers(b.GetTransfers(), now),
		Blame: convert(b.GetBlame(), func(b *Blame) admission.Blame {
			return admission.Blame{From: int(b.From), To: int(b.To), Wait: units.Seconds(b.Wait)}
		}),
	}
}

// Bytes returns the part of its clip that a chunk carries.
func (c *Chunk) Bytes() admission.Range {
	return admission.Range{From: units.Bytes(c.From), To: units.Bytes(c.To)}
}
