package engine

import (
	"homenet/device"
	"homenet/results"
	"homenet/units"
)

// aheadTally adds up fetching ahead.
type aheadTally struct {
	fetched        units.Bytes
	playedInWarmUp units.Bytes
}

// FetchedAhead records the stream of a want that has ended. Its bytes count, but it is no request.
func (r *Recorder) FetchedAhead(v *Viewing) {
	if r.warmingUp(r.latest) {
		return
	}
	r.ahead.fetched += r.carry(v).Arrived
}

func playedAhead(devices []*device.Device) (played units.Bytes) {
	for _, d := range devices {
		played += d.AheadPlayed()
	}
	return played
}

// aheadMetrics is nil for a home that fetches nothing ahead.
func (r *Recorder) aheadMetrics(devices []*device.Device) *results.Ahead {
	if r.ahead.fetched == 0 && (r.setup.Ahead == 0 || !r.workload.Timed) {
		return nil
	}
	// What was fetched in the warm-up may be played after it.
	used := min(playedAhead(devices)-r.ahead.playedInWarmUp, r.ahead.fetched)
	return &results.Ahead{FetchedBytes: r.ahead.fetched, UsedBytes: used}
}
