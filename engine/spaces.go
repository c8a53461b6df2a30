package engine

import (
	"slices"

	"homenet/device"
	"homenet/media"
	"homenet/results"
)

// spaceHistory notes how the home's storage is divided, at evenly spaced samples of a run.
type spaceHistory struct {
	samples int
	stride  int
	points  []results.Spaces
	guard   func(id int, look func())
}

func newSpaceHistory(workload media.Workload) spaceHistory {
	expected := len(workload.Requests)
	if !workload.Timed && expected > 0 {
		expected = int(workload.Requests[expected-1].Round-workload.Requests[0].Round) + 1
	}
	return spaceHistory{stride: max(expected/mostPeriods, 1), guard: func(_ int, look func()) { look() }}
}

// due counts a sample, and reports whether it is one to add.
func (h *spaceHistory) due() bool {
	h.samples++
	return (h.samples-1)%h.stride == 0
}

func (h *spaceHistory) add(held []results.Holdings) {
	h.points = append(h.points, h.total(held))
	// A standing home's length is not known beforehand.
	if len(h.points) > 2*mostPeriods {
		h.stride *= 2
		h.points = slices.DeleteFunc(h.points, func(p results.Spaces) bool { return (p.After-1)%h.stride != 0 })
	}
}

func (h *spaceHistory) total(held []results.Holdings) results.Spaces {
	all := results.Spaces{After: h.samples}
	for _, one := range held {
		all.Private += one.Private
		all.Elite += one.Elite
		all.Collaborative += one.Collaborative
	}
	return all
}

// until returns the history, and ends it with what the devices hold now.
func (h *spaceHistory) until(held []results.Holdings) []results.Spaces {
	if h.samples == 0 {
		return nil
	}
	earlier := slices.DeleteFunc(slices.Clone(h.points), func(p results.Spaces) bool { return p.After == h.samples })
	return append(earlier, h.total(held))
}

func (h *spaceHistory) look(devices []*device.Device) []results.Holdings {
	held := make([]results.Holdings, len(devices))
	for id, d := range devices {
		h.guard(id, func() { held[id] = spacesOf(d) })
	}
	return held
}

// spacesOf divides a device's storage, and does not count its clips.
func spacesOf(d *device.Device) results.Holdings {
	elite := d.EliteUsed()
	return results.Holdings{
		Private: d.Config().Storage.Private, Elite: elite, Collaborative: d.Used() - elite + d.AheadSize(), Ahead: d.AheadSize(), Free: -d.Excess(),
	}
}

func holdingsOf(devices []*device.Device) []results.Holdings {
	held := make([]results.Holdings, len(devices))
	for id, d := range devices {
		held[id] = spacesOf(d)
		for _, clip := range d.Clips() {
			if d.Held(clip).Covers(media.Span{To: d.Catalog().Blocks(clip)}) {
				held[id].WholeClips++
			} else {
				held[id].PartClips++
			}
		}
	}
	return held
}
