package admission

import (
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// run is a stretch of a clip that has the same holders throughout.
type run struct {
	bytes          Range
	offset, length units.Seconds // in display time, from where playback begins
	buffered       bool          // it must all arrive before playback begins; offset and length are 0
	servers        []int         // the holders that reach the viewer, or else the origin
	feed           *Feed         // if set, it stands in for the origin
}

// leastWait returns the wait if the run starts some time after the request's
// arrival and no link holds it back, given the wait so far.
func (r *run) leastWait(after, wait units.Seconds) units.Seconds {
	if r.buffered {
		return after + shortestBurst
	}
	if late := after - r.offset; late > wait+instant {
		return late
	}
	return wait
}

// cutRuns lists the runs that the viewer lacks, in display order. It reports
// false if one of them has no server.
func (p *planner) cutRuns(request *Request) bool {
	p.runs, p.servers = p.runs[:0], p.servers[:0]
	for from := 0; from < request.Blocks; {
		to, local, first := request.Blocks, false, len(p.servers)
		for _, holder := range request.Holders {
			holds, until := stateAt(holder.Blocks, from)
			to = min(to, until)
			switch {
			case holds && holder.Device == request.Viewer:
				local = true
			case holds && p.reaches(holder.Device, request.Viewer):
				p.servers = append(p.servers, holder.Device)
			}
		}
		if len(p.servers) == first && p.reaches(linkmodel.Origin, request.Viewer) {
			p.servers = append(p.servers, linkmodel.Origin)
		}
		if !local {
			p.addRuns(request, media.Span{From: from, To: to}, p.servers[first:])
		}
		from = to
	}
	for i := range p.runs {
		if len(p.runs[i].servers) == 0 {
			return false
		}
	}
	return true
}

// stateAt reports whether a set holds a block, and the next block at which that changes.
func stateAt(set media.BlockSet, block int) (holds bool, until int) {
	for _, s := range set {
		if block < s.From {
			return false, s.From
		}
		if block < s.To {
			return true, s.To
		}
	}
	return false, media.MaxBlocks
}

// addRuns lists the parts of some blocks that the request is missing.
func (p *planner) addRuns(request *Request, blocks media.Span, servers []int) {
	whole := Range{p.catalog.Offset(request.Clip, blocks.From), p.catalog.Offset(request.Clip, blocks.To)}
	if request.Missing == nil {
		offset := p.catalog.Start(request.Clip, blocks.From)
		length := p.catalog.Start(request.Clip, blocks.To) - offset
		p.addPlayed(request, &run{bytes: whole, offset: offset, length: length, servers: servers})
	}
	bitRate := p.catalog.Clip(request.Clip).Rate
	for _, missing := range request.Missing {
		part := Range{max(whole.From, missing.From), min(whole.To, missing.To)}
		p.addPlayed(request, &run{bytes: part, offset: part.From.At(bitRate), length: part.Size().At(bitRate), servers: servers})
	}
}

// addPlayed lists what the viewer plays of a run whose offset counts from the
// clip's first byte. What lies in the start-up buffer becomes a run of its own.
func (p *planner) addPlayed(request *Request, r *run) {
	if request.Start > 0 {
		clip := p.catalog.Clip(request.Clip)
		start := min(request.Start, clip.Length)
		r.skipTo(clip.Rate.Over(start), start)
	}
	if request.Buffer > 0 {
		clip := p.catalog.Clip(request.Clip)
		full := min(request.Start+request.Buffer, clip.Length)
		fullByte := clip.Rate.Over(full)
		if head := (Range{r.bytes.From, min(r.bytes.To, fullByte)}); head.Size() > 0 {
			p.runs = append(p.runs, run{bytes: head, buffered: true, servers: r.servers})
		}
		r.skipTo(fullByte, full)
	}
	if r.bytes.Size() > 0 {
		r.offset -= request.Start
		p.runs = append(p.runs, *r)
	}
}

// skipTo drops what comes before a byte, which is shown at a given display time.
func (r *run) skipTo(first units.Bytes, at units.Seconds) {
	if r.bytes.From < first {
		r.bytes.From = first
		r.offset, r.length = at, r.offset+r.length-at
	}
}
