package video

import "homenet/units"

// Lane is one path of a transfer as its Pacer sees it.
type Lane struct {
	Rate  units.Rate // what is booked on the path
	Chunk int        // how many bytes go at a time
}

// Pacer cuts a range of a clip into chunks, in order, and deals them to lanes
// so that each lane keeps to its rate.
type Pacer struct {
	left  Range
	start units.Seconds
	scale Scale
	lanes []Lane
	sent  []int64
}

// NewPacer returns the pacer of a transfer that begins at start.
func NewPacer(r Range, start units.Seconds, scale Scale, lanes []Lane) *Pacer {
	return &Pacer{left: r, start: start, scale: scale, lanes: lanes, sent: make([]int64, len(lanes))}
}

// Done reports whether every chunk has been taken.
func (p *Pacer) Done() bool { return p.left.From >= p.left.To }

// Left returns the bytes that have not been taken.
func (p *Pacer) Left() Range { return p.left }

// Due returns when the next chunk is to be sent, and on which lane. It is
// worked out from the start, so that sending one chunk late delays no other.
func (p *Pacer) Due() (due units.Seconds, lane int) {
	for i, l := range p.lanes {
		if t := p.start + p.scale.Model(p.sent[i]).At(l.Rate); i == 0 || t < due {
			due, lane = t, i
		}
	}
	return due, lane
}

// Take returns the next chunk, which is to go on the lane that Due gave.
func (p *Pacer) Take(lane int) Range {
	chunk := Range{p.left.From, min(p.left.From+int64(p.lanes[lane].Chunk), p.left.To)}
	p.left.From = chunk.To
	p.sent[lane] += chunk.To - chunk.From
	return chunk
}
