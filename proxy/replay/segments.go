package replay

import (
	"fmt"

	"homenet/media"
	"homenet/proxy/hong"
	"homenet/proxy/satsiou"
	"homenet/units"
)

// videoCache runs one of the proxies that keep parts of videos and count for themselves.
type videoCache struct {
	request func(media.Viewing) error
	count   func() tally
	served  int64
}

func (c *videoCache) serve(batch []request) error {
	for i := range batch {
		c.served++
		if err := c.request(batch[i].Viewing); err != nil {
			return fmt.Errorf("request %d: %w", c.served, err)
		}
	}
	return nil
}

func (c *videoCache) finish() (tally, error) { return c.count(), nil }

func hitTally(requests, hits, delayed int64, bytes, hitBytes units.Bytes) tally {
	return tally{
		requests: requests, misses: requests - hits, bytes: float64(bytes), missed: float64(bytes - hitBytes),
		countsStarts: true, delayed: delayed,
	}
}

// segmented is a policy of Satsiou and Paterakis, with the paper's settings.
func segmented(policy satsiou.Policy) method {
	return method{
		name: string(policy), needs: videoColumns,
		notes: []string{"lrlfu, lru-i and their variants keep prefixes of 57.6 s in a tenth of " +
			"the cache, and add at most one later segment a request."},
		online: func(s *setup, capacity units.Bytes) (cache, error) {
			config := satsiou.Defaults(policy, capacity)
			config.Segmentation = s.Segmentation
			proxy, err := satsiou.New(config)
			return &videoCache{request: proxy.Request, count: func() tally {
				n := proxy.Stats()
				return hitTally(n.Requests, n.Hits, n.DelayedStarts, n.Bytes, n.HitBytes)
			}}, err
		},
	}
}

// slotted is a policy of Hong, De Vleeschauwer and Baccelli, with the paper's settings.
func slotted(policy hong.Policy, chunked bool) method {
	m := method{
		name: string(policy) + "-120", needs: videoColumns,
		notes: []string{"Policies that end in -120 keep whole videos, and those that end in -1 keep one-minute chunks. " +
			"Both count hits as each minute is played."},
		online: func(s *setup, capacity units.Bytes) (cache, error) {
			config := hong.Defaults(policy, chunked, capacity)
			config.GradualOverwrite = s.GradualOverwrite
			proxy, err := hong.New(config)
			return &videoCache{request: proxy.Request, count: func() tally {
				proxy.Finish()
				n := proxy.Stats()
				return hitTally(n.Requests, n.Hits, n.Requests-n.Found, n.Bytes, n.HitBytes)
			}}, err
		},
	}
	if chunked {
		m.name = string(policy) + "-1"
	}
	if policy == hong.HR {
		m.needs |= demandColumn
	}
	return m
}
