package linkmodel

import "homenet/units"

// Origin stands for the video server outside the home wherever a device's
// number is expected. The broadband line is the link from Origin to the gateway.
const Origin = -1

// Medium says whether the wireless links of a channel compete with each other.
type Medium string

// The media.
const (
	// Independent links each carry their full rate at the same time.
	Independent Medium = "independent"
	// Shared links use one channel: the sum of rate used over link rate is at most 1.
	Shared Medium = "shared"
	// Radio links use one channel, on which only links within earshot take turns.
	Radio Medium = "radio"
)

// OneChannel reports whether links take airtime from each other.
func (m Medium) OneChannel() bool { return m == Shared || m == Radio }

// Network is everything that video crosses on its way to a viewer. Events change
// only Links and Broadband. The other fields survive JSON, so that one process can hand them to another.
type Network struct {
	Links     *Matrix
	Gateway   int
	Broadband units.Rate
	Medium    Medium // empty means Independent

	Channels      *Channels // nil leaves every link wireless, and on one channel
	CollisionCost float64   // on Radio, the factor on a link's airtime while a hidden sender sends; 0 means CollisionFactor

	Order     Order  // of Rank
	OrderSeed uint64 // for AtRandom
}

// Rate returns the rate of a link between two devices, or of the broadband line if from is Origin.
func (n Network) Rate(from, to int) units.Rate {
	switch {
	case from != Origin:
		return n.Links.Rate(from, to)
	case to == n.Gateway:
		return n.Broadband
	}
	return 0
}
