package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"homenet/linkmodel"
	"homenet/media"
)

// Bounds is what the numbers in a message are checked against.
type Bounds struct {
	Devices int
	Catalog *media.Catalog
}

// coder writes values to data or reads them from it. A message lists its fields
// once for both directions, so the two cannot drift apart. After an error every
// value read is the least allowed, and so safe to use as an index.
type coder struct {
	Bounds
	reading bool
	data    []byte
	err     error
}

var errShort = errors.New("the message is cut off")

func (c *coder) require(ok bool, what string) {
	if c.reading && !ok && c.err == nil {
		c.err = fmt.Errorf("the message has a bad %s", what)
	}
}

func (c *coder) finish() error {
	c.require(len(c.data) == 0, "length")
	return c.err
}

// integer codes a number from least to most.
func integer[T ~int | ~int32 | ~int64](c *coder, v *T, least, most T, what string) {
	if !c.reading {
		c.data = binary.AppendUvarint(c.data, uint64(*v-least))
		return
	}
	above, size := binary.Uvarint(c.data)
	if size <= 0 && c.err == nil {
		c.err = errShort
	}
	c.require(least <= most && above <= uint64(most-least), what)
	if *v = least; c.err == nil {
		*v, c.data = least+T(above), c.data[size:]
	}
}

// quantity codes a finite number that is not negative.
func quantity[T ~float64](c *coder, v *T, what string) {
	switch {
	case !c.reading:
		c.data = binary.LittleEndian.AppendUint64(c.data, math.Float64bits(float64(*v)))
	case c.err != nil:
	case len(c.data) < 8:
		c.err = errShort
	default:
		*v, c.data = T(math.Float64frombits(binary.LittleEndian.Uint64(c.data))), c.data[8:]
		c.require(*v >= 0 && *v <= math.MaxFloat64, what)
	}
}

// list codes a slice. It grows as items are read, so a false length costs no memory.
func list[S ~[]T, T any](c *coder, items *S, each func(*T)) {
	count := len(*items)
	integer(c, &count, 0, MaxControl, "count")
	for i := 0; i < count && c.err == nil; i++ {
		if c.reading {
			*items = append(*items, *new(T))
		}
		each(&(*items)[i])
	}
}

func (c *coder) flag(v *bool) {
	bit := 0
	if *v {
		bit = 1
	}
	if integer(c, &bit, 0, 1, "flag"); c.reading {
		*v = bit == 1
	}
}

func (c *coder) device(v *int) { integer(c, v, 0, c.Devices-1, "device") }

func (c *coder) node(v *int) { integer(c, v, linkmodel.Origin, c.Devices-1, "node") }

func (c *coder) clip(v *media.ClipID) { integer(c, v, 0, media.ClipID(c.Catalog.Len()-1), "clip") }

func (c *coder) blocks(set *media.BlockSet, clip media.ClipID) {
	next, end := 0, c.Catalog.Blocks(clip)
	list(c, set, func(s *media.Span) {
		integer(c, &s.From, next, end-1, "block")
		integer(c, &s.To, s.From+1, end, "block")
		next = s.To + 1
	})
}

func (c *coder) holders(holders *[]media.Holding, clip media.ClipID) {
	next := 0
	list(c, holders, func(h *media.Holding) {
		integer(c, &h.Device, next, c.Devices-1, "holder")
		c.blocks(&h.Blocks, clip)
		next = h.Device + 1
	})
}

// route codes a server, any relays and a viewer.
func (c *coder) route(nodes *[]int) {
	var seen [linkmodel.MaxDevices + 1]bool
	first := true
	list(c, nodes, func(n *int) {
		c.node(n)
		c.require(!seen[*n-linkmodel.Origin] && (first || *n != linkmodel.Origin), "route")
		seen[*n-linkmodel.Origin], first = true, false
	})
	c.require(len(*nodes) >= 2, "route")
}
