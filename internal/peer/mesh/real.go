package mesh

import (
	"encoding/binary"
	"io"
	"maps"
	"slices"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"homenet/internal/peer/wire"
	"homenet/units"
)

// RealNetwork is for links that can be slower than their sender, and for neighbours that were started by other hands.
//
// Each kind of frame then has a connection of its own in each direction, so that no heartbeat
// waits behind video. A connection begins with a greeting from each end, and every frame gets a
// receipt. That keeps the kernel's queue short, and shows a dead or a slow link.
type RealNetwork struct {
	// Greeting returns what to say to a neighbour, in at most 65,535 bytes.
	Greeting func(node int) []byte
	// Judge is given a neighbour's greeting. An error refuses the neighbour.
	Judge func(node int, greeting []byte) error
	// Stranger is told of a host, calling or called, whose key is not the one expected.
	Stranger func(ip string, id peer.ID)
	// Rates are what the links to the neighbours are believed to carry.
	Rates map[int]units.Rate
}

const (
	// receipt is the byte that answers each frame.
	receipt = 0
	// windowTime is how much of a link's video may be on its way. More urgent video cannot overtake that much.
	windowTime units.Seconds = 0.1
	// minWindow is just over one piece of video, so that a second keeps the link busy while the first gets its receipt.
	minWindow = wire.MaxVideo / 2
	maxWindow = 4 << 20
	// maxConnections is the most that one neighbour may have made. A sound one has three, or six just after a restart.
	maxConnections = 8
)

func (r *RealNetwork) window(to int) int {
	rate := min(r.Rates[to], units.Bytes(maxWindow).Per(windowTime))
	return max(int(rate.Over(windowTime)), minWindow)
}

// Pace is the video that a real link carried while more was waiting for it, and the time that this took.
type Pace struct {
	Bytes units.Bytes   `json:"bytes"`
	Time  units.Seconds `json:"seconds"`
}

// Paces returns the pace of each link of a real network, by neighbour.
func (h *Host) Paces() map[int]Pace {
	h.mu.Lock()
	defer h.mu.Unlock()
	return maps.Clone(h.paces)
}

// greet has both ends speak before either judges, so that both learn the cause of a refusal.
func (h *Host) greet(node int, stream io.ReadWriter) error {
	own := h.config.Real.Greeting(node)
	if _, err := stream.Write(append(binary.BigEndian.AppendUint16(nil, uint16(len(own))), own...)); err != nil {
		return err
	}
	var size uint16
	if err := binary.Read(stream, binary.BigEndian, &size); err != nil {
		return err
	}
	theirs := make([]byte, size)
	if _, err := io.ReadFull(stream, theirs); err != nil {
		return err
	}
	// Hanging up at once could discard the greeting that the other end has yet to read.
	if _, err := stream.Write([]byte{receipt}); err == nil {
		_, _ = io.ReadFull(stream, make([]byte, 1)) // if it has hung up, the first frame will show that
	}
	err := h.config.Real.Judge(node, theirs)
	if err != nil {
		h.refused.Add(1)
	}
	return err
}

// replaceCaller hangs up on the connection that brought a neighbour's frames until now. Its machine may have lost power.
func (h *Host) replaceCaller(key outboxKey, conn network.Conn) {
	h.mu.Lock()
	old := h.callers[key]
	h.callers[key] = conn
	h.mu.Unlock()
	if old != nil {
		_ = old.Close() // it has usually ended
	}
}

// limitConnections closes a neighbour's oldest connections.
func limitConnections(swarm network.Network, newest network.Conn) {
	conns := swarm.ConnsToPeer(newest.RemotePeer())
	slices.SortFunc(conns, func(a, b network.Conn) int { return a.Stat().Opened.Compare(b.Stat().Opened) })
	for _, conn := range conns[:max(len(conns)-maxConnections, 0)] {
		go conn.Close() //nolint:errcheck // It may have ended. Closing waits for this notification to return.
	}
}
