package admission

import (
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// run is a stretch of a clip that has the same holders throughout.
type run struct {
	bytes          Range
	offset, length units.Seconds // in display time
	servers        []int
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
	if request.Missing == nil && whole.Size() > 0 {
		offset := p.catalog.Start(request.Clip, blocks.From)
		p.runs = append(p.runs, run{whole, offset, p.catalog.Start(request.Clip, blocks.To) - offset, servers})
	}
	bitRate := p.catalog.Clip(request.Clip).Rate
	for _, missing := range request.Missing {
		if part := (Range{max(whole.From, missing.From), min(whole.To, missing.To)}); part.Size() > 0 {
			p.runs = append(p.runs, run{part, part.From.At(bitRate), part.Size().At(bitRate), servers})
		}
	}
}
