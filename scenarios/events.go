package scenarios

import (
	"cmp"
	"slices"

	"homenet/engine"
)

// scheduleEvents gives the engines the scenario's events, in the order in which they take place.
func (e *Experiment) scheduleEvents() error {
	late, last := 0, e.Workload.Requests[len(e.Workload.Requests)-1]
	for _, named := range e.Scenario.Events {
		event, err := e.resolve(named)
		if err != nil {
			return named.at.errorf("event: %w", err)
		}
		if event.Round > int(last.Round) {
			late++
		}
		e.Setup.Events = append(e.Setup.Events, event)
	}
	slices.SortStableFunc(e.Setup.Events, func(a, b engine.Event) int {
		return cmp.Or(a.Round-b.Round, cmp.Compare(a.Time, b.Time))
	})
	if late > 0 {
		e.notef("%d of the events come after the last round, %d, and do not take place.", late, last.Round)
	}
	return nil
}

// resolve finds the devices that an event names, and checks it.
func (e *Experiment) resolve(named Event) (event engine.Event, err error) {
	event = engine.Event{Round: named.Round, Time: named.Time, Kind: named.Kind, Rate: named.Rate, Size: named.Size}
	switch named.Kind {
	case engine.AdmissionFails:
	case engine.LinkRate:
		var link Link
		link, err = e.link(named.From, named.To)
		event.Device, event.To = link.From, link.To
	default:
		event.Device, err = e.find(named.Device)
	}
	if err != nil {
		return event, err
	}
	return event, event.Check(e.Setup, e.Workload.Timed)
}
