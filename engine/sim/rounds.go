package sim

import (
	"context"

	"homenet/engine"
	"homenet/units"
)

// playRounds starts each round on idle links, and changes the caches at its end.
func (s *simulator) playRounds(ctx context.Context) error {
	requests := s.workload.Requests
	var streams []stream
	for next := 0; next < len(requests); {
		round := int(requests[next].Round)
		s.controller.Reset()
		for s.events.DueAtStart(round) {
			s.nextEvent(0)
		}
		for streams = streams[:0]; next < len(requests) && int(requests[next].Round) == round; next++ {
			if next%progressStep == 0 {
				if err := s.progress(ctx, next); err != nil {
					return err
				}
			}
			streams = append(streams, stream{Viewing: engine.NewViewing(s.setup.Catalog, s.workload, next)})
			s.admit(&streams[len(streams)-1], 0)
		}
		for i := range streams {
			s.open = append(s.open, &streams[i])
		}
		for s.events.DueIn(round) && s.events.NextTime() < s.lastEnd() {
			s.nextEvent(s.events.NextTime())
		}
		for _, v := range s.open {
			s.settle(v)
		}
		s.open = s.open[:0]
		s.recorder.Sample(s.home, s.devices)
		for s.events.DueIn(round) {
			s.controller.Reset()
			s.nextEvent(0)
		}
	}
	return nil
}

func (s *simulator) lastEnd() (end units.Seconds) {
	for _, v := range s.open {
		end = max(end, v.end)
	}
	return end
}
