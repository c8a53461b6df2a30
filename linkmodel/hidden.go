package linkmodel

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
