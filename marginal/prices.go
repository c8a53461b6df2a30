package marginal

import (
	"math"

	"homenet/media"
)

// memory is the weight of the last estimate in the next, which stops placement from swinging.
const memory = 0.7

// request is a clip, and who held its blocks when it was asked for.
type request struct {
	clip    media.ClipID
	runs    []run
	sitting sitting
}

// prices is one estimate of the waiting at each bottleneck. It never changes, so devices can share it.
type prices struct {
	*topology
	queues []*queue // by bottleneck
	// lineWeight is under 1 if the channel is more overloaded than the line.
	// Streams then wait for the channel anyway, and reach the line a few at a time.
	lineWeight float64
	company    company
}

// newPrices estimates the queues that a sample of requests would make. The last estimate may be nil.
func newPrices(t *topology, sample []request, c company, last *prices) *prices {
	p := &prices{topology: t, lineWeight: 1, company: c}
	for bottleneck, d := range demands(t, sample) {
		q := newQueue(&d, c.watching)
		if last != nil && last.describes(t.layout, t.catalog) {
			q.blend(last.queues[bottleneck], memory)
		}
		p.queues = append(p.queues, q)
	}
	if t.layout.Network.Medium.OneChannel() {
		for _, zone := range p.queues[line+1:] {
			p.lineWeight = min(p.lineWeight, max(p.queues[line].meanLoad, 1)/zone.meanLoad)
		}
	}
	return p
}

// demands returns what each bottleneck is asked if any viewer is as likely to make any of the requests.
func demands(t *topology, sample []request) []demand {
	all := make([]demand, len(t.behind))
	sampledBehind := make([]int, len(t.behind))
	for bottleneck, behind := range t.behind {
		all[bottleneck] = demand{
			viewers: behind.len(), others: len(t.viewers) - behind.len(), needed: noLoad(), booked: noLoad(), detours: noLoad(),
		}
		for _, v := range t.sample {
			if behind.has(v.device) {
				sampledBehind[bottleneck]++
			}
		}
	}
	flows := newTraffic(t, t.sample)
	for _, r := range sample {
		flows.visitUses(t.catalog.Clip(r.clip), r.runs, func(v viewer, uses []use) {
			for i := range uses {
				u := &uses[i]
				d, behind := &all[u.bottleneck], sampledBehind[u.bottleneck]
				if t.behind[u.bottleneck].has(v.device) {
					chance := 1 / float64(len(sample)*behind)
					d.needed.add(u.need, chance)
					d.booked.add(u.peak, chance)
					if u.fill > 0 {
						d.filling.chance += chance
						d.filling.mean += chance * u.fill
					}
				} else {
					d.detours.add(u.peak, 1/float64(len(sample)*(len(t.sample)-behind)))
				}
				d.peak += u.peak
				d.work += u.work
			}
		})
	}
	return all
}

// waiting returns the seconds that the home loses if each viewer requests a clip once.
func (p *prices) waiting(flows *traffic, clip media.Clip, runs []run, t tuning) (total float64) {
	oneChannel := p.layout.Network.Medium.OneChannel()
	idle := idlePrice
	if p.buffer > 0 {
		idle = idlePriceBesideBuffer
	}
	flows.visitUses(clip, runs, func(v viewer, uses []use) {
		var harm, own overlap
		for i := range uses {
			u := &uses[i]
			q, weight := p.queues[u.bottleneck], t.wireless
			if u.bottleneck == line {
				weight = p.lineWeight
			}
			isZone := oneChannel && u.bottleneck != line
			harm.add(weight*q.harm(u, p.behind[u.bottleneck].has(v.device), idle), isZone)
			own.add(weight*q.ownWait(u), isZone)
		}
		total += v.weight * (harm.total() + t.ownWait*own.total())
		if p.buffer > 0 {
			total += v.weight * p.startup(p.fillAlone(clip, runs, v.device), uses)
		}
	})
	return total
}

// overlap joins the waits at a stream's several bottlenecks. They pass partly at
// the same time, so it takes the root of their squares, which lies between the
// longest and the sum. Zones share most of their links, so only the worst counts.
type overlap struct{ squares, worstZone float64 }

func (o *overlap) add(wait float64, isZone bool) {
	if isZone {
		o.worstZone = max(o.worstZone, wait)
	} else {
		o.squares += wait * wait
	}
}

func (o *overlap) total() float64 { return math.Sqrt(o.squares + o.worstZone*o.worstZone) }

// waitingIfAbsent returns the mean of waiting over some requests, had the home held none of their clips.
func (p *prices) waitingIfAbsent(sample []request, t tuning) (mean float64) {
	flows := newTraffic(p.topology, p.sample)
	for _, r := range sample {
		clip := p.catalog.Clip(r.clip)
		mean += p.waiting(flows, clip, []run{{end: float64(clip.Length)}}, t) / float64(len(sample))
	}
	return mean
}
