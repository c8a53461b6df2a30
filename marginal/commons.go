package marginal

import (
	"slices"
	"sync"

	"homenet/device"
	"homenet/media"
)

// commons spares the devices of one process from each working out the same
// things. It remembers only the latest home, and no result depends on it.
type commons struct {
	tuning tuning

	mu           sync.Mutex
	lastTopology *topology
	newcomers    *audience
}

func (c *commons) topology(home *device.Home) *topology {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.lastTopology.describes(home.Layout(), home.Catalog()) || !slices.Equal(c.lastTopology.viewers, viewersIn(home)) {
		c.lastTopology = newTopology(home, c.tuning.buffer)
	}
	return c.lastTopology
}

// listener returns a new device's listener. It shares its estimator with those
// that joined the same Home before any request.
func (c *commons) listener(d *device.Device) *listener {
	c.mu.Lock()
	defer c.mu.Unlock()
	a := c.newcomers
	if a == nil || a.home != d.Home() || a.estimator.history.requests > 0 {
		a = &audience{home: d.Home(), estimator: newEstimator(c, d.Catalog().Len())}
		c.newcomers = a
	}
	l := &listener{device: d, estimator: a.estimator, audience: a}
	a.members = append(a.members, l)
	return l
}

// audience is the devices that have heard the same requests, because they use
// one Home and none has been away. They keep one estimator between them.
type audience struct {
	home      *device.Home
	estimator *estimator
	members   []*listener
}

// listener passes the requests that one device hears to its estimator.
type listener struct {
	device    *device.Device
	estimator *estimator
	audience  *audience // nil once the estimator is the device's own
	heard     int
}

// Counted hears a request. Every member of an audience is told, so only the first passes it on.
func (l *listener) Counted(clip media.ClipID) {
	home := l.device.Home()
	if l.audience != nil && l.audience.home != home {
		l.leaveAudience()
	}
	l.heard++
	if l.heard <= l.estimator.history.requests {
		return
	}
	if l.audience != nil {
		l.audience.dropAbsent()
	}
	l.estimator.hear(home, clip)
}

// attends reports whether a member hears what its audience's Home counts.
func (l *listener) attends() bool {
	return l.audience != nil && l.device.Home() == l.audience.home && l.audience.home.Present(l.device.ID())
}

func (l *listener) leaveAudience() {
	if l.audience != nil {
		l.estimator, l.audience = l.estimator.clone(), nil
	}
}

// dropAbsent leaves each member that is about to miss a request with the estimator as it stands.
func (a *audience) dropAbsent() {
	a.members = slices.DeleteFunc(a.members, func(l *listener) bool {
		if l.attends() {
			return false
		}
		l.leaveAudience()
		return true
	})
}
