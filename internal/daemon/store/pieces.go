// Package store keeps a standing home's real video: the origin's files, and each
// device's blocks on disk.
//
// A block is cut into pieces, and a chunk carries one. The origin seals each
// piece with a hash of its bytes, its clip's name and version, and its place.
// The seal travels and is stored with the piece, and is checked at every read.
package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"

	"homenet/admission"
	"homenet/engine"
	"homenet/internal/library"
	"homenet/internal/peer/core"
	"homenet/media"
	"homenet/units"
)

// PieceSize is the size of every piece but a block's last. One takes 15 ms on a link of 9 Mbit/s.
const PieceSize = 16 * units.KiB

const sealSize = sha256.Size

// A route's window is this long on its slowest link, which covers a busy host's delays, and at most this large.
const (
	windowTime units.Seconds = 0.1
	maxWindow                = 4 * units.MiB
)

// ErrDamaged is the error for a piece that does not match its seal.
var ErrDamaged = errors.New("a piece is damaged")

// Pieces says how the clips of a library are cut and sealed. It never changes once made.
type Pieces struct {
	Catalog    *media.Catalog
	identities [][sha256.Size]byte // by clip: of its name and version
}

// Clips describes a library's clips as the model sees them: a bit rate is size over length.
func Clips(index *library.Index) (clips []media.Clip) {
	for _, clip := range index.Clips {
		clips = append(clips, media.Clip{Name: clip.Name, Rate: clip.Size.Per(clip.Length), Length: clip.Length, Next: clip.Next})
	}
	return clips
}

// NewPieces cuts a library's clips into blocks. The blocks of an HLS clip are its segments.
func NewPieces(index *library.Index, blockLength units.Seconds, growth float64) (*Pieces, error) {
	catalog, err := media.NewCatalog(Clips(index), blockLength, growth)
	if err != nil {
		return nil, err
	}
	p, segments := &Pieces{}, map[media.ClipID][]units.Bytes{}
	for id, clip := range index.Clips {
		p.identities = append(p.identities, sha256.Sum256([]byte(clip.Name+"\x00"+clip.Version)))
		if clip.Segments != nil {
			segments[media.ClipID(id)] = clip.Segments
		}
	}
	p.Catalog, err = catalog.Recut(segments)
	return p, err
}

// Key names one version of a clip, whatever its place in the catalogue.
func (p *Pieces) Key(clip media.ClipID) string { return hex.EncodeToString(p.identities[clip][:12]) }

// block returns a block's bytes.
func (p *Pieces) block(clip media.ClipID, block int) admission.Range {
	return admission.Range{From: p.Catalog.Offset(clip, block), To: p.Catalog.Offset(clip, block+1)}
}

func (p *Pieces) blockOf(clip media.ClipID, offset units.Bytes) int {
	return engine.BlocksOf(p.Catalog, clip, admission.Range{From: offset, To: offset + 1}).From
}

// At returns the piece that has one of a clip's bytes.
func (p *Pieces) At(clip media.ClipID, offset units.Bytes) admission.Range {
	block := p.block(clip, p.blockOf(clip, offset))
	from := offset - (offset-block.From)%PieceSize
	return admission.Range{From: from, To: min(from+PieceSize, block.To)}
}

// Align returns the first edge of a piece at or after a byte.
func (p *Pieces) Align(clip media.ClipID, offset units.Bytes) units.Bytes {
	if offset == 0 {
		return 0
	}
	return p.At(clip, offset-1).To
}

// Size is one piece.
func (*Pieces) Size(core.Pace) units.Bytes { return PieceSize }

// Cut returns the end of the piece that begins at a byte.
func (p *Pieces) Cut(clip media.ClipID, from, _ units.Bytes) units.Bytes { return p.At(clip, from).To }

// Window is small on a slow route, so that little is wasted when a player jumps, but keeps every hop at work.
func (*Pieces) Window(slowest units.Rate, hops int) units.Bytes {
	return max(min(slowest, maxWindow.Per(windowTime)).Over(windowTime), units.Bytes(hops+2)*PieceSize)
}

func (p *Pieces) seal(clip media.ClipID, piece admission.Range, video []byte) []byte {
	sum := sha256.New()
	sum.Write(p.identities[clip][:])
	sum.Write(binary.BigEndian.AppendUint64(nil, uint64(piece.From)))
	sum.Write(video)
	return sum.Sum(nil)
}

// check wants a body to be the seal and then the video of one whole piece.
func (p *Pieces) check(clip media.ClipID, piece admission.Range, body []byte) error {
	whole := piece == p.At(clip, piece.From) && units.Bytes(len(body)) == sealSize+piece.Size()
	if !whole || !bytes.Equal(body[:sealSize], p.seal(clip, piece, body[sealSize:])) {
		return ErrDamaged
	}
	return nil
}
