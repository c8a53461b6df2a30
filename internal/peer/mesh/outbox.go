package mesh

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	pool "github.com/libp2p/go-buffer-pool"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/multiformats/go-multistream"
)

// Bytes that wait for one neighbour's stream, with those that are being written.
const (
	// fullVideo is where a sender is asked to wait. It may go on when half has gone.
	fullVideo = 512 << 10
	// maxVideo leaves room for what a relay cannot hold back: the windows of the routes through it.
	maxVideo   = 256 << 20
	maxControl = 32 << 20
)

func (p Protocol) maxQueued() int {
	if p == Video {
		return maxVideo
	}
	return maxControl
}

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
	life    context.Context // ends when the neighbour is no longer at that address
	end     context.CancelFunc

	queue   [][]byte // guarded by Host.mu, like the next three
	size    int      // of the queue, and of what has left it but is not yet written or, on a real network, received
	writing bool
	awaited bool // a sender has been told that it is full

	stream   network.Stream // the writer's own, like deadline
	deadline time.Time
	call     *call // on a real network, in place of those two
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
		h.drop(to, 1, err)
	case start && p == Video && h.config.DirectVideo:
		h.drain(box)
	case start:
		go h.drain(box)
	}
}

// Full reports whether so much video waits for a neighbour that no more should be
// made for it. If so, Config.Room will say when to go on. Send still takes frames.
func (h *Host) Full(to int) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	box := h.outboxes[outboxKey{to, Video}]
	if box == nil {
		return false
	}
	full, _ := h.marks(to)
	box.awaited = box.awaited || box.size >= full
	return box.awaited
}

// marks returns how much waiting video makes a neighbour full, and how little gives it room again.
func (h *Host) marks(to int) (full, room int) {
	if h.config.Real == nil {
		return fullVideo, fullVideo / 2
	}
	full = h.config.Real.window(to)
	return full, full - 1
}

func (h *Host) drop(to, frames int, cause error) {
	h.dropped.Add(int64(frames))
	if h.config.Dropped != nil {
		h.config.Dropped(to, frames, cause)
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
		box.life, box.end = context.WithCancel(h.life)
		h.outboxes[key] = box
	}
	if box.size+len(frame) > key.protocol.maxQueued() {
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
		box.queue, box.writing = nil, len(frames) > 0
		h.mu.Unlock()
		if len(frames) == 0 {
			return
		}
		if h.config.Real != nil {
			h.writeOnCall(box, frames)
		} else {
			h.writeAll(box, frames)
		}
	}
}

// writeAll writes frames in few writes. If one fails, the rest are dropped with it.
func (h *Host) writeAll(box *outbox, frames [][]byte) {
	for len(frames) > 0 {
		count, size := fit(frames, maxJoined)
		if err := h.writeJoined(box, frames[:count], size); err != nil {
			count, size = fit(frames, math.MaxInt)
			h.drop(box.to, count, err)
		}
		clear(frames[:count])
		frames = frames[count:]
		h.release(box, size)
	}
}

// fit returns the number and size of the first frames that fit in a limit. There is at least one.
func fit(frames [][]byte, limit int) (count, size int) {
	for count < len(frames) && (count == 0 || size+len(frames[count]) <= limit) {
		size += len(frames[count])
		count++
	}
	return count, size
}

// release takes bytes off an outbox's account, and lets a waiting sender go on.
func (h *Host) release(box *outbox, size int) {
	_, low := h.marks(box.to)
	h.mu.Lock()
	box.size -= size
	room := box.awaited && box.size <= low
	box.awaited = box.awaited && !room
	h.mu.Unlock()
	if room && h.config.Room != nil {
		h.config.Room(box.to)
	}
}

// writeJoined borrows its buffer. One that grew with the queue would keep the garbage collector busy on a fast link.
func (h *Host) writeJoined(box *outbox, frames [][]byte, size int) error {
	if len(frames) == 1 {
		return h.write(box, frames[0])
	}
	buffer := pool.Get(size)
	defer pool.Put(buffer)
	joined := buffer[:0]
	for _, frame := range frames {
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
	ctx, cancel := context.WithTimeout(box.life, h.config.Timeout)
	defer cancel()
	id := box.address.ID
	if len(h.host.Network().ConnsToPeer(id)) == 0 {
		addr, err := box.address.multiaddr()
		if err != nil {
			return nil, err
		}
		// A node that has returned listens on a new port, and may be called at once.
		h.host.Peerstore().ClearAddrs(id)
		h.host.Peerstore().AddAddr(id, addr, peerstore.PermanentAddrTTL)
		h.host.Network().(*swarm.Swarm).Backoff().Clear(id)
	}
	stream, err := h.host.Network().NewStream(ctx, id)
	if err != nil {
		return nil, err
	}
	// The blank host's own NewStream ignores the context while it negotiates.
	deadline, _ := ctx.Deadline()
	_ = stream.SetDeadline(deadline) // on a stream that has ended, Write fails too
	if err := multistream.SelectProtoOrFail(protocol.ID(box.protocol), stream); err != nil {
		_ = stream.Reset()
		return nil, fmt.Errorf("opening a stream: %w", err)
	}
	return stream, nil
}
