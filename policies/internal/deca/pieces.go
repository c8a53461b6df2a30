package deca

import (
	"homenet/device"
	"homenet/media"
	"homenet/proxy/tu"
	"homenet/units"
)

// maxPieces bounds the cost of an eviction. A clip of more blocks than this is
// kept in pieces of several blocks; otherwise a piece is one block.
const maxPieces = 120

// pieces is one clip cut into the units that are kept or dropped, which stand
// for the paper's groups of pictures.
type pieces struct {
	catalog  *media.Catalog
	clip     media.ClipID
	requests int64     // the clip's count when it was described
	width    int       // the blocks in a piece
	shares   []float64 // by piece: the share of the clip's requests that start in it
	prices   []price   // by piece: the last result of lossPerByte
}

// neighbours are the cached pieces on each side of one. Past the last cached
// piece, after is the number of pieces.
type neighbours struct{ before, after int }

// noPiece is the neighbour before a clip's first cached piece.
const noPiece = -1

type price struct {
	around  neighbours
	perByte float64
}

// describe turns to a clip, unless it is at that clip and knows all its requests.
func (p *pieces) describe(home *device.Home, clip media.ClipID) {
	if p.catalog != nil && p.clip == clip && p.requests == home.Requests(clip) {
		return
	}
	p.catalog, p.clip, p.requests = home.Catalog(), clip, home.Requests(clip)
	blocks := p.catalog.Blocks(clip)
	p.width = (blocks + maxPieces - 1) / maxPieces
	count := (blocks + p.width - 1) / p.width
	p.shares = append(p.shares[:0], make([]float64, count)...)
	p.prices = append(p.prices[:0], make([]price, count)...)
	p.estimateShares(home.Seeks(clip))
}

// estimateShares adds one to each count, so that a place where nobody has yet
// started is not worthless. It does so twice: for whether a request seeks at
// all, and for where a seek lands.
func (p *pieces) estimateShares(seeks []device.Seek) {
	if p.count() == 1 {
		p.shares[0] = 1
		return
	}
	var total float64
	for _, seek := range seeks {
		if piece := seek.Block / p.width; piece > 0 {
			p.shares[piece] += float64(seek.Requests)
			total += float64(seek.Requests)
		}
	}
	seeking := (total + 1) / (max(float64(p.requests), total) + 2)
	perSeek := seeking / (total + float64(p.count()-1))
	for piece, count := range p.shares {
		p.shares[piece] = (count + 1) * perSeek
	}
	p.shares[0] = 1 - seeking
}

func (p *pieces) count() int { return len(p.shares) }

func (p *pieces) blocks(piece int) media.Span {
	return media.Span{From: piece * p.width, To: (piece + 1) * p.width}
}

func (p *pieces) start(piece int) units.Seconds { return p.catalog.Start(p.clip, piece*p.width) }

// touchedBy appends, in order, the pieces of which a set holds any block.
func (p *pieces) touchedBy(set media.BlockSet, list []int) []int {
	next := 0
	for _, span := range set {
		for next = max(next, span.From/p.width); next*p.width < span.To; next++ {
			list = append(list, next)
		}
	}
	return list
}

// lossPerByte is the paper's equation 6, with a prefix of one piece: the score
// that the mean request for the clip loses if a piece goes, for each byte freed.
func (p *pieces) lossPerByte(piece int, around neighbours) float64 {
	if p.prices[piece].around != around {
		size := max(p.catalog.SpanSize(p.clip, p.blocks(piece)), 1)
		p.prices[piece] = price{around, p.loss(piece, around) / float64(size)}
	}
	return p.prices[piece].perByte
}

// loss gives each request the best of three scores: for starting early from this
// piece, for starting early from the one before, and for waiting. As in the
// paper, a missing piece takes its own length to fetch.
func (p *pieces) loss(piece int, around neighbours) (loss float64) {
	for wanted := piece; wanted < around.after; wanted++ {
		at := p.start(wanted)
		with := tu.Score(0, at-p.start(piece))
		if with == 0 {
			break // the piece is too far back to help this request, or any later one
		}
		without := tu.Score(p.start(wanted+1)-at, 0)
		if around.before != noPiece {
			without = max(without, tu.Score(0, at-p.start(around.before)))
		}
		loss += p.shares[wanted] * max(with-without, 0)
	}
	return loss
}
