package shaper

import (
	"bytes"
	"io"

	links "homenet/internal/shaper"
	"homenet/units"
)

// stream gives its link one frame at a time, so that streams take turns. Shaper.mu guards it.
type stream struct {
	shaper *Shaper
	link   Link
	tag    links.Tag
	inner  Stream
	queue  []frame // a frame stays here until inner has it
	closed bool
	err    error
}

type frame struct {
	data    []byte
	payload int
	queued  units.Seconds
}

func (st *stream) Write(p []byte) (int, error) {
	s := st.shaper
	payload := s.config.Payload(p)
	s.mu.Lock()
	err := st.err
	switch {
	case err != nil:
	case st.closed:
		err = io.ErrClosedPipe
	case s.air.Rate(links.Link(st.link)) == 0:
		err = ErrNoLink
	case payload == 0 && len(st.queue) == 0:
		s.mu.Unlock()
		return st.inner.Write(p)
	default:
		st.queue = append(st.queue, frame{bytes.Clone(p), payload, s.config.Clock.Now()})
		if len(st.queue) == 1 {
			st.sendFirstLocked()
		}
	}
	s.mu.Unlock()
	if err != nil {
		return 0, err
	}
	return len(p), nil
}

// sendFirstLocked puts the stream's next frame at the back of its link's line.
func (st *stream) sendFirstLocked() {
	s, next := st.shaper, st.queue[0]
	now := s.config.Clock.Now()
	// This fails only on a link that has just broken, whose streams are about to be reset.
	_ = s.air.Send(links.Parcel{
		Link: links.Link(st.link), Tag: st.tag, Size: units.Bytes(float64(next.payload)*s.config.Scale + 0.5),
		Due: now, Waited: now - next.queued,
		Done: func(_ units.Seconds, err error) {
			if err == nil {
				st.deliver(next)
			}
		},
	})
}

func (st *stream) deliver(sent frame) {
	if _, err := st.inner.Write(sent.data); err != nil {
		_ = st.abort(err)
		return
	}
	s := st.shaper
	s.mu.Lock()
	s.written[st.link] += int64(sent.payload)
	if st.err != nil {
		s.mu.Unlock()
		return
	}
	st.queue[0] = frame{}
	st.queue = st.queue[1:]
	if len(st.queue) > 0 {
		st.sendFirstLocked()
	}
	finished := st.closed && len(st.queue) == 0
	if finished {
		delete(s.streams, st)
	}
	s.mu.Unlock()
	if finished {
		_ = st.inner.Close() // its reader has every frame or has gone
	}
}

func (st *stream) Close() error {
	st.shaper.mu.Lock()
	now := !st.closed && st.err == nil && len(st.queue) == 0
	st.closed = true
	if now {
		delete(st.shaper.streams, st)
	}
	st.shaper.mu.Unlock()
	if now {
		return st.inner.Close()
	}
	return nil
}

func (st *stream) Reset() error { return st.abort(io.ErrClosedPipe) }

// abort drops the stream's frames, even one that is on its way.
func (st *stream) abort(cause error) error {
	s := st.shaper
	s.mu.Lock()
	st.err, st.queue = cause, nil
	delete(s.streams, st)
	s.mu.Unlock()
	s.air.Withdraw(st.link.From, st.tag)
	return st.inner.Reset()
}
