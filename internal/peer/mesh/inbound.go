package mesh

import (
	"errors"
	"time"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/protocol"

	"homenet/internal/peer/wire"
)

// answer makes the host take streams of its protocols.
func (h *Host) answer() {
	for _, p := range []Protocol{Control, Video, Pulse} {
		h.host.Mux().AddHandler(protocol.ID(p), nil)
	}
	h.host.Network().SetStreamHandler(h.accept)
	if h.config.Real != nil {
		h.host.Network().Notify(&network.NotifyBundle{ConnectedF: limitConnections})
	}
}

// accept replaces the blank host's handler, which waits for ever for a stream to name its protocol.
func (h *Host) accept(stream network.Stream) {
	defer func() { _ = stream.Reset() }()
	from, known := h.node(stream.Conn().RemotePeer())
	if !known {
		return
	}
	_ = stream.SetDeadline(time.Now().Add(h.config.Timeout)) // on a stream that has ended, Read fails too
	id, _, err := h.host.Mux().Negotiate(stream)
	if err != nil {
		return
	}
	if h.config.Real != nil {
		defer stream.Conn().Close() //nolint:errcheck // The caller may have closed it.
		if h.greet(from, stream) != nil {
			return
		}
		h.replaceCaller(outboxKey{from, Protocol(id)}, stream.Conn())
	}
	_ = stream.SetDeadline(time.Time{})
	h.read(from, Protocol(id), stream)
}

// read hands over a stream's frames. However the stream ends, its sender opens another.
func (h *Host) read(from int, p Protocol, stream network.Stream) {
	err := wire.NewFrameReader(stream, p.limit()).Each(func(body []byte) error {
		if h.config.Real != nil {
			if _, err := stream.Write([]byte{receipt}); err != nil {
				return err
			}
		}
		err := h.config.Receive(from, p, body)
		if err != nil {
			h.malformed.Add(1)
		}
		return err
	})
	if errors.Is(err, wire.ErrLength) {
		h.malformed.Add(1)
	}
	if h.config.Ended != nil {
		h.config.Ended(from, p)
	}
}
