package scenarios

import (
	"strings"

	"homenet/engine"
	"homenet/scenarios/internal/value"
	"homenet/scenarios/internal/yamltree"
)

// commonFields returns the keys that every event may have, the round first.
func (e *Event) commonFields() []yamltree.Field {
	return []yamltree.Field{
		{Key: "round", Value: value.Optional(&e.Round, value.Whole(&e.Round, 0, 1e9))},
		{Key: "time", Value: value.Optional(&e.Time, value.Duration(&e.Time, 0))},
		{Key: "every", Value: value.Optional(&e.Every, value.Duration(&e.Every, 0.001))},
		{Key: "kind", Value: e.kindValue()},
	}
}

func (e *Event) kindValue() value.Value {
	return value.Choice(&e.Kind, engine.Leave, engine.Return, engine.LinkRate, engine.Private, engine.AdmissionFails)
}

// fields returns the further keys that an event of its kind must have.
func (e *Event) fields() []yamltree.Field {
	device := yamltree.Field{Key: "device", Value: value.Name(&e.Device)}
	switch e.Kind {
	case engine.Leave, engine.Return:
		return []yamltree.Field{device}
	case engine.Private:
		return []yamltree.Field{device, {Key: "size", Value: value.Size(&e.Size)}}
	case engine.LinkRate:
		return []yamltree.Field{
			{Key: "from", Value: value.Name(&e.From)},
			{Key: "to", Value: value.Name(&e.To)},
			{Key: "rate", Value: value.LineRate(&e.Rate)},
		}
	}
	return nil
}

func (l loader) readEvents(list *yamltree.Node) error {
	return list.Each(func(n *yamltree.Node) error {
		event, err := readEvent(n)
		if err != nil {
			return err
		}
		if !saysWhen(n) {
			return n.Errorf("an event needs a round or a time")
		}
		l.Events = append(l.Events, event)
		return nil
	})
}

func saysWhen(event *yamltree.Node) bool {
	return event.Find("round") != nil || event.Find("time") != nil || event.Find("every") != nil
}

// readEvent reads the kind first, since that decides the other keys.
func readEvent(n *yamltree.Node) (Event, error) {
	e := Event{at: placeOf(n)}
	kind := n.Find("kind")
	if kind == nil {
		return e, n.Errorf("an event needs a kind (%s), as in {kind: leave, device: tv}", strings.Join(e.kindValue().Choices, ", "))
	}
	if err := kind.Read("kind", e.kindValue()); err != nil {
		return e, err
	}
	what := "an event of kind " + string(e.Kind)
	if err := n.ReadFields(what, append(e.commonFields(), e.fields()...)); err != nil {
		return e, err
	}
	return e, n.Require(what, e.fields())
}
