package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"homenet/admission"
	"homenet/engine"
	"homenet/internal/daemon/store"
	"homenet/internal/peer/core"
	"homenet/media"
	"homenet/units"
)

// errUnserved is the error for video that the home cannot bring.
var errUnserved = errors.New("nobody can serve it: the origin is out of reach or its file has changed, and no device within reach holds what is needed")

// askAgainAfter is the pause before a postponed part is asked for again.
const askAgainAfter = 250 * time.Millisecond

// reader gives a player some bytes of a clip. Behind it the peer finds holders,
// is admitted and recovers from faults; the reader only waits for each piece in turn.
type reader struct {
	ctx     context.Context
	node    *node
	viewing *viewing
	cursor  *store.Cursor
	left    admission.Range
	piece   []byte // what is unread of the last piece
	parts   []*part
	begun   bool // it has given some bytes

	// answer, if set, is called once admission has said yes.
	answer func()
}

// watch returns a reader of some bytes of a clip. It must be closed.
func (n *node) watch(ctx context.Context, who player, clip media.ClipID, bytes admission.Range) *reader {
	v := n.viewings.join(who, clip, bytes.From)
	return &reader{ctx: ctx, node: n, viewing: v, cursor: n.disk.Cursor(clip, bytes.From), left: bytes}
}

// overlaps reports whether the viewing has another request open.
func (r *reader) overlaps() bool {
	r.node.viewings.mu.Lock()
	defer r.node.viewings.mu.Unlock()
	return r.viewing.requests > 1
}

func (r *reader) Read(p []byte) (int, error) {
	if len(r.piece) == 0 {
		if r.left.Size() == 0 {
			return 0, io.EOF
		}
		if err := r.nextPiece(); err != nil {
			return 0, err
		}
	}
	count := copy(p, r.piece)
	r.piece, r.begun = r.piece[count:], true
	return count, nil
}

// outlook is what the peer can say of a piece.
type outlook uint8

const (
	undecided outlook = iota // admission has not answered
	coming
	here      // or at least not coming
	postponed // nobody can serve it, but the viewing waits until somebody can
	unserved
)

func (r *reader) nextPiece() error {
	piece := r.node.pieces.At(r.viewing.clip(), r.left.From)
	for r.ctx.Err() == nil {
		arrival := r.node.disk.Arrival()
		outlook := r.keepFetching(piece)
		if outlook == unserved {
			return errUnserved
		}
		if outlook == postponed {
			r.pause()
			continue
		}
		if outlook == coming && r.answer != nil {
			r.answer()
			r.answer = nil
		}
		// Nothing is played before the verdict, so that a request which cannot be finished fails as a whole.
		err := store.ErrAbsent
		if outlook != undecided {
			err = r.deliver(piece)
		}
		switch {
		case err == nil:
			return nil
		case errors.Is(err, store.ErrDamaged):
			r.discard(piece, err)
		case outlook == here:
			r.dropParts() // it was evicted, or a full disk had no room for it
		default:
			select {
			case <-arrival:
			case <-r.ctx.Done():
			}
		}
	}
	return r.ctx.Err()
}

// pause gives up the parts, and waits a little before they are asked for again.
func (r *reader) pause() {
	r.dropParts()
	select {
	case <-time.After(askAgainAfter):
	case <-r.ctx.Done():
	}
}

// discard drops the block of a damaged piece, so that it is fetched again.
func (r *reader) discard(piece admission.Range, cause error) {
	n, clip := r.node, r.viewing.clip()
	n.trouble(fmt.Errorf("it fetches a block of %q again: %w", n.spec.Index.Clips[clip].Name, cause))
	n.peer.Do(func(c *core.Core, now units.Seconds) {
		c.Lose(now, clip, media.BlockSet{engine.BlocksOf(n.pieces.Catalog, clip, piece)})
	})
	r.dropParts()
}

// keepFetching sees to it that the peer fetches up to a horizon ahead of a piece.
func (r *reader) keepFetching(piece admission.Range) outlook {
	n, v := r.node, r.viewing
	horizon, end := n.disk.Horizon(), n.pieces.Align(v.clip(), r.left.To)
	n.viewings.mu.Lock()
	defer n.viewings.mu.Unlock()
	for len(r.parts) > 0 && r.parts[0].bytes.To <= piece.From {
		r.pass()
	}
	from, more := piece.From, true
	if len(r.parts) > 0 {
		last := r.parts[len(r.parts)-1]
		from = last.bytes.To
		more = last.committed && !last.status.Failed && from < end && from-piece.From < horizon/2
	}
	if more {
		r.parts = append(r.parts, v.fetch(admission.Range{From: from, To: n.pieces.Align(v.clip(), min(from+horizon, end))}))
	}

	p := r.parts[0]
	switch {
	case p.isPostponed():
		return postponed
	case p.status.Failed || p.status.Waiting && !r.begun && !p.patient:
		v.record.Outcome.Failed, v.changed = true, true
		return unserved
	case !p.status.Booked:
		return undecided
	}
	awaited := false
	if !p.committed {
		n.peer.Do(func(c *core.Core, _ units.Seconds) { awaited = c.Awaits(p.ticket, piece.From) })
	}
	if awaited {
		return coming
	}
	return here
}

// pass lets go of the first part, which the player has read. What the cache could not hold of it goes too.
func (r *reader) pass() {
	v, storage := r.viewing, r.node.spec.Storage[r.node.spec.Node]
	v.drop(r.parts[0])
	r.parts = r.parts[1:]
	if v.size() > storage.Cache() {
		r.cursor.DropPassed()
	}
}

// deliver makes a piece the next to be read, if the store has it.
func (r *reader) deliver(piece admission.Range) error {
	video, err := r.cursor.Read(piece)
	if err != nil {
		return err
	}
	given := admission.Range{From: r.left.From, To: min(piece.To, r.left.To)}
	r.piece = video[given.From-piece.From : given.To-piece.From]
	r.left.From = given.To
	r.node.viewings.mu.Lock()
	defer r.node.viewings.mu.Unlock()
	r.viewing.delivered, r.viewing.changed = r.viewing.delivered.Add(given), true
	if r.left.Size() == 0 {
		r.viewing.refresh() // so that the clip is cached by the time that the player has its last byte
	}
	return nil
}

func (r *reader) dropParts() {
	r.node.viewings.mu.Lock()
	defer r.node.viewings.mu.Unlock()
	for _, p := range r.parts {
		r.viewing.drop(p)
	}
	r.parts = nil
}

// Close frees at once whatever is still booked.
func (r *reader) Close() {
	r.dropParts()
	r.cursor.Close()
	r.node.viewings.mu.Lock()
	defer r.node.viewings.mu.Unlock()
	r.viewing.leave()
}
