package marginal

import (
	"homenet/device"
	"homenet/media"
)

// loyalty learns who starts a clip again once a device's viewer has played it.
// In rounds all viewers draw from one popularity, but people have series of their own.
type loyalty struct {
	played   []bool  // by clip; nil unless there is a start-up buffer
	own, all float64 // the later starts of those clips
}

// startsAgain reports whether the request just counted is a timed one, from the beginning of a clip that was played here.
func (l *loyalty) startsAgain(home *device.Home, clip media.ClipID) bool {
	seen := home.Latest()
	return l.played != nil && l.played[clip] && seen.Clip == clip && seen.Time > 0 && seen.Blocks.From == 0
}

func (l *loyalty) counted(home *device.Home, clip media.ClipID) {
	if l.startsAgain(home, clip) {
		l.all++
	}
}

func (l *loyalty) viewed(home *device.Home, clip media.ClipID) {
	if l.startsAgain(home, clip) {
		l.own++
	}
	if l.played != nil {
		l.played[clip] = true
	}
}

// weight returns how many of some viewers the device's own stands for. It starts from one request by each.
func (l *loyalty) weight(viewers int) float64 {
	n := float64(viewers)
	return n * (min(l.own, l.all) + 1) / (l.all + n)
}
