package emu

import (
	"fmt"
	"sync"
	"time"

	"homenet/internal/clock"
	"homenet/internal/peer"
	"homenet/internal/peer/mesh"
)

// node is a peer with its libp2p host. It wraps the peer's transport so that the
// clock can tell when the home is quiet: a frame is work for its receiver from
// the moment that it is sent until it has been dealt with. The peer cannot see this.
type node struct {
	*peer.Peer
	home    *home
	id      int
	name    string
	key     mesh.Key
	address mesh.Address
	host    *mesh.Host // nil while the device is away
	account *clock.Account

	mu     sync.Mutex
	unread int       // frames on their way here, on a wall clock
	since  time.Time // when there last were none
}

func (n *node) listen() (err error) {
	options := n.home.options
	n.host, err = mesh.Listen(mesh.Config{
		Key: n.key, Board: n.home.board, Timeout: max(options.Patience, defaultPatience),
		Receive: n.receive, Dropped: n.dropped, DirectVideo: options.Clock == Virtual,
	})
	if err != nil {
		return fmt.Errorf("%s: %w", n.name, err)
	}
	n.address = n.host.Address()
	return nil
}

// hangUp closes the host. It is gone, whatever it says of its last connections.
func (n *node) hangUp() {
	if n.host != nil {
		_ = n.host.Close()
		n.host = nil
	}
}

// Send is the peer's transport.
func (n *node) Send(to int, protocol mesh.Protocol, frame []byte) {
	if n.home.holding {
		n.home.held = append(n.home.held, func() { n.Send(to, protocol, frame) })
		return
	}
	n.home.node(to).expectFrame()
	n.host.Send(to, protocol, frame)
}

func (n *node) expectFrame() {
	n.account.Begin()
	if !n.home.clock.OnWall() {
		return
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.unread == 0 {
		n.since = time.Now()
	}
	n.unread++
}

func (n *node) receive(from int, protocol mesh.Protocol, body []byte) error {
	defer n.account.End()
	err := n.Receive(from, protocol, body)
	if err != nil {
		n.trouble(err)
	}
	if n.home.clock.OnWall() {
		n.mu.Lock()
		defer n.mu.Unlock()
		n.unread--
		if n.unread == 0 {
			n.home.clock.Handled(n.since)
		}
	}
	return err
}

// dropped ends the run: links break only while the home is quiet, so the host is at fault.
func (n *node) dropped(to, _ int, cause error) {
	n.trouble(fmt.Errorf("sending to %s: %w", n.home.node(to).name, cause))
}

func (n *node) trouble(err error) { n.home.fail(fmt.Errorf("%s: %w", n.name, err)) }

// command gives the peer something to do, and waits until the home is quiet. It
// runs on a goroutine of its own, so that a policy that never returns can be named.
func (n *node) command(f func(*peer.Peer)) error {
	n.account.Begin()
	go func() {
		defer n.account.End()
		f(n.Peer)
	}()
	return n.home.quiet()
}
