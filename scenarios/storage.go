package scenarios

import (
	"math"

	"homenet/device"
	"homenet/units"
)

// shareStorage gives each device its own storage, or else an equal cache with private space on top.
func (e *Experiment) shareStorage() {
	s, devices := e.Scenario, e.Setup.Devices()
	// The cap keeps sums over the home inside an int64.
	cache := units.Bytes(min(math.Round(s.CacheRatio*float64(e.Setup.Catalog.Size())/float64(devices)), float64(1000*units.TB)))
	if s.CacheSize != nil {
		cache = *s.CacheSize
	}
	for id := range devices {
		var own Device
		if id < len(s.Devices) {
			own = s.Devices[id]
		}
		var storage device.Storage
		switch {
		case own.Private != nil:
			storage.Private = *own.Private
		case own.Storage != nil:
			storage.Private = units.Bytes(math.Round(s.Private * float64(*own.Storage)))
		default:
			storage.Private = units.Bytes(math.Round(float64(cache) * s.Private / (1 - s.Private)))
		}
		storage.Total = cache + storage.Private
		if own.Storage != nil {
			storage.Total = *own.Storage
		}
		e.Setup.Storage = append(e.Setup.Storage, storage)
	}
}
