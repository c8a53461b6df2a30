package mesh

import (
	"context"
	"errors"
	"fmt"
	"time"

	pool "github.com/libp2p/go-buffer-pool"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	ma "github.com/multiformats/go-multiaddr"
)

// maxQueued is the most bytes that may wait for one neighbour's stream.
const maxQueued = 32 << 20

// maxJoined is the most bytes of several frames that go in one write. It fits in one Noise message.
const maxJoined = 60 << 10

// Why a frame is dropped.
var (
	ErrNoNeighbour = errors.New("it is not a neighbour")
	ErrNotReading  = errors.New("it has stopped reading")
)

type outboxKey struct {
	to       int
	protocol Protocol
}

// outbox is the frames on their way to one stream. A goroutine writes them for
// as long as there are any, so a neighbour that does not read holds up no other.
type outbox struct {
	outboxKey
	address Address

	queue   [][]byte // guarded by Host.mu, like size and writing
	size    int
	writing bool

	stream   network.Stream // the writer's own, like deadline
	deadline time.Time
}

// Send queues a whole frame for a neighbour, and does not wait. The frame must not change afterwards.
func (h *Host) Send(to int, p Protocol, frame []byte) {
	h.mu.Lock()
	box, err := h.queueLocked(outboxKey{to, p}, frame)
	start := err == nil && !box.writing
	if start {
		box.writing = true
		h.writers.Add(1)
	}
	h.mu.Unlock()
	switch {
	case err != nil:
		h.config.Dropped(to, 1, err)
	case start && p == Video && h.config.DirectVideo:
		h.drain(box)
	case start:
		go h.drain(box)
	}
}

func (h *Host) queueLocked(key outboxKey, frame []byte) (*outbox, error) {
	box := h.outboxes[key]
	if box == nil {
		address, known := h.neighbours[key.to]
		if !known {
			return nil, ErrNoNeighbour
		}
		box = &outbox{outboxKey: key, address: address}
		h.outboxes[key] = box
	}
	if box.size+len(frame) > maxQueued {
		return nil, ErrNotReading
	}
	box.queue = append(box.queue, frame)
	box.size += len(frame)
	return box, nil
}

func (h *Host) drain(box *outbox) {
	defer h.writers.Done()
	for {
		h.mu.Lock()
		frames := box.queue
		box.queue, box.size, box.writing = nil, 0, len(frames) > 0
		h.mu.Unlock()
		if len(frames) == 0 {
			return
		}
		if err := h.writeAll(box, frames); err != nil {
			h.config.Dropped(box.to, len(frames), err)
		}
	}
}

// writeAll joins frames into few writes, in a borrowed buffer. A buffer that grew
// with the queue would keep the garbage collector busy on a fast link.
func (h *Host) writeAll(box *outbox, frames [][]byte) error {
	if len(frames) == 1 {
		return h.write(box, frames[0])
	}
	buffer := pool.Get(maxJoined)
	defer pool.Put(buffer)
	joined := buffer[:0]
	for _, frame := range frames {
		if len(joined) > 0 && len(joined)+len(frame) > maxJoined {
			if err := h.write(box, joined); err != nil {
				return err
			}
			joined = buffer[:0]
		}
		joined = append(joined, frame...)
	}
	return h.write(box, joined)
}

func (h *Host) write(box *outbox, frames []byte) (err error) {
	if box.stream == nil {
		box.stream, err = h.open(box)
		if err != nil {
			return err
		}
		box.deadline = time.Time{}
	}
	// Setting a deadline costs a timer, so it is moved only when half spent.
	if time.Until(box.deadline) < h.config.Timeout/2 {
		box.deadline = time.Now().Add(h.config.Timeout)
		_ = box.stream.SetWriteDeadline(box.deadline) // on a stream that has ended, Write fails too
	}
	if _, err = box.stream.Write(frames); err != nil {
		_ = box.stream.Reset()
		box.stream = nil
	}
	return err
}

func (h *Host) open(box *outbox) (network.Stream, error) {
	ctx, cancel := context.WithTimeout(context.Background(), h.config.Timeout)
	defer cancel()
	id := box.address.ID
	if len(h.host.Network().ConnsToPeer(id)) == 0 {
		addr, err := ma.NewMultiaddr(fmt.Sprintf("/ip4/127.0.0.1/tcp/%d", box.address.Port))
		if err != nil {
			return nil, err
		}
		// A node that has returned listens on a new port, and may be called at once.
		h.host.Peerstore().ClearAddrs(id)
		h.host.Peerstore().AddAddr(id, addr, peerstore.PermanentAddrTTL)
		h.host.Network().(*swarm.Swarm).Backoff().Clear(id)
	}
	return h.host.NewStream(ctx, id, protocol.ID(box.protocol))
}
