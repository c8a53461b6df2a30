package mesh

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/protocol"

	"homenet/internal/clock"
	"homenet/linkmodel/shaper"
)

// flow is the clock's view of one stream, shared by its two ends. It counts as
// work for the reader while there are bytes that the reader has not dealt with,
// and from the moment that the stream is ended until the reader has noticed.
type flow struct {
	from, to int
	clock    *clock.Clock
	account  *clock.Account
	accepted chan struct{}

	mu      sync.Mutex
	unread  int
	doomed  bool // the reader is about to see the end
	over    bool // the reader has gone
	working bool
	since   time.Time // when the work began, on a wall clock
}

// sent books n bytes, unless they could never arrive.
func (f *flow) sent(n int) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.doomed || f.over {
		return false
	}
	f.unread += n
	f.bookLocked()
	return true
}

func (f *flow) handled(n int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.unread -= n
	f.bookLocked()
}

func (f *flow) doom() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.doomed = true
	f.bookLocked()
}

func (f *flow) bookLocked() {
	switch working := !f.over && (f.unread > 0 || f.doomed); {
	case working && !f.working:
		f.working = true
		f.account.Begin()
		if f.clock.OnWall() {
			f.since = time.Now()
		}
	case !working && f.working:
		f.working = false
		if f.clock.OnWall() {
			f.clock.Handled(f.since)
		}
		f.account.End()
	}
}

// retire writes off whatever a flow still had in flight.
func (m *Mesh) retire(f *flow) {
	m.mu.Lock()
	delete(m.flows, f)
	m.mu.Unlock()
	f.mu.Lock()
	defer f.mu.Unlock()
	f.over = true
	f.bookLocked()
}

// Open starts a stream to a neighbour, connecting to it if need be. It returns
// once the neighbour's handler has the stream.
func (h *Host) Open(ctx context.Context, to int, id protocol.ID) (shaper.Stream, error) {
	m := h.mesh
	m.mu.Lock()
	other, p := m.hosts[to], m.pairLocked(h.node, to)
	m.mu.Unlock()
	if other == nil {
		return nil, fmt.Errorf("%s is not running", m.Name(to))
	}
	p.turn.Lock()
	defer p.turn.Unlock()
	f := &flow{from: h.node, to: to, clock: m.config.Clock, account: m.Account(to), accepted: make(chan struct{})}
	m.mu.Lock()
	p.opening = f
	m.mu.Unlock()
	stream, err := h.dial(ctx, other, id, f)
	if err != nil {
		m.mu.Lock()
		p.opening = nil
		m.mu.Unlock()
		return nil, fmt.Errorf("opening %s from %s to %s: %w", id, m.Name(h.node), m.Name(to), err)
	}
	return &writer{stream: stream, flow: f, timeout: m.config.Timeout}, nil
}

func (h *Host) dial(ctx context.Context, other *Host, id protocol.ID, f *flow) (network.Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, h.mesh.config.Timeout)
	defer cancel()
	remote := other.host.ID()
	if len(h.host.Network().ConnsToPeer(remote)) == 0 {
		// A node that has returned listens on a new port, and its old one is no longer ours to call.
		h.host.Peerstore().ClearAddrs(remote)
		h.host.Peerstore().AddAddr(remote, other.addr, peerstore.PermanentAddrTTL)
	}
	stream, err := h.host.NewStream(ctx, remote, id)
	if err != nil {
		return nil, err
	}
	select {
	case <-f.accepted:
		return stream, nil
	case <-ctx.Done():
		_ = stream.Reset()
		return nil, ctx.Err()
	}
}

// Handle has serve called, on a goroutine of its own, for each stream of a
// protocol. An error from serve resets that stream. Whatever work serve causes
// must be booked to the clock before it reads again or returns.
func (h *Host) Handle(id protocol.ID, serve func(*Reader) error) {
	m := h.mesh
	h.host.SetStreamHandler(id, func(stream network.Stream) {
		from := m.byID[stream.Conn().RemotePeer()]
		m.mu.Lock()
		p := m.pairLocked(from, h.node)
		f := p.opening
		if f == nil || f.from != from {
			m.mu.Unlock()
			_ = stream.Reset() // its opener has given up
			return
		}
		p.opening = nil
		m.flows[f] = struct{}{}
		m.mu.Unlock()
		defer m.retire(f)
		close(f.accepted)
		if serve(&Reader{stream: stream, flow: f}) != nil {
			_ = stream.Reset()
		} else {
			_ = stream.Close()
		}
	})
}

// writer is the sending end of a stream.
type writer struct {
	stream   network.Stream
	flow     *flow
	timeout  time.Duration
	deadline time.Time
}

func (w *writer) Write(p []byte) (int, error) {
	if !w.flow.sent(len(p)) {
		return 0, network.ErrReset
	}
	// Setting a deadline costs a timer, so it is moved only when half spent.
	if time.Until(w.deadline) < w.timeout/2 {
		w.deadline = time.Now().Add(w.timeout)
		_ = w.stream.SetWriteDeadline(w.deadline)
	}
	n, err := w.stream.Write(p)
	if err != nil {
		_ = w.Reset()
	}
	return n, err
}

func (w *writer) Close() error {
	w.flow.doom()
	return w.stream.Close()
}

func (w *writer) Reset() error {
	w.flow.doom()
	return w.stream.Reset()
}

// Reader is the receiving end of a stream.
type Reader struct {
	stream network.Stream
	flow   *flow
	taken  int
}

// From returns the node at the other end.
func (r *Reader) From() int { return r.flow.from }

// Read tells the clock that the bytes of the last Read have been dealt with, and reads more.
func (r *Reader) Read(p []byte) (n int, err error) {
	r.flow.handled(r.taken)
	r.taken, err = r.stream.Read(p)
	return r.taken, err
}

// SetReadDeadline limits how long Read waits, on the host's clock.
func (r *Reader) SetReadDeadline(t time.Time) error { return r.stream.SetReadDeadline(t) }

// Reset ends the stream. It may be called while another goroutine reads.
func (r *Reader) Reset() {
	r.flow.doom()
	_ = r.stream.Reset()
}
