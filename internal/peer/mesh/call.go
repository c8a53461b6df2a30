package mesh

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/multiformats/go-multistream"

	"homenet/units"
)

// ErrNotGreeted is why frames are dropped for a neighbour that took the call, but with which no greeting succeeded.
var ErrNotGreeted = errors.New("the greeting failed")

var errSpareReceipt = errors.New("it gave a receipt for a frame that was not sent")

// call is an outbox's own connection on a real network.
type call struct {
	stream  network.MuxedStream
	hangUp  context.CancelFunc
	timeout time.Duration

	mu      sync.Mutex
	pending []int // the sizes of the frames that await their receipts
	bytes   int   // their sum
	over    bool
}

// writeOnCall writes frames, which stay on the outbox's account until their receipts come or the call ends.
func (h *Host) writeOnCall(box *outbox, frames [][]byte) {
	for i, frame := range frames {
		if box.call == nil || !box.call.write(frame) {
			var err error
			box.call, err = h.dial(box)
			if err == nil && !box.call.write(frame) {
				err = net.ErrClosed
			}
			if err != nil {
				count, size := fit(frames[i:], math.MaxInt)
				h.drop(box.to, count, err)
				h.release(box, size)
				return
			}
		}
		frames[i] = nil
	}
}

// dial goes round the swarm, which would share one connection among all the streams.
func (h *Host) dial(box *outbox) (*call, error) {
	address, err := box.address.multiaddr()
	if err != nil {
		return nil, err
	}
	dialling, cancel := context.WithTimeout(box.life, h.config.Timeout)
	defer cancel()
	conn, err := h.carrier.Dial(dialling, address, box.address.ID)
	if mismatch, is := errors.AsType[sec.ErrPeerIDMismatch](err); is {
		h.refuse(address, mismatch.Actual)
	}
	if err != nil {
		return nil, err
	}
	life, hangUp := context.WithCancel(box.life)
	context.AfterFunc(life, func() { _ = conn.Close() }) // the other end may have closed first
	c := &call{hangUp: hangUp, timeout: h.config.Timeout}
	c.stream, err = conn.OpenStream(dialling)
	if err == nil {
		err = h.introduce(box, c.stream)
	}
	if err != nil {
		hangUp()
		return nil, fmt.Errorf("%w: %w", ErrNotGreeted, err)
	}
	h.writers.Go(func() { h.follow(box, c) })
	return c, nil
}

func (h *Host) introduce(box *outbox, stream network.MuxedStream) error {
	_ = stream.SetDeadline(time.Now().Add(h.config.Timeout)) // on a stream that has ended, Write fails too
	if err := multistream.SelectProtoOrFail(protocol.ID(box.protocol), stream); err != nil {
		return err
	}
	if err := h.greet(box.to, stream); err != nil {
		return err
	}
	return stream.SetDeadline(time.Time{})
}

// write reports false if the call was over. Otherwise the frame is the call's to account for.
func (c *call) write(frame []byte) bool {
	c.mu.Lock()
	if c.over {
		c.mu.Unlock()
		return false
	}
	c.pending, c.bytes = append(c.pending, len(frame)), c.bytes+len(frame)
	if len(c.pending) == 1 {
		c.awaitReceiptLocked()
	}
	c.mu.Unlock()
	if _, err := c.stream.Write(frame); err != nil {
		c.hangUp()
	}
	return true
}

// awaitReceiptLocked limits the wait for the next receipt. TCP by itself would try a dead link for minutes.
func (c *call) awaitReceiptLocked() {
	var deadline time.Time
	if len(c.pending) > 0 {
		deadline = time.Now().Add(c.timeout)
	}
	_ = c.stream.SetReadDeadline(deadline) // on a stream that has ended, Read fails too
}

// settle takes the oldest frames off the call. It returns their size, and that of the rest.
func (c *call) settle(frames int) (size, left int, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if frames > len(c.pending) {
		return 0, 0, errSpareReceipt
	}
	for _, frame := range c.pending[:frames] {
		size += frame
	}
	c.pending, c.bytes = c.pending[frames:], c.bytes-size
	c.awaitReceiptLocked()
	return size, c.bytes, nil
}

// follow reads a call's receipts until it ends. What then has none is counted as dropped.
func (h *Host) follow(box *outbox, c *call) {
	cause := h.readReceipts(box, c)
	c.hangUp()
	c.mu.Lock()
	c.over = true
	frames, size := len(c.pending), c.bytes
	c.mu.Unlock()
	if frames > 0 {
		h.drop(box.to, frames, cause)
		h.release(box, size)
	}
}

func (h *Host) readReceipts(box *outbox, c *call) error {
	receipts := make([]byte, 256)
	var busySince time.Time // the last receipt, if the link had plenty to do after it
	for {
		frames, err := c.stream.Read(receipts)
		if err != nil {
			return err
		}
		size, left, err := c.settle(frames)
		if err != nil {
			h.malformed.Add(1)
			return err
		}
		now := time.Now()
		if !busySince.IsZero() {
			h.addPace(box.to, size, now.Sub(busySince))
		}
		busySince = time.Time{}
		if box.protocol == Video && left >= h.config.Real.window(box.to)/2 {
			busySince = now
		}
		h.release(box, size)
	}
}

func (h *Host) addPace(to, size int, took time.Duration) {
	h.mu.Lock()
	defer h.mu.Unlock()
	pace := h.paces[to]
	h.paces[to] = Pace{Bytes: pace.Bytes + units.Bytes(size), Time: pace.Time + units.Seconds(took.Seconds())}
}
