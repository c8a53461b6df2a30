package wire

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"homenet/linkmodel"
	"homenet/media"
)

// Bounds is what the numbers in a message are checked against. After that they
// are safe to use as indices.
type Bounds struct {
	Devices int
	Catalog *media.Catalog
}

// ReadEnvelope reads and checks the body of a control frame.
func (b Bounds) ReadEnvelope(frame []byte) (*Envelope, error) {
	e := &Envelope{}
	if err := proto.Unmarshal(frame, e); err != nil {
		return nil, err
	}
	body := e.Open()
	if body == nil {
		return nil, errors.New("an envelope is empty")
	}
	addressed := b.node(e.From) && (b.node(e.To) || e.To == Everyone)
	if e.From == linkmodel.Origin || e.To == linkmodel.Origin {
		// The origin has no place among the devices, so it talks to one at a time, and only of transfers.
		addressed = addressed && body.topic() == Transfers && e.To != Everyone
	}
	if !addressed || !body.check(b) {
		return nil, fmt.Errorf("a %s message is out of bounds", proto.MessageName(body).Name())
	}
	return e, nil
}

// ReadChunk reads and checks the body of a video frame.
func (b Bounds) ReadChunk(frame []byte) (*Chunk, error) {
	c := &Chunk{}
	if err := proto.Unmarshal(frame, c); err != nil {
		return nil, err
	}
	inStripe := c.StripeEnd == 0 || b.bytes(c.Clip, c.To-1, c.StripeEnd)
	if !b.route(c.Route) || !b.bytes(c.Clip, c.From, c.To) || !inStripe || !finite(c.Slack) || !quantity(c.Span) || len(c.Body) > MaxChunk {
		return nil, errors.New("a chunk is out of bounds")
	}
	return c, nil
}

// ReadPulse reads and checks the body of a heartbeat's frame.
func (b Bounds) ReadPulse(frame []byte) (*Pulse, error) {
	p := &Pulse{}
	if err := proto.Unmarshal(frame, p); err != nil {
		return nil, err
	}
	if !all(p.Reports, b.report) {
		return nil, errors.New("a report is out of bounds")
	}
	return p, nil
}

func (b Bounds) report(r *Report) bool {
	// Only the broadband line can be unlimited.
	rate := func(x float64) bool { return quantity(x) || r.Node == linkmodel.Origin && x > 0 }
	return b.node(r.Node) && all(r.Neighbours, b.node) && all(r.Rates, rate) &&
		len(r.Neighbours) <= b.Devices && len(r.Rates) == len(r.Neighbours) && len(r.Heard) == len(r.Neighbours)
}

func all[T any](items []T, ok func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !ok(item) })
}

func finite(x float64) bool   { return math.Abs(x) <= math.MaxFloat64 }
func quantity(x float64) bool { return x >= 0 && finite(x) }

func (b Bounds) device(n uint32) bool { return n < uint32(b.Devices) }
func (b Bounds) node(n int32) bool    { return n >= linkmodel.Origin && int(n) < b.Devices }
func (b Bounds) clip(n uint32) bool   { return n < uint32(b.Catalog.Len()) }

// rising reports whether some edges make a set within 0 and end.
func rising[T uint32 | int64](edges []T, end T) bool {
	for i, edge := range edges {
		if edge < 0 || edge > end || i > 0 && edge <= edges[i-1] {
			return false
		}
	}
	return len(edges)%2 == 0
}

func (b Bounds) blocks(clip uint32, edges ...uint32) bool {
	return b.clip(clip) && rising(edges, uint32(b.Catalog.Blocks(media.ClipID(clip))))
}

func (b Bounds) bytes(clip uint32, edges ...int64) bool {
	return b.clip(clip) && rising(edges, int64(b.Catalog.Clip(media.ClipID(clip)).Size()))
}

func (b Bounds) held(h *Held) bool { return h != nil && b.blocks(h.Clip, h.Edges...) }

func (b Bounds) holders(clip uint32, holders []*Holder) bool {
	for i, h := range holders {
		if !b.device(h.Device) || !b.blocks(clip, h.Edges...) || i > 0 && h.Device <= holders[i-1].Device {
			return false
		}
	}
	return b.clip(clip)
}

// route wants a server, any relays and a viewer, each once.
func (b Bounds) route(nodes []int32) bool {
	for i, n := range nodes {
		if !b.node(n) || i > 0 && n == linkmodel.Origin || slices.Contains(nodes[:i], n) {
			return false
		}
	}
	return len(nodes) >= 2
}

// path is route, but a merged transfer starts at a device, which may be its viewer too.
func (b Bounds) path(nodes []int32, merged bool) bool {
	if !merged {
		return b.route(nodes)
	}
	return len(nodes) > 0 && b.device(uint32(nodes[0])) && (len(nodes) == 1 || b.route(nodes))
}

func (b Bounds) feed(clip uint32, f *Feed) bool {
	return b.bytes(clip, f.From, f.To) && finite(f.Start) && finite(f.End) && f.Start <= f.End
}

func (b Bounds) transfers(clip uint32, transfers []*Transfer) bool {
	for i, t := range transfers {
		inOrder := i == 0 || t.From >= transfers[i-1].To
		if !inOrder || !b.bytes(clip, t.From, t.To) || !finite(t.Start) || !finite(t.End) || t.Start > t.End || len(t.Paths) == 0 {
			return false
		}
		if t.Feed != nil && !b.feed(clip, t.Feed) {
			return false
		}
		for _, p := range t.Paths {
			if !b.path(p.Nodes, t.Feed != nil) || p.Nodes[0] != t.Paths[0].Nodes[0] || !quantity(p.Rate) || p.Rate == 0 {
				return false
			}
		}
	}
	return b.clip(clip)
}

func (b Bounds) booking(clip uint32, booking *Booking) bool {
	blame := func(link *Blame) bool { return b.node(link.From) && b.device(uint32(link.To)) && quantity(link.Wait) }
	return quantity(booking.GetWait()) && b.transfers(clip, booking.GetTransfers()) && all(booking.GetBlame(), blame)
}

func (m *Requested) check(b Bounds) bool {
	return b.blocks(m.Clip, m.FirstBlock, m.EndBlock) && m.Round <= math.MaxInt32 && quantity(m.Time)
}

func (m *Began) check(b Bounds) bool { return b.clip(m.Clip) && quantity(m.Seek) && quantity(m.Time) }

func (m *Tally) check(b Bounds) bool {
	count := func(n int64) bool { return n >= 0 && n <= math.MaxInt64/2 }
	return all(m.Clips, b.clip) && all(m.Counts, count) && len(m.Counts) == len(m.Clips) && len(m.Versions) <= b.Devices
}

func (m *Claim) check(b Bounds) bool {
	return b.blocks(m.Clip, 0, m.EndBlock) && b.holders(m.Clip, m.Holders) && b.bytes(m.Clip, m.Missing...) &&
		all([]float64{m.Age, m.Waited, m.Seek, m.Buffer, m.Patience}, quantity) && m.Seek < float64(b.Catalog.Clip(media.ClipID(m.Clip)).Length) &&
		m.Number >= 0 && b.booking(m.Clip, m.Booking)
}

func (m *Ruling) check(b Bounds) bool {
	return Ruling_Outcome_name[int32(m.Outcome)] != "" && m.Number >= 0 && b.booking(m.Clip, m.Booking)
}

func (m *Holdings) check(b Bounds) bool {
	return Holdings_Kind_name[int32(m.Kind)] != "" && all(m.Clips, b.held)
}
func (m *Lookup) check(b Bounds) bool { return b.clip(m.Clip) }
func (m *Found) check(b Bounds) bool  { return b.holders(m.Clip, m.Holders) }
func (m *Lead) check(b Bounds) bool   { return b.device(m.Leader) }
func (m *Order) check(b Bounds) bool {
	return b.transfers(m.Clip, m.Transfers) && b.transfers(m.Clip, m.Fetches)
}
func (m *Answer) check(b Bounds) bool {
	return (m.Refusal == nil || b.held(m.Refusal)) && Answer_Unmerged_name[int32(m.Unmerged)] != ""
}
func (m *Ack) check(Bounds) bool    { return m.Received >= 0 }
func (m *Done) check(b Bounds) bool { return b.clip(m.Clip) }
func (m *Keep) check(b Bounds) bool { return b.held(m.Blocks) }
func (*Release) check(Bounds) bool  { return true }
func (*Versions) check(Bounds) bool { return true }
func (*Resend) check(Bounds) bool   { return true }
