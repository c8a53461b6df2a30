package store

import (
	"cmp"
	"errors"
	"maps"
	"os"
	"slices"
	"time"

	"homenet/admission"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// How far ahead of a player its video is fetched.
const (
	diskHorizon   = 256 * units.MiB
	memoryHorizon = 4 * units.MiB // while the disk takes nothing
)

const (
	// retryDisk is how long a disk that has refused a write is taken to be full.
	retryDisk = 30 * time.Second
	// relayedFor is how long a relay keeps what it has carried, in case it is offered it.
	relayedFor = 30 * time.Second
)

// spool is what has arrived of a clip and is not cached. It lasts while a viewing holds it.
type spool struct {
	onDisk  ranges.Set
	memory  map[admission.Range][]byte // pieces just ahead of a cursor that the disk refused
	holds   int
	cursors []*Cursor
	touched time.Time
}

func (d *Disk) spool(clip media.ClipID) *spool {
	if d.spools[clip] == nil {
		d.spools[clip] = &spool{memory: map[admission.Range][]byte{}}
	}
	return d.spools[clip]
}

// Take checks a piece that has arrived, and spools it. If the disk refuses it,
// the piece is kept in memory only if a player is about to read it.
func (d *Disk) Take(clip media.ClipID, piece admission.Range, body []byte) error {
	if err := d.pieces.check(clip, piece, body); err != nil {
		return err
	}
	block, offset := d.place(clip, piece)
	d.mu.Lock()
	defer d.mu.Unlock()
	defer d.wakeLocked()
	if d.cached[clip].Has(block) {
		return nil
	}
	s := d.spool(clip)
	s.touched = time.Now()
	err := d.write(clip, block, offset, body)
	if err == nil {
		s.onDisk = s.onDisk.Add(piece)
		return nil
	}
	d.failedAt, d.failure = s.touched, err
	if s.wants(piece) {
		s.memory[piece] = body
	}
	return nil
}

func (d *Disk) write(clip media.ClipID, block int, offset int64, body []byte) error {
	open := func() (*os.File, error) {
		return os.OpenFile(d.path(spoolFolder, clip, block), os.O_WRONLY|os.O_CREATE, 0o600)
	}
	file, err := open()
	if errors.Is(err, os.ErrNotExist) && os.MkdirAll(d.folder(spoolFolder, clip), 0o700) == nil {
		file, err = open()
	}
	if err != nil {
		return err
	}
	_, err = file.WriteAt(body, offset)
	return errors.Join(err, file.Close())
}

func (s *spool) wants(piece admission.Range) bool {
	return slices.ContainsFunc(s.cursors, func(c *Cursor) bool { return piece.To > c.at && piece.From < c.at+2*memoryHorizon })
}

// Arrival returns a channel that is closed when the next piece has been taken, or at the next Wake.
func (d *Disk) Arrival() <-chan struct{} {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.arrived == nil {
		d.arrived = make(chan struct{})
	}
	return d.arrived
}

// Wake has all who wait for an Arrival look again.
func (d *Disk) Wake() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.wakeLocked()
}

func (d *Disk) wakeLocked() {
	if d.arrived != nil {
		close(d.arrived)
		d.arrived = nil
	}
}

// Failure returns why the disk has lately refused a write, or nil.
func (d *Disk) Failure() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if time.Since(d.failedAt) > retryDisk {
		return nil
	}
	return d.failure
}

// Horizon returns how far ahead of a player to fetch.
func (d *Disk) Horizon() units.Bytes {
	if d.Failure() != nil {
		return memoryHorizon
	}
	return diskHorizon
}

// Hold keeps a clip's spool until a matching Release. A viewing starts with an
// empty one, so that nothing which the policy has declined can serve as a cache.
func (d *Disk) Hold(clip media.ClipID) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.dropIfUnheld(clip)
	d.spool(clip).holds++
}

// Release undoes one Hold.
func (d *Disk) Release(clip media.ClipID) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.spools[clip].holds--
	d.dropIfUnheld(clip)
}

// Sweep deletes what was relayed some time ago and has not been cached.
func (d *Disk) Sweep() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for clip, s := range d.spools {
		if time.Since(s.touched) > relayedFor {
			d.dropIfUnheld(clip)
		}
	}
}

func (d *Disk) dropIfUnheld(clip media.ClipID) {
	if s := d.spools[clip]; s != nil && s.holds == 0 {
		delete(d.spools, clip)
		_ = os.RemoveAll(d.folder(spoolFolder, clip)) // what stays is not served, and goes at the next start
	}
}

// Cursor is a player's place in a clip. It holds the clip's spool.
type Cursor struct {
	disk *Disk
	clip media.ClipID
	at   units.Bytes
	body [sealSize + PieceSize]byte // of the last piece read
}

// Cursor returns a cursor at a byte.
func (d *Disk) Cursor(clip media.ClipID, at units.Bytes) *Cursor {
	d.Hold(clip)
	c := &Cursor{disk: d, clip: clip, at: at}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.spools[clip].cursors = append(d.spools[clip].cursors, c)
	return c
}

// Read moves the cursor to a piece and returns its checked video, which is valid until the next Read.
// After ErrDamaged, a spooled piece is gone; a cached block is for the caller to drop.
func (c *Cursor) Read(piece admission.Range) ([]byte, error) {
	body := c.body[:sealSize+piece.Size()]
	err := c.disk.readChecked(c.clip, piece, body)
	c.disk.mu.Lock()
	defer c.disk.mu.Unlock()
	s := c.disk.spools[c.clip]
	c.at = piece.From
	s.forgetPassed()
	if err != nil {
		if errors.Is(err, ErrDamaged) {
			s.onDisk = s.onDisk.Remove(piece)
		}
		return nil, err
	}
	return body[sealSize:], nil
}

func (s *spool) forgetPassed() {
	maps.DeleteFunc(s.memory, func(piece admission.Range, _ []byte) bool { return !s.wants(piece) })
}

// DropPassed deletes the spooled blocks that every cursor of the clip has passed.
func (c *Cursor) DropPassed() {
	d := c.disk
	d.mu.Lock()
	defer d.mu.Unlock()
	s := d.spools[c.clip]
	last := slices.MinFunc(s.cursors, func(a, b *Cursor) int { return cmp.Compare(a.at, b.at) })
	for len(s.onDisk) > 0 {
		block := d.pieces.blockOf(c.clip, s.onDisk[0].From)
		bytes := d.pieces.block(c.clip, block)
		if bytes.To > last.at {
			return
		}
		s.onDisk = s.onDisk.Remove(bytes)
		_ = os.Remove(d.path(spoolFolder, c.clip, block)) // it goes with the spool at the latest
	}
}

// Close removes the cursor.
func (c *Cursor) Close() {
	c.disk.mu.Lock()
	s := c.disk.spools[c.clip]
	s.cursors = slices.DeleteFunc(s.cursors, func(other *Cursor) bool { return other == c })
	s.forgetPassed()
	c.disk.mu.Unlock()
	c.disk.Release(c.clip)
}
