package peer

import (
	"errors"
	"io"
	"slices"

	"homenet/engine/emu/internal/mesh"
	"homenet/engine/emu/internal/wire"
	"homenet/linkmodel/shaper"
)

// openVideo starts a video stream to a neighbour. There is no other way to, so all video is shaped.
func (p *Peer) openVideo(to int, header wire.Header) (shaper.Stream, error) {
	stream, err := p.open(to, wire.Video)
	if err != nil {
		return nil, err
	}
	stream = p.Shape(shaper.Link{From: p.node, To: to}, stream)
	if _, err := stream.Write(p.EncodeHeader(header)); err != nil {
		return nil, errors.Join(err, stream.Reset())
	}
	return stream, nil
}

// readVideo plays a stream or passes it on, as its header says.
func (p *Peer) readVideo(r *mesh.Reader) error {
	frames := wire.NewFrameReader(r, wire.MaxVideo)
	body, err := frames.First()
	if err != nil {
		return err
	}
	header, err := p.DecodeHeader(body)
	if err != nil {
		return err
	}
	place := slices.Index(header.Route, p.node)
	switch {
	case place < 1 || header.Route[place-1] != r.From():
		return errMisrouted
	case place == len(header.Route)-1:
		return p.watch(header.Attempt, r, frames)
	case !p.canSend(header.Route[place+1]):
		return errMisrouted
	}
	next, err := p.openVideo(header.Route[place+1], header)
	if err != nil {
		p.Fail(err)
		return err
	}
	if err := relay(frames, next); err != nil {
		return errors.Join(err, next.Reset())
	}
	return next.Close()
}

func relay(frames *wire.FrameReader, next io.Writer) error {
	var frame []byte
	return frames.Each(func(body []byte) error {
		if _, _, err := wire.DecodeChunk(body); err != nil {
			return err
		}
		frame = wire.AppendFrame(frame[:0], body)
		_, err := next.Write(frame)
		return err
	})
}
