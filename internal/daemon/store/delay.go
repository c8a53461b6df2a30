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
	inflows map[core.Inflow]*Cursor // each at the first byte that is still needed
}

// OpenDelay returns an empty buffer in a device's folder.
func OpenDelay(dir string, pieces *Pieces) (*Delay, error) {
	d := &Delay{dir: filepath.Join(dir, delayFolder), pieces: pieces, inflows: map[core.Inflow]*Cursor{}}
	return d, os.RemoveAll(d.dir)
}

// Take checks a piece that is passing, and keeps it. One that the disk refuses is missed when it is read.
func (d *Delay) Take(inflow core.Inflow, clip media.ClipID, piece admission.Range, body []byte) error {
	if d.inflows[inflow] == nil {
		disk, err := Open(filepath.Join(d.dir, fmt.Sprint(inflow)), d.pieces)
		if err != nil {
			return err
		}
		d.inflows[inflow] = disk.Cursor(clip, 0)
	}
	return d.inflows[inflow].disk.Take(clip, piece, body)
}

// Read returns a checked piece that has passed, with its seal.
func (d *Delay) Read(inflow core.Inflow, clip media.ClipID, piece admission.Range) ([]byte, error) {
	if d.inflows[inflow] == nil {
		return nil, ErrAbsent
	}
	return d.inflows[inflow].disk.Read(clip, piece)
}

// Drop deletes the blocks of an inflow that end by a byte.
func (d *Delay) Drop(inflow core.Inflow, before units.Bytes) {
	cursor := d.inflows[inflow]
	switch {
	case cursor == nil:
	case before == core.AllBytes:
		delete(d.inflows, inflow)
		_ = os.RemoveAll(cursor.disk.dir) // what stays goes at the next start
	default:
		cursor.at = before
		cursor.DropPassed()
	}
}
