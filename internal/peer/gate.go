package peer

import (
	"maps"
	"slices"
	"sync"

	"homenet/internal/peer/wire"
	"homenet/internal/shaper"
	"homenet/units"
)

// maxHeld is the most video that may wait at the gate for one neighbour. The routes' windows keep it far below.
const maxHeld = 64 * units.MiB

// gate holds back video while a neighbour's outbox is full. It keeps the order of a link,
// and can still be withdrawn. Its senders get no acknowledgements meanwhile, and so stop too.
// A nil gate holds nothing.
type gate struct {
	mu     sync.Mutex
	queues map[int]*gateQueue // by neighbour
	serial uint64
}

type gateQueue struct {
	chunks *shaper.Queue[crossed]
	size   units.Bytes
}

// crossed is a chunk that has had its time on a link.
type crossed struct {
	chunk     *wire.Chunk
	due, busy units.Seconds
}

// hold reports false if there is no room for the chunk.
func (g *gate) hold(now units.Seconds, to int, c crossed) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	q := g.queues[to]
	if q == nil {
		q = &gateQueue{chunks: shaper.NewQueue[crossed]()}
		g.queues[to] = q
	}
	if q.size >= maxHeld {
		return false
	}
	g.serial++
	q.chunks.Push(c, shaper.Place{Due: c.due, Serial: g.serial, Since: now, Playing: c.chunk.Playing})
	q.size += c.chunk.Bytes().Size()
	return true
}

func (g *gate) withdraw(tag shaper.Tag) {
	if g == nil {
		return
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, q := range g.queues {
		q.chunks.Delete(func(c crossed) bool {
			withdrawn := tagOf(c.chunk) == tag
			if withdrawn {
				q.size -= c.chunk.Bytes().Size()
			}
			return withdrawn
		})
	}
}

// waiting returns the neighbours for which video is held.
func (g *gate) waiting() []int {
	if g == nil {
		return nil
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(g.queues)), func(to int) bool { return g.queues[to].chunks.Len() == 0 })
}

// Room tells the peer that the transport may take more video for a neighbour.
func (p *Peer) Room(to int) {
	g := p.gate
	g.mu.Lock()
	defer g.mu.Unlock()
	for q := g.queues[to]; q != nil && q.chunks.Len() > 0 && !p.config.Full(to); {
		next, _ := q.chunks.Pop(p.config.Clock.Now())
		q.size -= next.chunk.Bytes().Size()
		p.writeNow(to, next)
	}
}
