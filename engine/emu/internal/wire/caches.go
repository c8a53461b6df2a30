package wire

import (
	"math"

	"homenet/admission"
	"homenet/media"
)

// Held is all that a device now holds of one clip, which may be nothing.
type Held struct {
	Clip   media.ClipID
	Blocks media.BlockSet
}

func (c *coder) held(clips *[]Held) {
	list(c, clips, func(h *Held) {
		c.clip(&h.Clip)
		c.blocks(&h.Blocks, h.Clip)
	})
}

// Holdings tells everyone of changes to the sender's cache.
type Holdings struct{ Clips []Held }

func (*Holdings) kind() kind      { return kind{Exchange, 0} }
func (m *Holdings) code(c *coder) { c.held(&m.Clips) }

// Requested tells everyone that the sender's viewer has played a clip.
type Requested struct{ Clip media.ClipID }

func (*Requested) kind() kind      { return kind{Counts, 0} }
func (m *Requested) code(c *coder) { c.clip(&m.Clip) }

// Count is how often a clip has been requested.
type Count struct {
	Clip     media.ClipID
	Requests int64
}

// Tally lets devices that were cut off catch up with the sender's counts.
type Tally struct{ Counts []Count }

func (*Tally) kind() kind { return kind{Counts, 1} }
func (m *Tally) code(c *coder) {
	list(c, &m.Counts, func(n *Count) {
		c.clip(&n.Clip)
		integer(c, &n.Requests, 0, math.MaxInt64/2, "count")
	})
}

// Register tells the owner of some clips what the sender holds of them.
type Register struct{ Clips []Held }

func (*Register) kind() kind      { return kind{Directory, 0} }
func (m *Register) code(c *coder) { c.held(&m.Clips) }

// Lookup asks a clip's owner who holds it.
type Lookup struct {
	ID   admission.TicketID
	Clip media.ClipID
}

func (*Lookup) kind() kind { return kind{Directory, 1} }
func (m *Lookup) code(c *coder) {
	c.id(&m.ID)
	c.clip(&m.Clip)
}

// Found answers a Lookup.
type Found struct {
	Lookup
	Holders []media.Holding
}

func (*Found) kind() kind { return kind{Directory, 2} }
func (m *Found) code(c *coder) {
	m.Lookup.code(c)
	c.holders(&m.Holders, m.Clip)
}
