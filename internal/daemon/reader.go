package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"

	"homenet/admission"
	"homenet/internal/daemon/store"
	"homenet/internal/peer"
	"homenet/internal/peer/viewer"
	"homenet/media"
)

// errUnserved is the error for video that the home cannot bring.
var errUnserved = errors.New("nobody can serve it: the origin is out of reach or its file has changed, and no device within reach holds what is needed")

// reader gives a player some bytes of a clip. The viewer decides; this only waits and reads the disk.
type reader struct {
	ctx     context.Context
	node    *Node
	request *peer.Reader
	woken   chan struct{}
	promise func() // tells the player that its video will come

	clip   media.ClipID
	left   admission.Range
	buffer store.Buffer
	unread []byte // of the last piece
}

// watch returns a reader, which must be closed.
func (n *Node) watch(ctx context.Context, who viewer.Player, clip media.ClipID, bytes admission.Range, promise func()) *reader {
	r := &reader{ctx: ctx, node: n, woken: make(chan struct{}, 1), promise: promise, clip: clip, left: bytes}
	isSegment := n.config.Settings.Index.Clips[clip].Segments != nil
	r.request = n.peer.Open(viewer.Request{Player: who, Clip: clip, Bytes: bytes, Segment: isSegment, Wake: r.wake})
	return r
}

func (r *reader) wake() {
	select {
	case r.woken <- struct{}{}:
	default:
	}
}

func (r *reader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 && r.left.Size() == 0 {
		return 0, io.EOF
	}
	for len(r.unread) == 0 {
		if err := r.step(); err != nil {
			return 0, err
		}
	}
	count := copy(p, r.unread)
	r.unread = r.unread[count:]
	return count, nil
}

func (r *reader) step() error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	step, piece := r.request.Next()
	switch step {
	case viewer.Refuse:
		return errUnserved
	case viewer.Read:
		r.take(piece)
		return nil
	case viewer.Promise:
		r.promise()
	}
	select {
	case <-r.woken:
	case <-r.ctx.Done():
	}
	return nil
}

// take makes a piece the next to be read, unless the store has lost it.
func (r *reader) take(piece admission.Range) {
	n := r.node
	video, err := n.disk.Play(r.clip, piece, &r.buffer)
	if errors.Is(err, store.ErrDamaged) {
		n.trouble(fmt.Errorf("it fetches a block of %q again: %w", n.setup.Catalog.Clip(r.clip).Name, err))
	}
	if err != nil {
		r.request.Missed(piece)
		n.diskJobs.await() // or the store would take the new block for the one that it still has
		return
	}
	end := min(piece.To, r.left.To)
	r.unread, r.left.From = video[r.left.From-piece.From:end-piece.From], end
	if r.left.Size() == 0 {
		n.diskJobs.await() // so that the clip is cached by the time that the player has its last byte
	}
	r.request.Gave(piece)
}

func (r *reader) Close() { r.request.Close() }
