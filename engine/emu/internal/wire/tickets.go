package wire

import (
	"math"

	"homenet/admission"
	"homenet/media"
	"homenet/units"
)

// Admit asks the admission node to book a request. The answer is a Verdict.
type Admit struct{ admission.Request }

func (*Admit) kind() kind { return kind{Admission, 0} }
func (m *Admit) code(c *coder) {
	c.id(&m.ID)
	c.device(&m.Viewer)
	c.clip(&m.Clip)
	integer(c, &m.Blocks, 1, c.Catalog.Blocks(m.Clip), "block")
	c.holders(&m.Holders, m.Clip)
	quantity(c, &m.Arrival, "time")
	quantity(c, &m.Now, "time")
	c.require(m.Arrival <= m.Now, "time")
	var next units.Bytes
	list(c, &m.Missing, func(r *admission.Range) {
		c.bytes(r, next, m.Clip)
		next = r.To
	})
	quantity(c, &m.Waited, "wait")
}

// Booking is a ticket and the clip that it is for.
type Booking struct {
	Clip media.ClipID
	admission.Ticket
}

func (b *Booking) code(c *coder) {
	c.clip(&b.Clip)
	c.id(&b.ID)
	quantity(c, &b.Arrival, "time")
	quantity(c, &b.Wait, "wait")
	c.transfers(&b.Transfers, b.Clip)
	list(c, &b.Blame, func(blame *admission.Blame) {
		c.node(&blame.From)
		c.device(&blame.To)
		quantity(c, &blame.Wait, "wait")
	})
}

// Restore asks the admission node to book what is left of a ticket after the
// home has changed. The answer is a Verdict without transfers.
type Restore struct{ Booking }

func (*Restore) kind() kind { return kind{Admission, 1} }

// Verdict is the admission node's answer.
type Verdict struct {
	Booking
	Booked bool
}

func (*Verdict) kind() kind { return kind{Admission, 2} }
func (m *Verdict) code(c *coder) {
	m.Booking.code(c)
	c.flag(&m.Booked)
}

// Release gives up a ticket.
type Release struct{ ID admission.TicketID }

func (*Release) kind() kind      { return kind{Admission, 3} }
func (m *Release) code(c *coder) { c.id(&m.ID) }

// Attempt names one of the tickets that a request has had.
type Attempt struct {
	ID     admission.TicketID
	Number int
}

func (a *Attempt) code(c *coder) {
	c.id(&a.ID)
	integer(c, &a.Number, 0, math.MaxInt32, "attempt")
}

// Order asks a server for its transfers of a ticket. The answer is an Answer.
type Order struct {
	Attempt
	Clip      media.ClipID
	Transfers []admission.Transfer
}

func (*Order) kind() kind { return kind{Transfer, 0} }
func (m *Order) code(c *coder) {
	m.Attempt.code(c)
	c.clip(&m.Clip)
	c.transfers(&m.Transfers, m.Clip)
}

// Answer says whether a server will send what was ordered.
type Answer struct {
	Attempt
	Accepted bool
}

func (*Answer) kind() kind { return kind{Transfer, 1} }
func (m *Answer) code(c *coder) {
	m.Attempt.code(c)
	c.flag(&m.Accepted)
}

// Done ends a server's part in a request.
type Done struct {
	ID     admission.TicketID
	Clip   media.ClipID
	Served bool // the request was played, with bytes from this server
}

func (*Done) kind() kind { return kind{Transfer, 2} }
func (m *Done) code(c *coder) {
	c.id(&m.ID)
	c.clip(&m.Clip)
	c.flag(&m.Served)
}

func (c *coder) id(id *admission.TicketID) { integer(c, id, 0, math.MaxInt64, "ticket") }

func (c *coder) bytes(r *admission.Range, least units.Bytes, clip media.ClipID) {
	size := c.Catalog.Clip(clip).Size()
	integer(c, &r.From, least, size-1, "range")
	integer(c, &r.To, r.From+1, size, "range")
}

func (c *coder) transfers(transfers *[]admission.Transfer, clip media.ClipID) {
	var next units.Bytes
	list(c, transfers, func(t *admission.Transfer) {
		c.node(&t.Server)
		c.bytes(&t.Bytes, next, clip)
		next = t.Bytes.To
		quantity(c, &t.Start, "time")
		quantity(c, &t.End, "time")
		quantity(c, &t.Rate, "rate")
		list(c, &t.Paths, func(p *admission.Path) {
			c.route(&p.Nodes)
			quantity(c, &p.Rate, "rate")
			c.require(c.err == nil && p.Rate > 0 && p.Nodes[0] == t.Server, "path")
		})
		c.require(t.Start <= t.End && len(t.Paths) > 0, "transfer")
	})
}
