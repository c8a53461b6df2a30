package linkmodel

import "slices"

// HiddenPair is two devices that do not hear each other. Neither waits for the
// other to finish, so their frames collide at a device that hears both.
type HiddenPair struct {
	Senders [2]int // the lower device first
	// Receivers hear both senders on one channel, and have a link from at least one. They are in rising order.
	Receivers []int
}

// HiddenSenders lists, in order of their numbers, the pairs of devices that would be hidden
// from each other on a radio. The network's own medium makes no difference.
func (n Network) HiddenSenders() []HiddenPair {
	var channels [][]bitset
	for channel := range n.Channels.count() {
		if !n.Channels.isWired(channel) {
			channels = append(channels, n.earshotOn(channel))
		}
	}
	var pairs []HiddenPair
	for a := range n.Links.Len() {
		for b := a + 1; b < n.Links.Len(); b++ {
			if receivers := n.Links.collideAt(a, b, channels); len(receivers) > 0 {
				pairs = append(pairs, HiddenPair{Senders: [2]int{a, b}, Receivers: receivers})
			}
		}
	}
	return pairs
}

// collideAt returns the devices at which two senders collide, given who hears whom on each channel.
func (m *Matrix) collideAt(a, b int, channels [][]bitset) (receivers []int) {
	for _, hears := range channels {
		if hears[a].has(b) {
			continue
		}
		for receiver := range hears[a].and(hears[b]).members() {
			if m.Rate(a, receiver) > 0 || m.Rate(b, receiver) > 0 {
				receivers = append(receivers, receiver)
			}
		}
	}
	slices.Sort(receivers)
	return receivers
}

// CollisionFactor is how many times its airtime a hop takes on a radio while a device that is hidden
// from it sends, unless the network has a CollisionCost. It is fitted to ns-3, as docs/studies/validation.md describes.
const CollisionFactor = 3.3

// CollisionCost returns the network's CollisionCost, or else CollisionFactor.
func (a *Airspace) CollisionCost() float64 { return a.collisionCost }

// HiddenFrom returns the devices whose sending on the same channel would collide with the hop from path[hop] to the
// next device: those that its receiver hears there and its sender does not. Only a radio has any. The path's own
// senders on that channel are left out, since a relay has nothing to send until the hop before it succeeds.
func (a *Airspace) HiddenFrom(path []int, hop int) []int {
	return slices.Collect(a.hiddenFrom(path, hop).members())
}

func (a *Airspace) hiddenFrom(path []int, hop int) bitset {
	channel := a.Channel(path[hop], path[hop+1])
	if a.hears == nil || a.hears[channel] == nil {
		return nil
	}
	hidden := a.hears[channel][path[hop+1]].without(a.hears[channel][path[hop]])
	for i, to := range path[1:] {
		if a.Channel(path[i], to) == channel {
			hidden.remove(path[i])
		}
	}
	return hidden
}

// HasHiddenSenders reports whether HiddenFrom can name any device.
func (a *Airspace) HasHiddenSenders() bool {
	for _, channel := range a.hears {
		for _, hears := range channel {
			for neighbour := range hears.members() {
				if !slices.Equal(hears, channel[neighbour]) {
					return true
				}
			}
		}
	}
	return false
}

// Colliding returns, in rising order, those senders of some flows that are hidden from a hop of another.
func (a *Airspace) Colliding(flows []Flow) []int {
	if a.hears == nil {
		return nil
	}
	sending, colliding := a.senders(flows), newBitset(a.devices)
	for _, flow := range flows {
		for hop, to := range flow.Path[1:] {
			if hidden := a.hiddenFrom(flow.Path, hop); hidden != nil {
				colliding.addAll(hidden.and(sending[a.Channel(flow.Path[hop], to)]))
			}
		}
	}
	return slices.Collect(colliding.members())
}

// senders returns by channel the devices that send on it for some flows.
func (a *Airspace) senders(flows []Flow) []bitset {
	sending := make([]bitset, a.Channels())
	for channel := range sending {
		sending[channel] = newBitset(a.devices)
	}
	for _, flow := range flows {
		for hop, to := range flow.Path[1:] {
			sending[a.Channel(flow.Path[hop], to)].add(flow.Path[hop])
		}
	}
	return sending
}
