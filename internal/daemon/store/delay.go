package store

import (
	"fmt"
	"os"
	"path/filepath"

	"homenet/admission"
	"homenet/internal/peer/core"
	"homenet/media"
	"homenet/units"
)

// delayFolder has a folder for each inflow, which is laid out as a Disk's.
const delayFolder = "delay"

// Delay is the gateway's delay buffer on disk. It is kept apart from the gateway's
// own spool and cache, so that its player and its policy neither see it nor delete it.
// It is not safe for concurrent use.
type Delay struct {
	dir     string
	pieces  *Pieces
	inflows map[core.Inflow]*inflow
}

// inflow is the spool of one fetch that passes the gateway.
type inflow struct {
	*Disk
	clip  media.ClipID
	first int // block that has not been dropped
}

// NewDelay returns an empty buffer in the folder of a Disk that has just been opened.
func NewDelay(d *Disk) *Delay {
	return &Delay{dir: filepath.Join(d.dir, delayFolder), pieces: d.pieces, inflows: map[core.Inflow]*inflow{}}
}

// Take checks a piece that is passing, and keeps it. One that the disk refuses is missed when it is read.
func (d *Delay) Take(id core.Inflow, clip media.ClipID, piece admission.Range, body []byte) error {
	if d.inflows[id] == nil {
		// The core keeps the buffer within the cache, so the store need not.
		disk, err := Open(filepath.Join(d.dir, fmt.Sprint(id)), d.pieces, 2*d.pieces.Catalog.Clip(clip).Size())
		if err != nil {
			return err
		}
		d.inflows[id] = &inflow{Disk: disk, clip: clip}
	}
	return d.inflows[id].Take(clip, piece, body)
}

// Read returns a checked piece that has passed, with its seal.
func (d *Delay) Read(id core.Inflow, clip media.ClipID, piece admission.Range) ([]byte, error) {
	if d.inflows[id] == nil {
		return nil, ErrAbsent
	}
	return d.inflows[id].Read(clip, piece)
}

// Drop deletes the blocks of an inflow that end by a byte.
func (d *Delay) Drop(id core.Inflow, before units.Bytes) {
	in := d.inflows[id]
	switch {
	case in == nil:
	case before == core.AllBytes:
		delete(d.inflows, id)
		in.rest()
		_ = os.RemoveAll(in.dir) // what stays goes at the stop
	default:
		for end := d.pieces.blockOf(in.clip, before); in.first < end; in.first++ {
			in.unspool(in.clip, in.first)
		}
	}
}
