package daemon

import (
	"sync"

	"homenet/internal/peer"
	"homenet/internal/shaper"
	"homenet/internal/up/tether"
	"homenet/linkmodel"
	"homenet/units"
)

// links holds a node's video to the rates of its own links.
type links interface {
	peer.Links
	setRates(map[int]units.Rate)
	granted(tether.Grant)
}

// maxWaiting is the most video that may wait for one link. Each route's window keeps it far below.
const maxWaiting = 64 * units.MiB

func (n *node) newLinks() links {
	if n.spec.SharedAir {
		return &sharedLinks{node: n, waiting: map[uint64]shaper.Parcel{}}
	}
	own := &ownLinks{spec: n.spec}
	own.Shaper = shaper.New(shaper.Config{Network: own.network(nil), Clock: n.clock, Derate: n.spec.Derate, Limit: maxWaiting})
	return own
}

// ownLinks are independent, so the node times them itself.
type ownLinks struct {
	*shaper.Shaper
	spec *tether.Spec
}

func (l *ownLinks) setRates(rates map[int]units.Rate) { l.SetNetwork(l.network(rates)) }

func (*ownLinks) granted(tether.Grant) {}

func (l *ownLinks) network(rates map[int]units.Rate) linkmodel.Network {
	network := linkmodel.Network{Links: linkmodel.New(l.spec.Names), Gateway: l.spec.Gateway}
	for to, rate := range rates {
		switch {
		case l.spec.Node == linkmodel.Origin:
			network.Broadband = rate
		case to != linkmodel.Origin:
			network.Links.Set(l.spec.Node, to, rate)
		}
	}
	return network
}

// sharedLinks ask the launcher for each parcel's airtime. The video itself stays here until that is granted.
type sharedLinks struct {
	node *node

	mu      sync.Mutex
	serial  uint64
	waiting map[uint64]shaper.Parcel
}

func (l *sharedLinks) Send(parcel shaper.Parcel) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.serial++
	l.waiting[l.serial] = parcel
	l.node.launcher.Send(tether.Report{Transmit: &tether.Transmit{
		Serial: l.serial, To: parcel.Link.To, Tag: parcel.Tag, Size: parcel.Size, Slack: parcel.Due - l.node.clock.Now(),
	}})
	return nil
}

func (l *sharedLinks) Withdraw(_ int, tag shaper.Tag) {
	l.node.launcher.Send(tether.Report{Withdraw: &tag})
}

func (*sharedLinks) setRates(map[int]units.Rate) {}

func (l *sharedLinks) granted(grant tether.Grant) {
	l.mu.Lock()
	parcel, known := l.waiting[grant.Serial]
	delete(l.waiting, grant.Serial)
	l.mu.Unlock()
	switch {
	case known && grant.Crossed:
		parcel.Done(grant.Busy, nil)
	case known:
		parcel.Done(0, shaper.ErrNoLink)
	}
}
