package mesh

import (
	"context"
	"fmt"
	"net"
	"sync"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/transport"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

// Switchboard joins the in-memory transports of one home. Its addresses look
// like loopback TCP, which the swarm knows how to dial, but no socket is opened.
type Switchboard struct {
	mu        sync.Mutex
	listeners map[string]*pipeListener
	ports     int
}

// NewSwitchboard returns a switchboard with no hosts.
func NewSwitchboard() *Switchboard { return &Switchboard{listeners: map[string]*pipeListener{}} }

// pipeTransport is a libp2p transport over pipes in memory.
type pipeTransport struct {
	board    *Switchboard
	upgrader transport.Upgrader
	local    ma.Multiaddr // set by Listen
}

func (t *pipeTransport) CanDial(ma.Multiaddr) bool { return true }
func (t *pipeTransport) Protocols() []int          { return []int{ma.P_TCP} }
func (t *pipeTransport) Proxy() bool               { return false }

func (t *pipeTransport) Listen(ma.Multiaddr) (transport.Listener, error) {
	t.board.mu.Lock()
	defer t.board.mu.Unlock()
	t.board.ports = t.board.ports%65535 + 1
	addr, err := ma.NewMultiaddr(fmt.Sprintf("/ip4/127.0.0.1/tcp/%d", t.board.ports))
	if err != nil {
		return nil, err
	}
	t.local = addr
	l := &pipeListener{board: t.board, addr: addr, calls: make(chan manet.Conn), closed: make(chan struct{})}
	t.board.listeners[addr.String()] = l
	return t.upgrader.UpgradeGatedMaListener(t, t.upgrader.GateMaListener(l)), nil
}

func (t *pipeTransport) Dial(ctx context.Context, addr ma.Multiaddr, id peer.ID) (transport.CapableConn, error) {
	t.board.mu.Lock()
	l := t.board.listeners[addr.String()]
	t.board.mu.Unlock()
	if l == nil {
		return nil, net.ErrClosed
	}
	near, far := newPipe()
	select {
	case l.calls <- pipeConn{far, addr, t.local}:
		return t.upgrader.Upgrade(ctx, t, pipeConn{near, t.local, addr}, network.DirOutbound, id, &network.NullScope{})
	case <-l.closed:
		return nil, net.ErrClosed
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

type pipeConn struct {
	net.Conn
	local, remote ma.Multiaddr
}

func (c pipeConn) LocalMultiaddr() ma.Multiaddr  { return c.local }
func (c pipeConn) RemoteMultiaddr() ma.Multiaddr { return c.remote }

type pipeListener struct {
	board  *Switchboard
	addr   ma.Multiaddr
	calls  chan manet.Conn
	closed chan struct{}
}

func (l *pipeListener) Multiaddr() ma.Multiaddr { return l.addr }

func (l *pipeListener) Addr() net.Addr {
	addr, _ := manet.ToNetAddr(l.addr) // Listen made it a valid TCP address
	return addr
}

func (l *pipeListener) Accept() (manet.Conn, error) {
	select {
	case conn := <-l.calls:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipeListener) Close() error {
	l.board.mu.Lock()
	defer l.board.mu.Unlock()
	if l.board.listeners[l.addr.String()] == l {
		delete(l.board.listeners, l.addr.String())
		close(l.closed)
	}
	return nil
}
