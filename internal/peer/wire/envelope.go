package wire

import "google.golang.org/protobuf/proto"

// Everyone is the address of a message to all the devices that its sender can reach.
const Everyone = -2

// Topic is a kind of control traffic, as the results count it.
type Topic string

// The topics.
const (
	Exchange  Topic = "exchange"  // what each cache holds, told to everyone
	Counts    Topic = "counts"    // what was requested, told to everyone
	Directory Topic = "directory" // what each cache holds, told to and asked of a clip's owner
	Admission Topic = "admission" // between viewers and the admission node
	Transfers Topic = "transfer"  // between viewers and their servers
)

// Topics lists them all.
func Topics() []Topic { return []Topic{Exchange, Counts, Directory, Admission, Transfers} }

// Body is a control message.
type Body interface {
	proto.Message
	wrap() isEnvelope_Body
	topic() Topic
	check(Bounds) bool
}

// Wrap puts a message in an envelope.
func Wrap(from, to int, body Body) *Envelope {
	return &Envelope{From: int32(from), To: int32(to), Body: body.wrap()}
}

// Open returns an envelope's message, or nil if it has none.
func (e *Envelope) Open() Body {
	switch body := e.Body.(type) {
	case *Envelope_Holdings:
		return body.Holdings
	case *Envelope_Requested:
		return body.Requested
	case *Envelope_Began:
		return body.Began
	case *Envelope_Lookup:
		return body.Lookup
	case *Envelope_Found:
		return body.Found
	case *Envelope_Claim:
		return body.Claim
	case *Envelope_Ruling:
		return body.Ruling
	case *Envelope_Order:
		return body.Order
	case *Envelope_Answer:
		return body.Answer
	case *Envelope_Ack:
		return body.Ack
	case *Envelope_Done:
		return body.Done
	case *Envelope_Keep:
		return body.Keep
	case *Envelope_Release:
		return body.Release
	case *Envelope_Lead:
		return body.Lead
	case *Envelope_Tally:
		return body.Tally
	case *Envelope_Versions:
		return body.Versions
	case *Envelope_Resend:
		return body.Resend
	}
	return nil
}

// Topic returns the kind of traffic that an envelope is.
func (e *Envelope) Topic() Topic { return e.Open().topic() }

func holdingsTopic(directory bool) Topic {
	if directory {
		return Directory
	}
	return Exchange
}

func (m *Resend) topic() Topic {
	if m.Holdings {
		return holdingsTopic(m.Directory)
	}
	return Counts
}

func (m *Holdings) topic() Topic { return holdingsTopic(m.Directory) }
func (m *Versions) topic() Topic { return holdingsTopic(m.Directory) }
func (*Requested) topic() Topic  { return Counts }
func (*Began) topic() Topic      { return Counts }
func (*Tally) topic() Topic      { return Counts }
func (*Lookup) topic() Topic     { return Directory }
func (*Found) topic() Topic      { return Directory }
func (*Claim) topic() Topic      { return Admission }
func (*Ruling) topic() Topic     { return Admission }
func (*Release) topic() Topic    { return Admission }
func (*Lead) topic() Topic       { return Admission }
func (*Order) topic() Topic      { return Transfers }
func (*Answer) topic() Topic     { return Transfers }
func (*Ack) topic() Topic        { return Transfers }
func (*Done) topic() Topic       { return Transfers }
func (*Keep) topic() Topic       { return Transfers }

func (m *Holdings) wrap() isEnvelope_Body  { return &Envelope_Holdings{m} }
func (m *Requested) wrap() isEnvelope_Body { return &Envelope_Requested{m} }
func (m *Began) wrap() isEnvelope_Body     { return &Envelope_Began{m} }
func (m *Lookup) wrap() isEnvelope_Body    { return &Envelope_Lookup{m} }
func (m *Found) wrap() isEnvelope_Body     { return &Envelope_Found{m} }
func (m *Claim) wrap() isEnvelope_Body     { return &Envelope_Claim{m} }
func (m *Ruling) wrap() isEnvelope_Body    { return &Envelope_Ruling{m} }
func (m *Order) wrap() isEnvelope_Body     { return &Envelope_Order{m} }
func (m *Answer) wrap() isEnvelope_Body    { return &Envelope_Answer{m} }
func (m *Ack) wrap() isEnvelope_Body       { return &Envelope_Ack{m} }
func (m *Done) wrap() isEnvelope_Body      { return &Envelope_Done{m} }
func (m *Keep) wrap() isEnvelope_Body      { return &Envelope_Keep{m} }
func (m *Release) wrap() isEnvelope_Body   { return &Envelope_Release{m} }
func (m *Lead) wrap() isEnvelope_Body      { return &Envelope_Lead{m} }
func (m *Tally) wrap() isEnvelope_Body     { return &Envelope_Tally{m} }
func (m *Versions) wrap() isEnvelope_Body  { return &Envelope_Versions{m} }
func (m *Resend) wrap() isEnvelope_Body    { return &Envelope_Resend{m} }
