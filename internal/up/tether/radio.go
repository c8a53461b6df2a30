package tether

import (
	"sync"

	"homenet/internal/daemon"
	"homenet/internal/shaper"
)

// radio is a node's end of the world that the launcher plays.
type radio interface {
	daemon.Radio
	Set(daemon.Neighbours)
	granted(Grant)
}

// ownRadio asks for no airtime, and so is granted none.
type ownRadio struct{ *daemon.OwnRadio }

func (ownRadio) granted(Grant) {}

// sharedRadio asks the launcher for each parcel's airtime. The video itself stays here until that is granted.
type sharedRadio struct {
	launcher *Sender[Report]
	clock    shaper.Clock
	found    func(daemon.Neighbours)

	mu      sync.Mutex
	serial  uint64
	waiting map[uint64]shaper.Parcel
}

func newSharedRadio(launcher *Sender[Report]) *sharedRadio {
	return &sharedRadio{launcher: launcher, waiting: map[uint64]shaper.Parcel{}}
}

func (r *sharedRadio) Start(clock shaper.Clock, found func(daemon.Neighbours)) {
	r.clock, r.found = clock, found
}

func (r *sharedRadio) Set(neighbours daemon.Neighbours) { r.found(neighbours) }

func (r *sharedRadio) Send(parcel shaper.Parcel) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.serial++
	r.waiting[r.serial] = parcel
	r.launcher.Send(Report{Transmit: &Transmit{
		Serial: r.serial, To: parcel.Link.To, Tag: parcel.Tag, Size: parcel.Size, Slack: parcel.Due - r.clock.Now(), Playing: parcel.Playing,
	}})
	return nil
}

func (r *sharedRadio) Withdraw(_ int, tag shaper.Tag) { r.launcher.Send(Report{Withdraw: &tag}) }

func (r *sharedRadio) granted(grant Grant) {
	r.mu.Lock()
	parcel, known := r.waiting[grant.Serial]
	delete(r.waiting, grant.Serial)
	r.mu.Unlock()
	switch {
	case known && grant.Crossed:
		parcel.Done(grant.Busy, nil)
	case known:
		parcel.Done(0, shaper.ErrNoLink)
	}
}
