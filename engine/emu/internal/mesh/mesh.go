// Package mesh gives each node of a home, the origin included, a go-libp2p
// host on loopback, and lets linked nodes open one-way streams to each other.
// It books every byte in flight to the clock, so that the clock can tell when
// the home is quiet.
package mesh

import (
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"

	"homenet/internal/clock"
	"homenet/linkmodel"
)

// Config describes a mesh.
type Config struct {
	Names    []string // of the devices
	Clock    *clock.Clock
	InMemory bool          // connect through pipes and not TCP
	Timeout  time.Duration // for a dial, a handshake or a write
}

// Mesh is the hosts of one home. Nodes are devices' numbers or linkmodel.Origin.
// Two hosts connect when one first has something to say to the other.
type Mesh struct {
	config Config
	nodes  map[int]*node
	byID   map[peer.ID]int
	board  *switchboard

	mu     sync.Mutex
	linked func(a, b int) bool
	hosts  map[int]*Host
	pairs  map[[2]int]*pair
	flows  map[*flow]struct{}
}

// node is what a device keeps when it leaves and returns.
type node struct {
	name    string
	key     crypto.PrivKey
	id      peer.ID
	account *clock.Account
}

// New returns a mesh with no links and no host running.
func New(config Config) (*Mesh, error) {
	m := &Mesh{
		config: config,
		nodes:  map[int]*node{},
		byID:   map[peer.ID]int{},
		board:  &switchboard{listeners: map[string]*pipeListener{}},
		linked: func(int, int) bool { return false },
		hosts:  map[int]*Host{},
		pairs:  map[[2]int]*pair{},
		flows:  map[*flow]struct{}{},
	}
	for n := linkmodel.Origin; n < len(config.Names); n++ {
		key, _, err := crypto.GenerateEd25519Key(rand.Reader)
		if err != nil {
			return nil, err
		}
		id, err := peer.IDFromPrivateKey(key)
		if err != nil {
			return nil, err
		}
		name := "the origin"
		if n != linkmodel.Origin {
			name = fmt.Sprintf("device %q", config.Names[n])
		}
		m.nodes[n] = &node{name: name, key: key, id: id, account: config.Clock.Account(name)}
		m.byID[id] = n
	}
	return m, nil
}

// ID returns a node's libp2p peer id.
func (m *Mesh) ID(n int) peer.ID { return m.nodes[n].id }

// Name returns what to call a node in an error.
func (m *Mesh) Name(n int) string { return m.nodes[n].name }

// Account returns the account to which a node's work is booked.
func (m *Mesh) Account(n int) *clock.Account { return m.nodes[n].account }

// SetLinks says which pairs may be connected, and disconnects the others.
// linked must be symmetric and must not change its answers afterwards.
func (m *Mesh) SetLinks(linked func(a, b int) bool) {
	m.mu.Lock()
	m.linked = linked
	m.doomLocked(func(f *flow) bool { return !linked(f.from, f.to) })
	var cut [][2]*Host
	for ends := range m.pairs {
		if a, b := m.hosts[ends[0]], m.hosts[ends[1]]; a != nil && b != nil && !linked(ends[0], ends[1]) {
			cut = append(cut, [2]*Host{a, b})
		}
	}
	m.mu.Unlock()
	for _, hosts := range cut {
		hosts[0].disconnect(hosts[1].node)
		hosts[1].disconnect(hosts[0].node)
	}
}

// Stop closes a node's host with all its connections and streams.
func (m *Mesh) Stop(n int) error {
	m.mu.Lock()
	h := m.hosts[n]
	delete(m.hosts, n)
	m.doomLocked(func(f *flow) bool { return f.from == n || f.to == n })
	others := make([]*Host, 0, len(m.hosts))
	for _, other := range m.hosts {
		others = append(others, other)
	}
	m.mu.Unlock()
	if h == nil {
		return nil
	}
	err := h.close()
	// A neighbour that had not noticed yet would try the dead connection when the node returns.
	for _, other := range others {
		other.disconnect(n)
	}
	return err
}

// Close stops every host.
func (m *Mesh) Close() error {
	m.mu.Lock()
	hosts := m.hosts
	m.hosts = map[int]*Host{}
	m.mu.Unlock()
	errs := make([]error, len(m.nodes))
	var closing sync.WaitGroup
	for n, h := range hosts {
		closing.Go(func() { errs[n-linkmodel.Origin] = h.close() })
	}
	closing.Wait()
	return errors.Join(errs...)
}

// doomLocked books, for each chosen flow, the work of its reader noticing the end.
func (m *Mesh) doomLocked(chosen func(*flow) bool) {
	for f := range m.flows {
		if chosen(f) {
			f.doom()
		}
	}
}

// admits reports whether a node may be connected to a peer id.
func (m *Mesh) admits(n int, id peer.ID) bool {
	other, ours := m.byID[id]
	m.mu.Lock()
	defer m.mu.Unlock()
	return ours && other != n && m.linked(n, other)
}

// pair lets two nodes open one stream at a time. That keeps them to one
// connection, and tells the accepting end which flow its new stream is.
type pair struct {
	turn    sync.Mutex
	opening *flow // guarded by Mesh.mu
}

func (m *Mesh) pairLocked(a, b int) *pair {
	ends := [2]int{min(a, b), max(a, b)}
	if m.pairs[ends] == nil {
		m.pairs[ends] = &pair{}
	}
	return m.pairs[ends]
}
