package mesh

import (
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/control"
	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/core/transport"
	blankhost "github.com/libp2p/go-libp2p/p2p/host/blank"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	"github.com/libp2p/go-libp2p/p2p/host/peerstore/pstoremem"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/p2p/net/upgrader"
	"github.com/libp2p/go-libp2p/p2p/security/noise"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"
	ma "github.com/multiformats/go-multiaddr"
)

// Host is one node's running libp2p host. It speaks Noise and yamux and
// nothing else of its own: no identify, ping, relay or discovery.
type Host struct {
	mesh *Mesh
	node int
	host host.Host
	addr ma.Multiaddr
}

// Start gives a node a host that listens on loopback.
func (m *Mesh) Start(n int) (*Host, error) {
	h := &Host{mesh: m, node: n}
	if err := h.start(); err != nil {
		return nil, fmt.Errorf("starting %s: %w", m.Name(n), err)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.hosts[n] = h
	return h, nil
}

func (h *Host) start() (err error) {
	self, timeout := h.mesh.nodes[h.node], h.mesh.config.Timeout
	store, err := pstoremem.NewPeerstore()
	if err != nil {
		return err
	}
	bus := eventbus.NewBus()
	connections, err := swarm.NewSwarm(self.id, store, bus, swarm.WithConnectionGater(gater{h}),
		swarm.WithDialTimeout(timeout), swarm.WithDialTimeoutLocal(timeout))
	if err != nil {
		return errors.Join(err, store.Close())
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, connections.Close(), store.Close())
		}
	}()
	carrier, err := h.newTransport()
	if err != nil {
		return err
	}
	err = errors.Join(store.AddPrivKey(self.id, self.key), store.AddPubKey(self.id, self.key.GetPublic()),
		connections.AddTransport(quietTransport{carrier}))
	if err != nil {
		return err
	}
	blank := blankhost.NewBlankHost(connections, blankhost.WithEventBus(bus))
	if blank == nil {
		return errors.New("libp2p could not make a host")
	}
	if err := connections.Listen(ma.StringCast("/ip4/127.0.0.1/tcp/0")); err != nil {
		return err
	}
	h.host, h.addr = blank, connections.ListenAddresses()[0]
	return nil
}

func (h *Host) newTransport() (transport.Transport, error) {
	config := h.mesh.config
	muxer := *yamux.DefaultTransport
	muxer.EnableKeepAlive = false
	muxer.MeasureRTTInterval = 24 * time.Hour
	muxer.ConnectionWriteTimeout = config.Timeout
	muxers := []upgrader.StreamMuxer{{ID: yamux.ID, Muxer: &muxer}}
	security, err := noise.New(noise.ID, h.mesh.nodes[h.node].key, muxers)
	if err != nil {
		return nil, err
	}
	up, err := upgrader.New([]sec.SecureTransport{security}, muxers, nil, nil, gater{h}, upgrader.WithAcceptTimeout(config.Timeout))
	if err != nil {
		return nil, err
	}
	if config.InMemory {
		return &pipeTransport{board: h.mesh.board, upgrader: up}, nil
	}
	return tcp.NewTCPTransport(up, nil, nil, tcp.DisableReuseport(), tcp.WithConnectionTimeout(config.Timeout))
}

func (h *Host) disconnect(n int) {
	// The other end may have closed first, which is no fault.
	_ = h.host.Network().ClosePeer(h.mesh.ID(n))
}

func (h *Host) close() error { return errors.Join(h.host.Close(), h.host.Peerstore().Close()) }

// gater refuses strangers and the nodes to which its host has no link.
type gater struct{ *Host }

func (g gater) InterceptPeerDial(id peer.ID) bool { return g.mesh.admits(g.node, id) }

func (g gater) InterceptSecured(_ network.Direction, id peer.ID, _ network.ConnMultiaddrs) bool {
	return g.mesh.admits(g.node, id)
}

func (gater) InterceptAddrDial(peer.ID, ma.Multiaddr) bool { return true }

// InterceptAccept cannot judge: the caller has no id until the handshake.
func (gater) InterceptAccept(network.ConnMultiaddrs) bool { return true }

func (gater) InterceptUpgraded(network.Conn) (bool, control.DisconnectReason) { return true, 0 }

// quietTransport keeps libp2p from logging an error for a host that is closed
// before its listener has first waited for a call.
type quietTransport struct{ transport.Transport }

func (t quietTransport) Listen(addr ma.Multiaddr) (transport.Listener, error) {
	listener, err := t.Transport.Listen(addr)
	if err != nil {
		return nil, err
	}
	return &quietListener{Listener: listener}, nil
}

type quietListener struct {
	transport.Listener
	closed atomic.Bool
}

func (l *quietListener) Accept() (transport.CapableConn, error) {
	conn, err := l.Listener.Accept()
	if err != nil && l.closed.Load() {
		err = transport.ErrListenerClosed
	}
	return conn, err
}

func (l *quietListener) Close() error {
	l.closed.Store(true)
	return l.Listener.Close()
}
