package marginal

import (
	"math"

	"homenet/units"
)

const (
	// blur softens the edge between a bottleneck that is full and one that is not.
	blur = 0.05
	// idlePrice makes a home with no waiting still prefer to save bytes on its slowest links.
	idlePrice = 1e-4
	// memory is the weight of the last estimate in the next, which stops placement from swinging.
	memory = 0.5
)

// bottleneck is something that streams queue for: the broadband line, a cut or
// the shared channel. It supposes that all its viewers watch at once.
type bottleneck struct {
	cut
	perBit float64 // the seconds that a bit takes; on the shared channel, a typical bit

	// delays is, by the share that a stream asks for, the seconds that viewers
	// lose for each further second of the bottleneck that the stream takes.
	delays  load
	full    float64       // the chance that a request finds it full
	backlog units.Seconds // the mean wait of such a request
	known   bool
}

// demand is what one request asks of a bottleneck, over the clips by popularity.
type demand struct {
	shares      load
	share, work float64 // the means of the share, and of share × duration
}

func (d *demand) add(share float64, length units.Seconds, chance float64) {
	d.shares.add(share, chance)
	d.share += chance * share
	d.work += chance * share * float64(length)
}

// estimate updates the bottleneck's prices. A typical stream has the given bit rate.
func (b *bottleneck) estimate(d *demand, typical units.Rate) {
	var isFull, delayed [2*steps + 1]float64
	for total := range isFull {
		over := float64(total)/stepsToFull - 1
		isFull[total] = 1 / (1 + math.Exp(-over/blur))
		// Each stream's worth of overload is one more viewer in the queue.
		delayed[total] = isFull[total] * min(1+max(over, 0)/max(float64(typical)*b.perBit, 1e-9), float64(b.viewers))
	}
	keep := 0.0
	if b.known {
		keep = memory
	}
	b.known = true

	others := d.shares.times(b.viewers - 1)
	for own := range b.delays {
		expected := idlePrice
		for step, chance := range others {
			expected += chance * delayed[step+own]
		}
		b.delays[own] = keep*b.delays[own] + (1-keep)*expected
	}

	// A request is as likely to have any place in the queue. In a large home a sample of places will do.
	stride := (b.viewers + 15) / 16
	ahead, group := load{1}, d.shares.times(stride)
	var full, queued float64
	for place := stride; place < b.viewers; place += stride {
		ahead = ahead.plus(&group)
		for step, chance := range ahead {
			full += chance * isFull[step]
			queued += chance * isFull[step] * float64(step) / stepsToFull
		}
	}
	b.full = keep*b.full + (1-keep)*full*float64(stride)/float64(max(b.viewers, 1))
	if b.backlog = 0; full > 0 && d.share > 0 {
		// Room appears when about half of what fills it has ended.
		b.backlog = units.Seconds((max(queued/full, 1) - 0.5) * d.work / d.share)
	}
}

// price returns the seconds that viewers lose for each bit of a stream.
func (b *bottleneck) price(rate units.Rate, perBit float64) float64 {
	return b.delays.at(float64(rate)*perBit) * perBit
}
