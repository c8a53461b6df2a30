package daemon

import (
	"sync"

	"homenet/internal/peer"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/topology"
	"homenet/internal/shaper"
	"homenet/linkmodel"
	"homenet/units"
)

// Radio is the physical world around a node: who its neighbours are, how fast it can send to them, and when.
type Radio interface {
	// Start is called once. The radio then calls found with the node's neighbours, and again whenever they change.
	Start(clock shaper.Clock, found func(Neighbours))
	// Links gives video its airtime.
	peer.Links
}

// Neighbours is what a radio finds around its node. It must not change once it has been passed on.
type Neighbours struct {
	Rates     map[int]units.Rate // to each; 0 where only the neighbour can send
	Addresses map[int]mesh.Address
}

// NeighboursOf returns a node's neighbours in a network.
func NeighboursOf(network linkmodel.Network, node int, address func(node int) mesh.Address) Neighbours {
	found := Neighbours{Rates: map[int]units.Rate{}, Addresses: map[int]mesh.Address{}}
	for other := linkmodel.Origin; other < network.Links.Len(); other++ {
		if !topology.Linked(network, node, other) {
			continue
		}
		found.Rates[other], found.Addresses[other] = 0, address(other)
		if other != linkmodel.Origin {
			found.Rates[other] = network.Rate(node, other)
		}
	}
	return found
}

// maxWaiting is the most video that may wait for one link. The routes' windows keep it far below.
const maxWaiting = 64 * units.MiB

// OwnRadio is a Radio whose links share nothing, so that the node can time them itself.
type OwnRadio struct {
	*shaper.Shaper // nil until it starts
	settings       Settings
	node           int

	mu         sync.Mutex
	found      func(Neighbours)
	neighbours *Neighbours // nil until they are set
}

// NewOwnRadio returns a radio that has no neighbours yet.
func NewOwnRadio(settings Settings, node int) *OwnRadio {
	return &OwnRadio{settings: settings, node: node}
}

// Start implements Radio.
func (r *OwnRadio) Start(clock shaper.Clock, found func(Neighbours)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.Shaper = shaper.New(shaper.Config{Network: r.network(nil), Clock: clock, Derate: r.settings.Derate, Limit: maxWaiting})
	r.found = found
	r.tellLocked()
}

// Set gives the radio its neighbours, before or after it starts.
func (r *OwnRadio) Set(neighbours Neighbours) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.neighbours = &neighbours
	r.tellLocked()
}

func (r *OwnRadio) tellLocked() {
	if r.found != nil && r.neighbours != nil {
		r.SetNetwork(r.network(r.neighbours.Rates))
		r.found(*r.neighbours)
	}
}

// network has only the links from this node.
func (r *OwnRadio) network(rates map[int]units.Rate) linkmodel.Network {
	home := r.settings.Setup.Network
	network := linkmodel.Network{Links: linkmodel.New(home.Links.Names()), Gateway: home.Gateway}
	for to, rate := range rates {
		switch {
		case r.node == linkmodel.Origin:
			network.Broadband = rate
		case to != linkmodel.Origin:
			network.Links.Set(r.node, to, rate)
		}
	}
	return network
}
