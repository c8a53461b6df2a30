package replay

import (
	"context"

	"homenet/media"
	"homenet/proxy/classic"
	"homenet/proxy/nguyen"
	"homenet/units"
)

// foresight is what a run must learn from a first pass over the trace.
type foresight uint8

const (
	seeObjects  foresight = 1 << iota // memory grows with the distinct objects
	seeNext                           // and by 8 bytes a request
	seeRequests                       // and by 24 bytes a request
)

// survey is the result of that pass.
type survey struct {
	places    map[uint64]int32 // in objects
	objects   []object         // in order of first request
	footprint units.Bytes      // their total size
	requests  int64
	from, to  units.Seconds // the first and last request's times

	next []int64 // by request, under seeNext
	kept []visit // under seeRequests
}

// object has the size and length that its first request gave it.
type object struct {
	size              units.Bytes
	length            units.Seconds
	requests, batches int64
	latest            int64         // its last request's position
	latestBatch       units.Seconds // and that request's batch
}

func (o *object) viewing() media.Viewing { return media.Viewing{Size: o.size, Length: o.length} }

// visit is a request in less space.
type visit struct {
	time         units.Seconds
	seek, watch  float32
	object, leaf int32
}

// batchOf returns when Delayed-Multicast and its baselines serve a request.
func batchOf(time units.Seconds) units.Seconds { return nguyen.BatchTime(time, units.Minute) }

func takeSurvey(ctx context.Context, t trace, wanted foresight) (*survey, error) {
	s := &survey{places: map[uint64]int32{}}
	if wanted == 0 {
		return s, nil
	}
	return s, t.scan(ctx, func(batch []request) error {
		for i := range batch {
			s.add(&batch[i], wanted)
		}
		return nil
	})
}

func (s *survey) add(r *request, wanted foresight) {
	place, known := s.places[r.Object]
	if !known {
		place = int32(len(s.objects))
		s.places[r.Object] = place
		s.objects = append(s.objects, object{size: r.Size, length: r.Length})
		s.footprint = min(s.footprint+r.Size, maxCapacity)
	}
	o := &s.objects[place]
	if batch := batchOf(r.Time); !known || batch != o.latestBatch {
		o.batches, o.latestBatch = o.batches+1, batch
	}
	if wanted&seeNext != 0 {
		if s.next = append(s.next, classic.Never); known {
			s.next[o.latest] = s.requests
		}
	}
	if wanted&seeRequests != 0 {
		s.kept = append(s.kept, visit{r.Time, float32(r.seek), float32(r.Watch), place, r.leaf})
	}
	if s.requests == 0 {
		s.from = r.Time
	}
	o.requests, o.latest = o.requests+1, s.requests
	s.requests, s.to = s.requests+1, r.Time
}
