package linkmodel

import "slices"

// HiddenPair is two devices that do not hear each other. Neither waits for the
// other to finish, so their frames collide at a device that hears both.
type HiddenPair struct {
	Senders [2]int // the lower device first
	// Receivers hear both senders and have a link from at least one. They are in rising order.
	Receivers []int
}

// HiddenSenders lists, in order of their numbers, the pairs of devices that would be hidden
// from each other on one channel. The network's own medium makes no difference.
func (n Network) HiddenSenders() []HiddenPair {
	var pairs []HiddenPair
	hears := n.Links.earshot()
	for a := range hears {
		for b := a + 1; b < len(hears); b++ {
			if hears[a].has(b) {
				continue
			}
			pair := HiddenPair{Senders: [2]int{a, b}}
			for receiver := range hears[a].and(hears[b]).members() {
				if n.Links.Rate(a, receiver) > 0 || n.Links.Rate(b, receiver) > 0 {
					pair.Receivers = append(pair.Receivers, receiver)
				}
			}
			if len(pair.Receivers) > 0 {
				pairs = append(pairs, pair)
			}
		}
	}
	return pairs
}

// CollisionFactor is how many times its airtime a hop takes on a radio while a
// device that is hidden from it sends. It is fitted to ns-3, as docs/radio.md describes.
const CollisionFactor = 3.3

// HiddenFrom returns the devices whose sending would collide with the hop from path[hop] to the next
// device: those that its receiver hears and its sender does not. Only a radio has any. The path's
// own senders are left out, since a relay has nothing to send until the hop before it succeeds.
func (a *Airspace) HiddenFrom(path []int, hop int) []int {
	return slices.Collect(a.hiddenFrom(path, hop).members())
}

func (a *Airspace) hiddenFrom(path []int, hop int) bitset {
	if a.hears == nil {
		return nil
	}
	hidden := a.hears[path[hop+1]].without(a.hears[path[hop]])
	for _, sender := range path[:len(path)-1] {
		hidden.remove(sender)
	}
	return hidden
}

// HasHiddenSenders reports whether HiddenFrom can name any device.
func (a *Airspace) HasHiddenSenders() bool {
	for _, hears := range a.hears {
		for neighbour := range hears.members() {
			if !slices.Equal(hears, a.hears[neighbour]) {
				return true
			}
		}
	}
	return false
}
