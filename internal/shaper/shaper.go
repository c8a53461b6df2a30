// Package shaper holds video to the rates of a home's links.
//
// A link sends one parcel at a time, for as long as its size and the link's
// rate say, and hands it on when its last bit has gone. It saves nothing while
// idle, so it lets no burst through for free; yet a timer that fires late costs
// a busy link no throughput. The parcel that is due first goes first, and
// may interrupt another, as a parcel is many packets. On one channel, a parcel must have its turn in each of its link's zones.
// It knows the links, and never the calendar.
package shaper

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"homenet/linkmodel"
	"homenet/units"
)

// Why a parcel is not delivered.
var (
	ErrNoLink    = errors.New("no link")
	ErrFull      = errors.New("too much video is waiting for the link")
	ErrWithdrawn = errors.New("the sender withdrew it")
)

// Clock is model time. It must call its timers' functions one at a time, and not from within At.
type Clock interface {
	Now() units.Seconds
	At(t units.Seconds, f func())
}

// Link is a directed link. From is linkmodel.Origin for the broadband line.
type Link struct{ From, To int }

// Trace is a link whose rate varies, such as a linkmodel.Trace.
type Trace interface {
	Mean() units.Rate
	Deliverable(t units.Seconds) units.Bytes
	When(n units.Bytes) units.Seconds
}

// Config describes what a shaper enforces.
type Config struct {
	Network linkmodel.Network
	Clock   Clock
	Derate  float64        // a factor on every rate
	Traces  map[Link]Trace // each is scaled so that its mean is the link's rate
	Limit   units.Bytes    // the most that may wait for one link; 0 is no limit
}

// Tag marks the parcels that a sender may withdraw together.
type Tag struct {
	Stream  int64
	Attempt uint32
}

// Parcel is some video that is to cross one link.
type Parcel struct {
	Link Link
	Tag  Tag
	Size units.Bytes
	Due  units.Seconds
	// Playing lets it share spare capacity, as a Queue says.
	Playing bool
	// Waited is how long its sender has held it back already. A link that was idle meanwhile makes that up.
	Waited units.Seconds
	// Done is called once, with no lock held. Busy is how long the link took, if it delivered.
	Done func(busy units.Seconds, err error)
}

// Shaper is one home's links. It is safe for concurrent use.
type Shaper struct {
	mu       sync.Mutex
	config   Config
	airspace *linkmodel.Airspace
	links    map[Link]*link
	zones    map[int]*channel
	serial   uint64
}

type link struct {
	own     *channel // unless it is in zones
	waiting map[*crossing]struct{}
	size    units.Bytes // of those
}

// crossing is a parcel in the air.
type crossing struct {
	Parcel
	serial   uint64
	ready    units.Seconds
	channels []*channel
	turns    int // how many of them have yet to send it
	busy     units.Seconds
	over     bool
}

// New returns idle links. The network's matrix must not change afterwards.
func New(config Config) *Shaper {
	return &Shaper{config: config, airspace: config.Network.Airspace(), links: map[Link]*link{}, zones: map[int]*channel{}}
}

// Send queues a parcel. After an error, Done is not called.
func (a *Shaper) Send(parcel Parcel) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.rate(parcel.Link) == 0 {
		return ErrNoLink
	}
	l := a.links[parcel.Link]
	if l == nil {
		l = &link{waiting: map[*crossing]struct{}{}}
		a.links[parcel.Link] = l
	}
	if a.config.Limit > 0 && l.size+parcel.Size > a.config.Limit {
		return ErrFull
	}
	a.serial++
	c := &crossing{Parcel: parcel, serial: a.serial, ready: a.config.Clock.Now() - parcel.Waited}
	l.waiting[c] = struct{}{}
	l.size += c.Size
	if parcel.Link.From == linkmodel.Origin || !a.config.Network.Medium.OneChannel() {
		if l.own == nil {
			l.own = newChannel(a)
		}
		l.own.add(c, 1)
		return nil
	}
	for _, charge := range a.airspace.Charges(parcel.Link.From, parcel.Link.To) {
		if a.zones[charge.Zone] == nil {
			a.zones[charge.Zone] = newChannel(a)
		}
		a.zones[charge.Zone].add(c, charge.Factor)
	}
	return nil
}

// Withdraw drops a sender's parcels that have a tag, even one that is on its way.
func (a *Shaper) Withdraw(from int, tag Tag) {
	a.mu.Lock()
	dropped := a.drop(func(l Link) bool { return l.From == from }, func(c *crossing) bool { return c.Tag == tag })
	a.mu.Unlock()
	for _, c := range dropped {
		c.Done(0, ErrWithdrawn)
	}
}

// SetNetwork changes the rates. A parcel that is on its way finishes at the old
// rate, unless its link breaks: that drops all the link's parcels.
func (a *Shaper) SetNetwork(network linkmodel.Network) {
	airspace := network.Airspace()
	a.mu.Lock()
	a.config.Network, a.airspace = network, airspace
	dropped := a.drop(func(l Link) bool { return a.rate(l) == 0 }, func(*crossing) bool { return true })
	a.mu.Unlock()
	for _, c := range dropped {
		c.Done(0, ErrNoLink)
	}
}

// Rate returns what a link really delivers.
func (a *Shaper) Rate(l Link) units.Rate {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.rate(l)
}

func (a *Shaper) rate(l Link) units.Rate {
	return a.config.Network.Rate(l.From, l.To) * units.Rate(a.config.Derate)
}

// drop ends the chosen parcels of the chosen links, and returns them in the order in which they were sent.
func (a *Shaper) drop(onLink func(Link) bool, chosen func(*crossing) bool) (dropped []*crossing) {
	for ends, l := range a.links {
		if len(l.waiting) == 0 || !onLink(ends) {
			continue
		}
		for c := range l.waiting {
			if chosen(c) {
				a.end(c)
				dropped = append(dropped, c)
			}
		}
	}
	slices.SortFunc(dropped, func(x, y *crossing) int { return cmp.Compare(x.serial, y.serial) })
	for _, c := range dropped {
		for _, ch := range c.channels {
			ch.abandon(c)
		}
	}
	return dropped
}

func (a *Shaper) end(c *crossing) {
	c.over = true
	l := a.links[c.Link]
	delete(l.waiting, c)
	l.size -= c.Size
}
