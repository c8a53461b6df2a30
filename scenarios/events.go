package scenarios

import (
	"cmp"
	"math"
	"slices"

	"homenet/engine"
	"homenet/scenarios/internal/people"
	"homenet/units"
)

// MaxEvents is the most events that may take place in a run, counting each repeat.
const MaxEvents = 200_000

// scheduleEvents gives the engines the scenario's events, in the order in which they take place.
func (e *Experiment) scheduleEvents() (err error) {
	late, last := 0, e.Workload.Requests[len(e.Workload.Requests)-1]
	for _, named := range e.Scenario.Events {
		if named.Every > 0 && !e.Workload.Timed {
			return named.at.errorf("event: every needs a timed workload, such as --workload household or a log with times, and this one has rounds")
		}
		if _, err := e.resolve(named); err != nil {
			return named.at.errorf("event: %w", err)
		}
		if named.Round > int(last.Round) {
			late++
		}
	}
	if late > 0 {
		e.notef("%d of the events come after the last round, %d, and do not take place.", late, last.Round)
	}
	e.Setup.Events, err = e.eventsUntil(e.endOfViewing())
	return err
}

// endOfViewing returns when the last viewer of a timed workload finishes, if nobody waits.
func (e *Experiment) endOfViewing() (end units.Seconds) {
	for _, r := range e.Workload.Requests {
		length := e.clips[r.Clip].Length
		end = max(end, r.Time+min(length*units.Seconds(cmp.Or(r.Watch, 1)), length-r.Seek))
	}
	return end
}

// eventsUntil returns the events in order, with their repeats up to some time.
func (e *Experiment) eventsUntil(end units.Seconds) (events []engine.Event, err error) {
	for _, named := range e.Scenario.Events {
		event, err := e.locate(named)
		if err != nil {
			return nil, named.at.errorf("event: %w", err)
		}
		events = append(events, event)
		for repeat := units.Seconds(1); named.Every > 0 && named.Time+repeat*named.Every <= end; repeat++ {
			if len(events) >= MaxEvents {
				return nil, named.at.errorf("event: every %v for %v makes more than the limit of %d events in all", named.Every, end, MaxEvents)
			}
			event.Time = named.Time + repeat*named.Every
			events = append(events, event)
		}
	}
	slices.SortStableFunc(events, func(a, b engine.Event) int {
		return cmp.Or(a.Round-b.Round, cmp.Compare(a.Time, b.Time))
	})
	return events, nil
}

// absences returns the times for which some events keep each device out of the home.
func absences(events []engine.Event) map[int][]people.Absence {
	never := units.Seconds(math.Inf(1))
	out := map[int][]people.Absence{}
	for _, event := range events {
		times := out[event.Device]
		isOut := len(times) > 0 && times[len(times)-1].To == never
		switch {
		case event.Kind == engine.Leave && !isOut:
			out[event.Device] = append(times, people.Absence{From: event.Time, To: never})
		case event.Kind == engine.Return && isOut:
			times[len(times)-1].To = event.Time
		}
	}
	return out
}

// resolve finds the devices that an event names, and checks it.
func (e *Experiment) resolve(named Event) (engine.Event, error) {
	event, err := e.locate(named)
	if err != nil {
		return event, err
	}
	return event, event.Check(e.Setup, e.Workload.Timed)
}

// locate finds the devices that an event names.
func (e *Experiment) locate(named Event) (event engine.Event, err error) {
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
	return event, err
}
