package store

import (
	"errors"

	"homenet/admission"
	"homenet/internal/library"
	"homenet/media"
)

// Origin is the origin's store: it reads the media folder, and seals what it reads.
type Origin struct {
	Pieces *Pieces
	Folder *library.Folder
}

// Read returns a piece with its seal.
func (o Origin) Read(clip media.ClipID, piece admission.Range) ([]byte, error) {
	if piece != o.Pieces.At(clip, piece.From) {
		return nil, errors.New("the bytes are not one piece")
	}
	body := make([]byte, sealSize+piece.Size())
	if err := o.Folder.ReadAt(int(clip), body[sealSize:], piece.From); err != nil {
		return nil, err
	}
	copy(body, o.Pieces.seal(clip, piece, body[sealSize:]))
	return body, nil
}

// Take refuses everything, as no route ends at the origin.
func (Origin) Take(media.ClipID, admission.Range, []byte) error {
	return errors.New("the origin takes no video")
}

// Keep keeps nothing, as the origin has no cache.
func (Origin) Keep(_ media.ClipID, blocks media.BlockSet) media.BlockSet { return blocks }
