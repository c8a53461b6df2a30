package sim

import (
	"cmp"
	"context"
	"math"
	"slices"

	"homenet/engine"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// playTrace lets reservations carry over, and caches a clip at its last byte.
// At one instant streams end first, then events take place, then requests arrive.
func (s *simulator) playTrace(ctx context.Context) error {
	never := units.Seconds(math.Inf(1))
	for next := 0; next < len(s.workload.Requests) || len(s.open) > 0; {
		arrival, event := never, s.events.NextTime()
		if next < len(s.workload.Requests) {
			arrival = s.workload.Requests[next].Time
		}
		switch {
		case len(s.open) > 0 && s.open[0].end <= min(arrival, event)+instant:
			v := s.open[0]
			s.open = s.open[1:]
			s.unpin(v)
			s.settle(v)
			s.recorder.Sample(s.home, s.devices)
		case event <= arrival:
			s.nextEvent(event)
			slices.SortFunc(s.open, byEnd)
		default:
			if next%progressStep == 0 {
				if err := s.progress(ctx, next); err != nil {
					return err
				}
			}
			v := &stream{Viewing: engine.NewViewing(s.setup.Catalog, s.workload, next)}
			s.admit(v, arrival)
			place, _ := slices.BinarySearchFunc(s.open, v, byEnd)
			s.open = slices.Insert(s.open, place, v)
			next++
		}
	}
	return nil
}

// instant is the largest difference of times that is put down to rounding.
const instant units.Seconds = 1e-5

func byEnd(a, b *stream) int { return cmp.Or(cmp.Compare(a.end, b.end), a.Index-b.Index) }

type pin struct {
	device int
	blocks media.Span
}

// pin keeps what a stream is booked to be sent, and what its viewer already holds.
func (s *simulator) pin(v *stream) {
	for _, t := range v.Ticket.Transfers {
		if t.Server != linkmodel.Origin {
			v.pins = append(v.pins, pin{t.Server, engine.BlocksOf(s.setup.Catalog, v.Clip, t.Bytes)})
		}
	}
	for _, held := range s.devices[v.Device].Held(v.Clip) {
		v.pins = append(v.pins, pin{int(v.Device), held})
	}
	for _, p := range v.pins {
		s.devices[p.device].Pin(v.Clip, p.blocks)
	}
}

func (s *simulator) unpin(v *stream) {
	for _, p := range v.pins {
		s.devices[p.device].Unpin(v.Clip, p.blocks)
	}
	v.pins = nil
}
