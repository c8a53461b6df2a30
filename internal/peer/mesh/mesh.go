// Package mesh gives a node, device or origin, a go-libp2p host, and
// carries frames between it and its neighbours. Two hosts connect when one first
// has something to say, and each kind of frame has one stream in each direction.
package mesh

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/core/transport"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"

	"homenet/internal/peer/wire"
)

// Protocol is a kind of frame, by its versioned libp2p id.
type Protocol protocol.ID

// The protocols.
const (
	Control Protocol = "/homenet/control/2.0.0"
	Video   Protocol = "/homenet/video/2.0.0"
	Pulse   Protocol = "/homenet/pulse/1.0.0"
)

func (p Protocol) limit() int {
	if p == Video {
		return wire.MaxVideo
	}
	return wire.MaxControl
}

// Key is a node's identity.
type Key = crypto.PrivKey

// NewKey returns a new identity.
func NewKey() (Key, error) {
	key, _, err := crypto.GenerateEd25519Key(rand.Reader)
	return key, err
}

// Address is how to call a node.
type Address struct {
	ID   peer.ID
	IP   netip.Addr `json:",omitzero"` // 127.0.0.1 if not set
	Port int
}

func (a Address) multiaddr() (ma.Multiaddr, error) {
	ip := cmp.Or(a.IP, netip.AddrFrom4([4]byte{127, 0, 0, 1}))
	return manet.FromNetAddr(&net.TCPAddr{IP: ip.AsSlice(), Port: a.Port})
}

// Options are for a host that is alone on its machine. Without them it stays on loopback.
type Options struct {
	Listen netip.AddrPort // a free port of 127.0.0.1 if not set
	Real   *RealNetwork
}

// Config describes a host.
type Config struct {
	Options
	Key     Key
	Board   *Switchboard  // if set, hosts connect through memory and not TCP
	Timeout time.Duration // for a dial, a handshake, the opening of a stream or a write

	// Receive is given the body of each frame, in order for one neighbour and
	// protocol. The body is valid until it returns. An error resets that stream.
	Receive func(from int, protocol Protocol, body []byte) error
	// Dropped, if set, is told of frames that could not be sent.
	Dropped func(to int, frames int, cause error)
	// Room, if set, is told when a neighbour that Full has reported can take video again. No lock is held.
	Room func(to int)
	// Ended, if set, is told when a neighbour's stream has ended.
	Ended func(from int, protocol Protocol)
	// DirectVideo makes Send write a video frame itself, which spares a hand-off.
	// It suits a caller that sends only when every earlier frame has been read.
	DirectVideo bool
}

// Host is one node's running libp2p host. It speaks Noise and yamux and
// nothing else of its own: no identify, ping, relay or discovery.
type Host struct {
	config  Config
	host    host.Host
	carrier transport.Transport
	address Address
	writers sync.WaitGroup
	life    context.Context // ends when the host is closed
	end     context.CancelFunc

	dropped, malformed, refused atomic.Int64

	mu         sync.Mutex
	neighbours map[int]Address
	nodes      map[peer.ID]int
	outboxes   map[outboxKey]*outbox
	callers    map[outboxKey]network.Conn // on a real network: what brings each neighbour's frames
	paces      map[int]Pace
}

// Listen starts a host that has no neighbours yet.
func Listen(config Config) (*Host, error) {
	h := &Host{config: config, outboxes: map[outboxKey]*outbox{}, callers: map[outboxKey]network.Conn{}, paces: map[int]Pace{}}
	h.life, h.end = context.WithCancel(context.Background())
	if err := h.start(); err != nil {
		h.end()
		return nil, fmt.Errorf("starting a libp2p host: %w", err)
	}
	return h, nil
}

// Address returns where the host listens.
func (h *Host) Address() Address { return h.address }

// SetNeighbours says whom the host may talk to. It hangs up on any other, and
// on one whose address has changed. The map must not change afterwards.
func (h *Host) SetNeighbours(neighbours map[int]Address) {
	h.mu.Lock()
	old := h.neighbours
	h.neighbours, h.nodes = neighbours, make(map[peer.ID]int, len(neighbours))
	for node, address := range neighbours {
		h.nodes[address.ID] = node
	}
	for key, box := range h.outboxes {
		if neighbours[key.to] != box.address {
			box.end()
			delete(h.outboxes, key)
		}
	}
	h.mu.Unlock()
	for node, address := range old {
		if neighbours[node] != address {
			_ = h.host.Network().ClosePeer(address.ID) // the other end may have closed first, which is no fault
		}
	}
}

// Connections returns how many connections the host has.
func (h *Host) Connections() int { return len(h.host.Network().Conns()) }

// Counters are what has gone wrong at a host since it started.
type Counters struct {
	Dropped   int64 // frames that could not be sent
	Malformed int64 // frames that came and made no sense
	Refused   int64 // calls from those who are not neighbours
}

// Counters returns the counts so far.
func (h *Host) Counters() Counters {
	return Counters{Dropped: h.dropped.Load(), Malformed: h.malformed.Load(), Refused: h.refused.Load()}
}

// Close ends the host with all its connections.
func (h *Host) Close() error {
	h.mu.Lock()
	h.neighbours, h.nodes = nil, nil
	clear(h.outboxes)
	h.mu.Unlock()
	h.end()
	err := errors.Join(h.host.Close(), h.host.Peerstore().Close())
	h.writers.Wait()
	return err
}

func (h *Host) node(id peer.ID) (int, bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	node, known := h.nodes[id]
	return node, known
}
