// Package engine holds what the simulator and the emulator share: the setup of
// a home, its faults, the bookkeeping of one request, and the recorder that
// turns requests into metrics.
package engine

import (
	"errors"
	"fmt"

	"homenet/admission"
	"homenet/device"
	"homenet/device/local"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// MaxDeviceClips bounds devices × clips, since each device keeps a few words for every clip.
const MaxDeviceClips = 20_000_000

// Setup is a home before its first request. Engines only read it, so they may share one.
type Setup struct {
	Network   linkmodel.Network
	Catalog   *media.Catalog
	Storage   []device.Storage // by device
	Admission int              // the first admission node
	Alpha     float64          // the elite share of each cache
	Elite     local.Maker      // nil leaves the elite ordering to the policy
	Cold      bool             // caches start empty
	Events    []Event          // in order of round, then time

	Buffer     units.Seconds // the video that must have arrived before playback starts
	Sources    admission.Sources
	Popularity device.Popularity
	Merge      units.Seconds // the longest delay over which the gateway merges fetches of one clip; 0 is off
	WarmUp     int           // the first rounds, which are left out of the figures

	Patience   units.Seconds // the longest that a viewer waits for a start; 0 is no limit
	Boxes      []bool        // by device: it has no viewer, and is offered what it relays; nil means none
	Ahead      units.Seconds // how much of the likely next viewing a device fetches beforehand; 0 is off
	AheadSpace float64       // the most of a cache that what was fetched ahead may take
}

// IsBox reports whether a device has no viewer.
func (s *Setup) IsBox(id int) bool { return id < len(s.Boxes) && s.Boxes[id] }

// Devices returns the number of devices.
func (s *Setup) Devices() int { return s.Network.Links.Len() }

// Viewers returns the devices that watch.
func (s *Setup) Viewers() []int {
	var viewers []int
	for id := range s.Devices() {
		if !s.IsBox(id) {
			viewers = append(viewers, id)
		}
	}
	return viewers
}

// Watchers returns the number of devices that watch, which is that of the requests in a round.
func (s *Setup) Watchers() int {
	watchers := s.Devices()
	for _, box := range s.Boxes {
		if box {
			watchers--
		}
	}
	return watchers
}

// NewHome returns what a device knows of this home before any request.
func (s *Setup) NewHome(layout device.Layout) *device.Home {
	home := device.NewHome(s.Catalog, layout)
	home.UseStorage(s.Storage)
	home.UseBoxes(s.Boxes)
	home.UsePopularity(s.Popularity)
	return home
}

// Config returns the settings of one device.
func (s *Setup) Config(id int) device.Config {
	return device.Config{ID: id, Storage: s.Storage[id], Alpha: s.Alpha, Elite: s.Elite, Cold: s.Cold, Box: s.IsBox(id), AheadSpace: s.AheadSpace}
}

// Name returns the name of a device, or of linkmodel.Origin.
func (s *Setup) Name(id int) string {
	if id == linkmodel.Origin {
		return results.OriginName
	}
	return s.Network.Links.Name(id)
}

func (s *Setup) has(id int) bool { return id >= 0 && id < s.Devices() }

// Check reports the first reason why an engine could not play a workload in this home.
func (s *Setup) Check(workload media.Workload) error {
	switch {
	case s.Network.Links == nil || s.Catalog == nil:
		return errors.New("a setup needs links and a catalogue")
	case s.Devices() < 1 || s.Devices() > linkmodel.MaxDevices:
		return fmt.Errorf("a home has 1 to %d devices, not %d", linkmodel.MaxDevices, s.Devices())
	case s.Devices()*s.Catalog.Listed() > MaxDeviceClips:
		return fmt.Errorf("%d devices × %d clips is over the limit of %d; use fewer of either", s.Devices(), s.Catalog.Listed(), MaxDeviceClips)
	case len(s.Storage) != s.Devices():
		return fmt.Errorf("storage is given for %d devices, but the home has %d", len(s.Storage), s.Devices())
	case len(s.Boxes) > s.Devices() || s.Watchers() == 0:
		return errors.New("the boxes must be devices of the home, and leave one that watches")
	case !s.has(s.Network.Gateway) || !s.has(s.Admission):
		return errors.New("the gateway and the admission node must be devices of the home")
	case !(s.Network.Broadband >= 0):
		return errors.New("the broadband rate must not be negative")
	case !(s.Alpha >= 0 && s.Alpha <= 1):
		return errors.New("alpha must be from 0 to 1")
	}
	for i, event := range s.Events {
		if err := event.Check(s, workload.Timed); err != nil {
			return fmt.Errorf("event %d: %w", i+1, err)
		}
		if i > 0 && event.Before(s.Events[i-1]) {
			return fmt.Errorf("event %d is out of order", i+1)
		}
	}
	var last media.Request
	for i, r := range workload.Requests {
		switch {
		case !s.has(int(r.Device)) || r.Clip < 0 || int(r.Clip) >= s.Catalog.Listed():
			return fmt.Errorf("request %d names a device or clip that the home does not have", i+1)
		case s.IsBox(int(r.Device)):
			return fmt.Errorf("request %d comes from device %s, which does not watch", i+1, s.Name(int(r.Device)))
		case r.Round < last.Round || workload.Timed && !(r.Time >= last.Time):
			return fmt.Errorf("request %d is out of order", i+1)
		}
		last = r
	}
	return nil
}
