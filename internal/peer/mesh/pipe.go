package mesh

import (
	"io"
	"net"
	"sync"
	"time"
)

// pipeEnd is one end of a connection in memory. Unlike net.Pipe it has a
// buffer, as a socket does, so a write costs no hand-off. Yamux's windows bound it.
type pipeEnd struct{ in, out *pipeBuffer }

type pipeBuffer struct {
	mu     sync.Mutex
	filled sync.Cond
	data   []byte
	read   int
	closed bool
}

func newPipe() (near, far net.Conn) {
	there, back := &pipeBuffer{}, &pipeBuffer{}
	there.filled.L, back.filled.L = &there.mu, &back.mu
	return pipeEnd{in: back, out: there}, pipeEnd{in: there, out: back}
}

func (e pipeEnd) Read(p []byte) (int, error) {
	b := e.in
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.data) == 0 {
		if b.closed {
			return 0, io.EOF
		}
		b.filled.Wait()
	}
	n := copy(p, b.data[b.read:])
	b.read += n
	if b.read == len(b.data) {
		b.data, b.read = b.data[:0], 0
	}
	return n, nil
}

func (e pipeEnd) Write(p []byte) (int, error) {
	b := e.out
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return 0, io.ErrClosedPipe
	}
	b.data = append(b.data, p...)
	b.filled.Signal()
	return len(p), nil
}

func (e pipeEnd) Close() error {
	for _, b := range []*pipeBuffer{e.in, e.out} {
		b.mu.Lock()
		b.closed = true
		b.filled.Broadcast()
		b.mu.Unlock()
	}
	return nil
}

// Deadlines are not kept: a write never waits, and libp2p ends a late handshake by closing the connection.
func (pipeEnd) SetDeadline(time.Time) error      { return nil }
func (pipeEnd) SetReadDeadline(time.Time) error  { return nil }
func (pipeEnd) SetWriteDeadline(time.Time) error { return nil }

func (pipeEnd) LocalAddr() net.Addr  { return &net.TCPAddr{} }
func (pipeEnd) RemoteAddr() net.Addr { return &net.TCPAddr{} }
