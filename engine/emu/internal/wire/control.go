package wire

import (
	"fmt"
	"math"
	"reflect"

	"homenet/linkmodel"
)

// Protocol names one kind of stream.
type Protocol string

// The protocols. All but Video carry control messages in Envelopes.
const (
	Exchange  Protocol = "exchange"  // what each cache holds, told to everyone
	Counts    Protocol = "counts"    // what was requested, told to everyone
	Directory Protocol = "directory" // what each cache holds, told to and asked of a clip's owner
	Admission Protocol = "admission" // between viewers and the admission node
	Transfer  Protocol = "transfer"  // between viewers and their servers
	Video     Protocol = "video"
)

// ControlProtocols lists every protocol but Video.
func ControlProtocols() []Protocol {
	return []Protocol{Exchange, Counts, Directory, Admission, Transfer}
}

// ID returns the protocol's versioned libp2p id.
func (p Protocol) ID() string { return "/homenet/" + string(p) + "/1.0.0" }

// Everyone is the address of a message to all the devices that its sender can reach.
const Everyone = -2

// Envelope is a control message on its way, hop by hop, between two nodes.
type Envelope struct {
	From, To int
	Message  Message
}

// Message is a pointer to one of this package's message types.
type Message interface {
	kind() kind
	code(*coder)
}

type kind struct {
	protocol Protocol
	tag      int
}

// Protocol returns the protocol that carries the envelope.
func (e Envelope) Protocol() Protocol { return e.Message.kind().protocol }

func blank(k kind) Message {
	for _, m := range [...]Message{
		(*Holdings)(nil), (*Requested)(nil), (*Tally)(nil), (*Register)(nil), (*Lookup)(nil), (*Found)(nil),
		(*Admit)(nil), (*Restore)(nil), (*Verdict)(nil), (*Release)(nil), (*Order)(nil), (*Answer)(nil), (*Done)(nil),
	} {
		if m.kind() == k {
			return reflect.New(reflect.TypeOf(m).Elem()).Interface().(Message)
		}
	}
	return nil
}

// Encode returns an envelope's frame.
func (b Bounds) Encode(e Envelope) ([]byte, error) {
	c := coder{Bounds: b, data: make([]byte, 0, 64)}
	tag := e.Message.kind().tag
	c.address(&e, &tag)
	e.Message.code(&c)
	if len(c.data) > MaxControl {
		return nil, fmt.Errorf("a %s message of %d bytes is over the limit of %d; use longer blocks", e.Protocol(), len(c.data), MaxControl)
	}
	return AppendFrame(nil, c.data), nil
}

// Decode reads the body of a frame that came on a stream of the given protocol.
func (b Bounds) Decode(protocol Protocol, body []byte) (e Envelope, err error) {
	c := coder{Bounds: b, reading: true, data: body}
	k := kind{protocol: protocol}
	c.address(&e, &k.tag)
	e.Message = blank(k)
	c.require(e.Message != nil, "kind")
	c.require((e.To == Everyone) == (protocol == Exchange || protocol == Counts), "address")
	c.require(e.From >= 0 || protocol == Transfer, "sender")
	c.require(e.To != linkmodel.Origin || protocol == Transfer, "address")
	if c.err == nil {
		e.Message.code(&c)
	}
	return e, c.finish()
}

func (c *coder) address(e *Envelope, tag *int) {
	c.node(&e.From)
	integer(c, &e.To, Everyone, c.Devices-1, "address")
	integer(c, tag, 0, math.MaxInt8, "kind")
}
