package peer

import (
	"maps"
	"math"

	"google.golang.org/protobuf/proto"

	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/internal/shaper"
	"homenet/units"
)

// A stripe's chunk stands for many packets, and a relay passes on the first of
// them long before it has the last. So a notice goes ahead of the chunk, and the
// relay's link starts on it then. The chunk goes on when the link has had its
// time and the chunk itself has come, whichever is later.

// passage is a chunk of which a relay has had notice.
type passage struct {
	route   []int32
	due     units.Seconds
	chunk   *wire.Chunk // nil until it has come
	crossed bool
	busy    units.Seconds
}

type passageKey struct {
	tag  shaper.Tag
	from int64
}

// announce sends notice of a chunk to the next node, if that is a relay. The
// notice is due when the chunk's time begins, so it follows the chunk before.
func (p *Peer) announce(chunk *wire.Chunk, to int, now units.Seconds) {
	if int32(to) == chunk.Route[len(chunk.Route)-1] {
		return
	}
	const justAfter units.Seconds = 1e-6
	notice, due := proto.CloneOf(chunk), now+units.Seconds(chunk.Slack)
	notice.Notice = true
	p.cross(notice, to, 0, due-units.Seconds(chunk.Span)+justAfter, func(units.Seconds) { p.write(notice, to, due, 0) })
}

// expect starts the link's work on a chunk that has been announced.
func (p *Peer) expect(notice *wire.Chunk, to int, now units.Seconds) {
	key, ahead := passageKey{tagOf(notice), notice.From}, &passage{route: notice.Route, due: now + units.Seconds(notice.Slack)}
	p.passages[key] = ahead
	p.announce(notice, to, now)
	p.cross(notice, to, notice.Bytes().Size(), ahead.due, func(busy units.Seconds) {
		p.mu.Lock()
		ahead.crossed, ahead.busy = true, busy
		chunk := ahead.chunk
		p.mu.Unlock()
		if chunk != nil {
			p.write(chunk, to, ahead.due, busy)
		}
	})
}

// relay passes a chunk on. Without notice, it is stored and forwarded.
func (p *Peer) relay(chunk *wire.Chunk, to int, now units.Seconds) {
	key := passageKey{tagOf(chunk), chunk.From}
	ahead := p.passages[key]
	delete(p.passages, key)
	switch {
	case ahead == nil:
		p.transmit(chunk, to, now)
	case ahead.crossed:
		// It takes no more of the link's time, but the link must still be there.
		p.cross(chunk, to, 0, units.Seconds(math.Inf(-1)), func(units.Seconds) { p.write(chunk, to, ahead.due, ahead.busy) })
	default:
		ahead.chunk = chunk
	}
}

func (p *Peer) forgetPassages(tag shaper.Tag) {
	maps.DeleteFunc(p.passages, func(key passageKey, _ *passage) bool { return key.tag == tag })
}

// forgetBrokenPassages drops those whose chunks can no longer get through.
func (p *Peer) forgetBrokenPassages(v *topology.Topology) {
	maps.DeleteFunc(p.passages, func(_ passageKey, ahead *passage) bool { return !v.Carries(wire.ModelRoute(ahead.route)) })
}
