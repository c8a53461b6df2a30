package core

import (
	"homenet/admission"
	"homenet/engine"
	"homenet/internal/peer/wire"
	"homenet/media"
	"homenet/units"
)

// Effect is something that a peer wants done. It is one of the types below.
type Effect interface{ isEffect() }

// Send writes a control message to some neighbours.
type Send struct {
	To       []int
	Envelope *wire.Envelope
}

// Serve fills a chunk's body from the store, and sends it over the first link of its route.
// A route of one node leads to this peer's own viewer.
type Serve struct {
	Chunk  *wire.Chunk
	Inflow Inflow // if set, the body is in the delay buffer
}

// Unbuffer lets the delay buffer drop what comes before a byte of an inflow, which may be AllBytes.
type Unbuffer struct {
	Inflow Inflow
	Before units.Bytes
}

// Withdraw drops the chunks of one attempt that still wait for a link here.
type Withdraw struct {
	Ticket  admission.TicketID
	Attempt uint32
}

// Cache says what the device now holds of a clip. The store keeps those blocks and no others.
type Cache struct {
	Clip   media.ClipID
	Blocks media.BlockSet
}

// SetAlarm asks for a call of Ring. Alarms for one time ring in the order in which they were set.
type SetAlarm struct {
	At    units.Seconds
	Alarm Alarm
}

// Changed says that a stream has been given a ticket, has been refused one, or has ended.
type Changed struct{ Ticket admission.TicketID }

// Fetched says that a want has ended, and what it brought. The Cache effects for its blocks come first.
type Fetched struct {
	Ticket admission.TicketID
	Stream engine.Viewing
}

func (Fetched) isEffect()  {}
func (Send) isEffect()     {}
func (Serve) isEffect()    {}
func (Unbuffer) isEffect() {}
func (Withdraw) isEffect() {}
func (Cache) isEffect()    {}
func (SetAlarm) isEffect() {}
func (Changed) isEffect()  {}

// Alarm says what a peer wants to be woken for. One that is no longer needed does nothing.
type Alarm struct {
	Kind   AlarmKind
	Ticket admission.TicketID
	Serial uint32
}

// AlarmKind is the reason for an Alarm.
type AlarmKind string

// The kinds of alarm.
const (
	NextStep    AlarmKind = "next step"   // after a change in the home
	NextRuling  AlarmKind = "next ruling" // the admission node answers one claim at a time
	NextChunk   AlarmKind = "next chunk"
	GiveUp      AlarmKind = "give up"    // a viewer that nobody serves has stalled long enough
	PlayedOut   AlarmKind = "played out" // a viewer has played the last block from its own cache
	NextWant    AlarmKind = "next want"
	ViewerStops AlarmKind = "viewer stops"
	CheckUp     AlarmKind = "check-up"
)
