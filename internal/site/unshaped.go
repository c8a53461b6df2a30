package site

import (
	"homenet/internal/daemon"
	"homenet/internal/shaper"
	"homenet/linkmodel"
)

// unshaped is a radio that charges no airtime, as the real network does that. Video still waits its turn
// in the peer, earliest due first, while a link has all that it can take.
type unshaped struct {
	*daemon.OwnRadio
	believed linkmodel.Network
	clock    shaper.Clock
}

func (u *unshaped) Start(clock shaper.Clock, found func(daemon.Neighbours)) {
	u.clock = clock
	u.OwnRadio.Start(clock, found)
}

// Send goes by the clock, since the sender may hold a lock that Done needs.
func (u *unshaped) Send(parcel shaper.Parcel) error {
	rate := u.believed.Rate(parcel.Link.From, parcel.Link.To)
	if rate == 0 {
		return shaper.ErrNoLink
	}
	u.clock.At(u.clock.Now(), func() { parcel.Done(parcel.Size.At(rate), nil) })
	return nil
}

func (*unshaped) Withdraw(int, shaper.Tag) {}
