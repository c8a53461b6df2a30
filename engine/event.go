package engine

import (
	"errors"
	"fmt"

	"homenet/linkmodel"
	"homenet/units"
)

// EventKind says what an Event does.
type EventKind string

// The kinds of event.
const (
	// Leave takes Device out of the home, with its links. It keeps its cache.
	Leave EventKind = "leave"
	// Return brings Device back.
	Return EventKind = "return"
	// LinkRate sets the link from Device to To to Rate; 0 breaks it. From
	// linkmodel.Origin to the gateway, it sets the broadband line.
	LinkRate EventKind = "link"
	// Private sets the size of Device's private space.
	Private EventKind = "private"
	// AdmissionFails ends admission on its node, which stays in the home.
	AdmissionFails EventKind = "admission-fails"
)

// Event is a change to the home during a run. One that comes after the last
// stream of its round takes place once that round's caches have settled.
type Event struct {
	Round int           // 0 in a timed trace
	Time  units.Seconds // since the round, or the trace, began
	Kind  EventKind

	Device, To int
	Rate       units.Rate
	Size       units.Bytes
}

// Before reports whether e comes earlier than other.
func (e Event) Before(other Event) bool {
	return e.Round < other.Round || e.Round == other.Round && e.Time < other.Time
}

// Check reports why the event cannot take place in a home, under rounds or a timed trace.
func (e Event) Check(s *Setup, timed bool) error {
	switch {
	case e.Round < 0 || !(e.Time >= 0):
		return errors.New("its round and time must not be negative")
	case timed && e.Round > 0:
		return errors.New("a timed trace has no rounds; give a time")
	}
	switch e.Kind {
	case AdmissionFails:
		return nil
	case LinkRate:
		line := e.Device == linkmodel.Origin && e.To == s.Network.Gateway
		if !line && (!s.has(e.Device) || !s.has(e.To) || e.Device == e.To) {
			return errors.New("a link joins two different devices, or the origin to the gateway")
		}
		if !(e.Rate >= 0) || e.Rate.IsUnlimited() && !line {
			return errors.New("a wireless link needs a finite rate, 0 or more")
		}
		return nil
	case Leave, Return, Private:
		if !s.has(e.Device) {
			return errors.New("the home has no such device")
		}
		if total := s.Storage[e.Device].Total; e.Size < 0 || e.Size > total {
			return fmt.Errorf("the private space must be within the device's storage of %v", total)
		}
		return nil
	}
	return fmt.Errorf("unknown kind %q", e.Kind)
}

func (e Event) describe(s *Setup) string {
	switch {
	case e.Kind == Leave:
		return fmt.Sprintf("device %s leaves", s.Name(e.Device))
	case e.Kind == Return:
		return fmt.Sprintf("device %s returns", s.Name(e.Device))
	case e.Kind == Private:
		return fmt.Sprintf("the private space of device %s becomes %v", s.Name(e.Device), e.Size)
	case e.Kind == AdmissionFails:
		return "the admission node fails"
	case e.Rate == 0:
		return fmt.Sprintf("link %s → %s breaks", s.Name(e.Device), s.Name(e.To))
	}
	return fmt.Sprintf("link %s → %s becomes %v", s.Name(e.Device), s.Name(e.To), e.Rate)
}
