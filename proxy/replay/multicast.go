package replay

import (
	"context"
	"math"
	"slices"

	"homenet/proxy/nguyen"
	"homenet/units"
)

const (
	multicastNote = "Under unicast, batching and Delayed-Multicast a miss is a request that opens a stream from upstream. " +
		"Every viewer watches the whole clip, " +
		"and all but unicast hold requests until the next whole minute. Quotas and thresholds use each clip's demand over the whole trace."
	plannedNote = "chandelier and chandelier-part know the future but never reuse space, so " +
		"they bound dmp only on a trace no longer than a clip. " +
		"dmp-tree has half the space at a root, whose streams are its misses, and the rest " +
		"shared evenly by four leaves, to which the viewers are dealt."
)

const treeLeaves = 4

// quotas returns how much of each clip's playing time its share of the capacity holds.
func (s *setup) quotas(capacity units.Bytes) []units.Seconds {
	popularity, lengths := make([]float64, len(s.objects)), make([]units.Seconds, len(s.objects))
	for i, o := range s.objects {
		popularity[i], lengths[i] = float64(o.requests), o.length
	}
	// The rules only share out a total, so its unit does not matter.
	quotas := s.Quota.Quotas(units.Seconds(capacity), popularity, lengths)
	for i, o := range s.objects {
		quotas[i] = quotas[i] * o.length / units.Seconds(o.size)
	}
	return quotas
}

// A sender returns the bytes that one clip's next request draws from upstream.
type sender func(time units.Seconds) units.Bytes

type newSender func(o *object, quota, duration units.Seconds) sender

func unicast(o *object, _, _ units.Seconds) sender {
	return func(units.Seconds) units.Bytes { return o.size }
}

func batching(o *object, _, duration units.Seconds) sender { return batchingWithPrefix(o, 0, duration) }

func batchingWithPrefix(o *object, quota, _ units.Seconds) sender {
	latest, kept := units.Seconds(math.Inf(-1)), units.Bytes(0)
	return func(time units.Seconds) (sent units.Bytes) {
		if batch := batchOf(time); batch != latest {
			latest, sent, kept = batch, o.size-kept, o.viewing().Offset(quota)
		}
		return sent
	}
}

func delayedMulticast(o *object, quota, duration units.Seconds) sender {
	node := nguyen.NewDMP(o.length, quota, nguyen.AdaptiveThreshold(quota, nguyen.BatchesPerLength(o.batches, o.length, duration)))
	return func(time units.Seconds) units.Bytes {
		if node.Request(batchOf(time)) {
			return o.size
		}
		return 0
	}
}

type multicastCache struct {
	*survey
	senders []sender
	counted tally
}

// multicast is an online method of Nguyen, Hoang and Symvonis.
func multicast(name string, open newSender) method {
	return method{
		name: name, needs: videoColumns, sees: seeObjects, notes: []string{multicastNote},
		online: func(s *setup, capacity units.Bytes) (cache, error) {
			c := &multicastCache{survey: s.survey}
			for i, quota := range s.quotas(capacity) {
				c.senders = append(c.senders, open(&s.objects[i], quota, s.to-s.from))
			}
			return c, nil
		},
	}
}

func (c *multicastCache) serve(batch []request) error {
	for i := range batch {
		place := c.places[batch[i].Object]
		c.counted.add(c.objects[place].size, c.senders[place](batch[i].Time))
	}
	return nil
}

func (c *multicastCache) finish() (tally, error) { return c.counted, nil }

// A planner returns each clip's streams from upstream, given each clip's requests.
type planner func(s *setup, visits [][]visit, capacity units.Bytes) ([]int, error)

// planned is a method of that paper which is given all the requests at once.
func planned(name string, needs columns, plan planner) method {
	offline := func(ctx context.Context, s *setup, capacities []units.Bytes) ([]tally, error) {
		visits := make([][]visit, len(s.objects))
		for _, v := range s.kept {
			visits[v.object] = append(visits[v.object], v)
		}
		tallies := make([]tally, len(capacities))
		for i, capacity := range capacities {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			streams, err := plan(s, visits, capacity)
			if err != nil {
				return nil, err
			}
			t := &tallies[i]
			for clip, o := range s.objects {
				t.requests, t.bytes = t.requests+o.requests, t.bytes+float64(o.requests)*float64(o.size)
				t.misses, t.missed = t.misses+int64(streams[clip]), t.missed+float64(streams[clip])*float64(o.size)
			}
		}
		return tallies, nil
	}
	return method{name: name, needs: videoColumns | needs, sees: seeRequests, notes: []string{multicastNote, plannedNote}, offline: offline}
}

func batchesOf(visits [][]visit) [][]units.Seconds {
	batches := make([][]units.Seconds, len(visits))
	for clip := range visits {
		for _, v := range visits[clip] {
			batches[clip] = append(batches[clip], batchOf(v.time))
		}
		batches[clip] = slices.Compact(batches[clip])
	}
	return batches
}

func streamsOf(plan nguyen.Plan, clips int) []int {
	streams := make([]int, clips)
	for _, stream := range plan {
		streams[stream.Clip]++
	}
	return streams
}

// planChandelier measures each clip's time in its bytes, as bit rates may differ.
func planChandelier(s *setup, visits [][]visit, capacity units.Bytes) ([]int, error) {
	batches := batchesOf(visits)
	for clip, times := range batches {
		o, first := &s.objects[clip], times[0]
		for i := range times {
			times[i] = (times[i] - first) * units.Seconds(o.size) / o.length
		}
	}
	plan, err := nguyen.Chandelier(batches, units.Seconds(capacity), 0)
	return streamsOf(plan, len(visits)), err
}

func planPartitioned(s *setup, visits [][]visit, capacity units.Bytes) ([]int, error) {
	return streamsOf(nguyen.PartitionedChandelier(batchesOf(visits), s.quotas(capacity)), len(visits)), nil
}

func planTree(s *setup, visits [][]visit, capacity units.Bytes) ([]int, error) {
	streams := make([]int, len(visits))
	for clip, quota := range s.quotas(capacity) {
		root := nguyen.Node{Quota: quota / 2, Children: slices.Repeat([]nguyen.Node{{Quota: quota / 2 / treeLeaves}}, treeLeaves)}
		for _, v := range visits[clip] {
			root.Children[v.leaf].Requests = append(root.Children[v.leaf].Requests, batchOf(v.time))
		}
		upstream, _ := root.Play(s.objects[clip].length, s.to-s.from)
		streams[clip] = len(upstream)
	}
	return streams, nil
}
