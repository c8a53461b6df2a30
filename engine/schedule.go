package engine

import (
	"math"

	"homenet/units"
)

// Schedule is the events still to come, in order.
type Schedule []Event

// Take removes and returns the next event.
func (s *Schedule) Take() Event {
	next := (*s)[0]
	*s = (*s)[1:]
	return next
}

// NextTime returns the time of the next event, or infinity if there is none.
func (s Schedule) NextTime() units.Seconds {
	if len(s) == 0 {
		return units.Seconds(math.Inf(1))
	}
	return s[0].Time
}

// DueAtStart reports whether the next event comes before a round's first request.
func (s Schedule) DueAtStart(round int) bool {
	return len(s) > 0 && !(Event{Round: round}).Before(s[0])
}

// DueIn reports whether the next event belongs to a round.
func (s Schedule) DueIn(round int) bool { return len(s) > 0 && s[0].Round == round }
