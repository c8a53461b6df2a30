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
func (o Options) Strategy() device.Strategy { return WithAvailability(o.Availability) }
