package marginal

import (
	"slices"

	"homenet/device"
	"homenet/media"
)

// clearLead is the lead, in log-likelihood, at which fading counts replace plain ones.
const clearLead = 20

// plainCounts stands for the home's own counts in place of one of the history's.
const plainCounts = -1

// forecast is one device's estimate of popularity. Plain counts are best while
// tastes stay the same, but would fill the caches with last month's programmes
// for good. So it uses counts that fade if they have clearly been better at
// predicting the next request.
type forecast struct {
	device   *device.Device
	history  *history
	audience *audience // those who share the history; nil once it is the device's own

	chosen     int     // which of the history's counts, or plainCounts
	floor      float64 // of the chosen counts, for a clip that has none
	rescalings int     // of the chosen counts, when they were chosen
}

// audience is the devices that have heard the same requests, because they use
// one Home and none has been away. They keep one history between them.
type audience struct {
	home    *device.Home
	history *history
	members []*forecast
}

func newAudience(home *device.Home) *audience {
	return &audience{home: home, history: newHistory(home.Catalog().Len())}
}

func (a *audience) join(d *device.Device) *forecast {
	f := &forecast{device: d, history: a.history, audience: a, chosen: plainCounts}
	a.members = append(a.members, f)
	return f
}

// hear takes note of a request that the device's Home has just counted. Every
// member of an audience is told, so only the first adds it to their history.
func (f *forecast) hear(clip media.ClipID) {
	home := f.device.Home()
	if f.audience != nil && f.audience.home != home {
		f.leaveAudience()
	}
	switch {
	case f.audience == nil:
		f.history.add(home, clip)
	case f.audience.firstListener() == f:
		f.audience.dropAbsent()
		f.history.add(home, clip)
	}
}

// listens reports whether a member hears what its audience's Home counts.
func (f *forecast) listens() bool {
	return f.audience != nil && f.device.Home() == f.audience.home && f.audience.home.Present(f.device.ID())
}

func (a *audience) firstListener() *forecast {
	return a.members[slices.IndexFunc(a.members, (*forecast).listens)]
}

// dropAbsent leaves each member that is about to miss a request with the history as it stands.
func (a *audience) dropAbsent() {
	a.members = slices.DeleteFunc(a.members, func(f *forecast) bool {
		if f.listens() {
			return false
		}
		f.leaveAudience()
		return true
	})
}

func (f *forecast) leaveAudience() {
	if f.audience != nil {
		f.history, f.audience = f.history.clone(), nil
	}
}

// stale reports whether the chosen counts have changed their scale since they were chosen.
func (f *forecast) stale() bool {
	return f.chosen != plainCounts && f.history.fading[f.chosen].rescalings != f.rescalings
}

// choose picks the counts to use from now on.
func (f *forecast) choose() {
	f.chosen = plainCounts
	lead := float64(clearLead)
	for i, c := range f.history.fading {
		if c.lead > lead {
			f.chosen, lead = i, c.lead
			f.floor = surprise * c.total / float64(len(c.counts))
			f.rescalings = c.rescalings
		}
	}
}

// popularity is in proportion to a clip's chance of being requested, which is never 0.
func (f *forecast) popularity(clip media.ClipID) float64 {
	if f.chosen != plainCounts {
		return float64(f.history.fading[f.chosen].counts[clip]) + f.floor
	}
	return float64(f.device.Home().Requests(clip) + 1)
}
