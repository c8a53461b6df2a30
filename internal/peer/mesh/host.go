package mesh

import (
	"errors"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/control"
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
	manet "github.com/multiformats/go-multiaddr/net"
)

// maxStreams is the most that a neighbour may have open on one connection. A sound one has three.
const maxStreams = 32

func (h *Host) start() (err error) {
	key, timeout := h.config.Key, h.config.Timeout
	id, err := peer.IDFromPrivateKey(key)
	if err != nil {
		return err
	}
	store, err := pstoremem.NewPeerstore()
	if err != nil {
		return err
	}
	bus := eventbus.NewBus()
	connections, err := swarm.NewSwarm(id, store, bus, swarm.WithConnectionGater(gater{h}),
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
	err = errors.Join(store.AddPrivKey(id, key), store.AddPubKey(id, key.GetPublic()),
		connections.AddTransport(quietTransport{carrier}))
	if err != nil {
		return err
	}
	blank := blankhost.NewBlankHost(connections, blankhost.WithEventBus(bus))
	if blank == nil {
		return errors.New("libp2p could not make a host")
	}
	h.host, h.address = blank, Address{ID: id, IP: h.config.Listen.Addr(), Port: int(h.config.Listen.Port())}
	h.carrier = carrier
	h.answer()
	local, err := h.address.multiaddr()
	if err != nil {
		return err
	}
	if err := connections.AddListenAddr(local); err != nil {
		return err
	}
	port, err := connections.ListenAddresses()[0].ValueForProtocol(ma.P_TCP)
	if err != nil {
		return err
	}
	h.address.Port, err = strconv.Atoi(port)
	return err
}

func (h *Host) newTransport() (transport.Transport, error) {
	config := h.config
	muxer := *yamux.DefaultTransport
	muxer.EnableKeepAlive = false
	muxer.MaxIncomingStreams = maxStreams
	muxer.MeasureRTTInterval = 24 * time.Hour
	muxer.ConnectionWriteTimeout = config.Timeout
	muxers := []upgrader.StreamMuxer{{ID: yamux.ID, Muxer: &muxer}}
	security, err := noise.New(noise.ID, config.Key, muxers)
	if err != nil {
		return nil, err
	}
	up, err := upgrader.New([]sec.SecureTransport{security}, muxers, nil, nil, gater{h}, upgrader.WithAcceptTimeout(config.Timeout))
	if err != nil {
		return nil, err
	}
	if config.Board != nil {
		return &pipeTransport{board: config.Board, upgrader: up}, nil
	}
	return tcp.NewTCPTransport(up, nil, nil, tcp.DisableReuseport(), tcp.WithConnectionTimeout(config.Timeout))
}

// gater refuses strangers and the nodes to which its host has no link.
type gater struct{ *Host }

func (g gater) InterceptPeerDial(id peer.ID) bool {
	_, known := g.node(id)
	return known
}

func (g gater) InterceptSecured(_ network.Direction, id peer.ID, ends network.ConnMultiaddrs) bool {
	_, known := g.node(id)
	if !known {
		g.refuse(ends.RemoteMultiaddr(), id)
	}
	return known
}

func (h *Host) refuse(at ma.Multiaddr, id peer.ID) {
	h.refused.Add(1)
	if h.config.Real != nil {
		ip, _ := manet.ToIP(at) // it is the end of a TCP connection
		h.config.Real.Stranger(ip.String(), id)
	}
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
