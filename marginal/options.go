package marginal

import (
	"homenet/device"
	"homenet/units"
)

// Options are the policy's settings.
type Options struct {
	// Availability, from 0 to 1, is the weight of keeping whole clips in the home.
	Availability float64
	// Buffer is the video that must arrive before playback starts.
	Buffer units.Seconds
}

// Strategy returns the policy under these options.
func (o Options) Strategy() device.Strategy {
	strategy := o.tuning().strategy()
	strategy.Name = "marginal"
	strategy.Summary = "keep the blocks that save the most expected waiting, given the links and the other caches"
	return strategy
}

func (o Options) tuning() tuning {
	t := standard()
	if o.Availability > 0 {
		t.availability = min(o.Availability, 1)
	}
	if o.Buffer > 0 {
		t.buffer = o.Buffer
	}
	return t
}
