package linkmodel

import "cmp"

// Airspace says which links of a home take turns. A zone is a group of links
// whose airtimes add up to at most 1. It never changes once made.
//
// On a shared medium each channel is one zone. On a radio, two links of a channel conflict if an end
// of one is, or hears, an end of the other, and a zone is a largest group of links that all conflict.
// A channel with more than 64 such groups keeps at most one for each device.
// Each direction of a wire is a zone of its own, so a wire takes turns with nothing.
type Airspace struct {
	devices       int
	channels      *Channels
	collisionCost float64
	complete      bool

	zoneChannels []int      // by zone
	charges      [][]Charge // by sender, then receiver; nil on independent links
	hears        [][]bitset // by channel, then device; nil except on a radio's wireless channels
}

// Charge is what a link takes from one zone: Factor times its rate used over its rate.
type Charge struct {
	Zone   int
	Factor float64
}

// Airspace returns the zones of the links. Independent links have none.
// They are found once for a matrix and its copies.
func (n Network) Airspace() *Airspace {
	if !n.Medium.OneChannel() {
		return &Airspace{complete: true, channels: n.Channels, collisionCost: n.collisionCost()}
	}
	return n.facts().airspace()
}

func (n Network) collisionCost() float64 { return cmp.Or(n.CollisionCost, CollisionFactor) }

func newAirspace(n Network) *Airspace {
	devices := n.Links.Len()
	a := &Airspace{
		devices: devices, channels: n.Channels, collisionCost: n.collisionCost(), complete: true,
		charges: make([][]Charge, devices*devices), hears: make([][]bitset, n.Channels.count()),
	}
	// The zones that events cannot change come first, so that they keep their numbers.
	a.addWires()
	for channel := n.Channels.count() - 1; channel >= mainChannel; channel-- {
		switch {
		case n.Channels.isWired(channel):
		case n.Medium == Shared:
			a.addShared(channel)
		default:
			a.addRadio(channel, n.earshotOn(channel))
		}
	}
	return a
}

func (a *Airspace) addZone(channel int) Charge {
	a.zoneChannels = append(a.zoneChannels, channel)
	return Charge{Zone: len(a.zoneChannels) - 1, Factor: 1}
}

func (a *Airspace) addWires() {
	for link := range a.charges {
		if channel := a.Channel(link/a.devices, link%a.devices); a.channels.isWired(channel) {
			a.charges[link] = []Charge{a.addZone(channel)}
		}
	}
}

func (a *Airspace) addShared(channel int) {
	everyone := []Charge{a.addZone(channel)}
	for link := range a.charges {
		if a.Channel(link/a.devices, link%a.devices) == channel {
			a.charges[link] = everyone
		}
	}
}

func (a *Airspace) addRadio(channel int, hears []bitset) {
	graph := newConflicts(hears)
	zones, complete := graph.zones()
	a.hears[channel], a.complete = hears, a.complete && complete
	byPair := make([][]Charge, len(graph.pairs))
	for _, pairs := range zones {
		charge := a.addZone(channel)
		for pair := range pairs.members() {
			byPair[pair] = append(byPair[pair], charge)
		}
	}
	for pair, ends := range graph.pairs {
		a.charges[ends[0]*a.devices+ends[1]] = byPair[pair]
		a.charges[ends[1]*a.devices+ends[0]] = byPair[pair]
	}
}

// Zones returns the number of zones.
func (a *Airspace) Zones() int { return len(a.zoneChannels) }

// Complete reports whether every group of conflicting links lies within a zone.
// If not, the home had too many groups, and may seem to carry more than it can.
func (a *Airspace) Complete() bool { return a.complete }

// Charges returns the zones that a link between two devices is in, in rising order. Unless links
// are independent, a link with a rate above 0 is in at least one. The result is read-only.
func (a *Airspace) Charges(from, to int) []Charge {
	if a.charges == nil {
		return nil
	}
	return a.charges[from*a.devices+to]
}

// Channels returns the number of channels. The main one is number 0, and the wires count as one.
func (a *Airspace) Channels() int { return a.channels.count() }

// Channel returns the number of the channel that a link between two devices is on.
func (a *Airspace) Channel(from, to int) int { return a.channels.number(from, to) }

// Affects reports whether sending on a link can fill a zone, by taking its airtime or by colliding with
// a link in it. That holds for every zone of a wireless link's channel, and for a wire's own.
func (a *Airspace) Affects(from, to, zone int) bool {
	if a.channels.wires(from, to) {
		return a.Charges(from, to)[0].Zone == zone
	}
	return a.zoneChannels[zone] == a.Channel(from, to)
}
