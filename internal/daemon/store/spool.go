package store

import (
	"container/list"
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

// SpoolBeyondCache bounds a device's spool: its files are at most this much larger than its cache may be.
// The cache's share lets a policy be offered the whole of any clip that fits.
const SpoolBeyondCache = 256 * units.MiB

// How much may be fetched ahead of all a device's players. The rest of the spool is for the ends of their blocks.
const (
	diskRoom   = 224 * units.MiB
	memoryRoom = 8 * units.MiB // while the disk takes nothing
)

// elbowRoom is kept free in the spool for pieces that arrive at the same moment.
const elbowRoom = 64 * PieceSize

const (
	// retryDisk is how long a disk that has refused a write is taken to be full.
	retryDisk = 30 * time.Second
	// unwatchedFor is how long the spool keeps a clip that nobody here watches, in case the device is offered it.
	unwatchedFor = 30 * time.Second
)

var errSpoolFull = errors.New("the spool is full of video that players have yet to read")

// spool is what has arrived of a clip and is not cached.
type spool struct {
	onDisk  ranges.Set
	files   map[int]*list.Element      // by block: its place in Disk.spooled
	memory  map[admission.Range][]byte // needed pieces that the disk refused
	needed  []admission.Range
	watched bool
	touched time.Time
}

// spoolFile is one block on its way in.
type spoolFile struct {
	clip  media.ClipID
	block int
	size  units.Bytes
}

func (d *Disk) spoolLocked(clip media.ClipID) *spool {
	if d.spools[clip] == nil {
		d.spools[clip] = &spool{files: map[int]*list.Element{}, memory: map[admission.Range][]byte{}}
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
	file := spoolFile{clip, block, units.Bytes(offset) + units.Bytes(len(body))}
	d.makeRoom(file)
	d.files.RLock()
	defer d.files.RUnlock()
	cached, err := d.reserve(file)
	if cached {
		return nil
	}
	if err == nil {
		err = d.withSpooled(blockID{clip, block}, func(file *os.File) error {
			_, err := file.WriteAt(body, offset)
			return err
		})
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	s := d.spoolLocked(clip)
	s.touched = time.Now()
	if err == nil {
		s.onDisk = s.onDisk.Add(piece)
		return nil
	}
	d.failedAt, d.failure = s.touched, err
	if s.needsSoon(piece) {
		s.memory[piece] = body
	}
	return nil
}

// growthLocked returns by how much the spool would grow if a file had at least some size.
func (d *Disk) growthLocked(file spoolFile) units.Bytes {
	if known := d.spoolLocked(file.clip).files[file.block]; known != nil {
		return max(file.size-known.Value.(*spoolFile).size, 0)
	}
	return file.size
}

// reserve counts a file at its new size, unless its block is cached already or there is no room.
func (d *Disk) reserve(file spoolFile) (cached bool, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.cached[file.clip].Has(file.block) {
		return true, nil
	}
	s, growth := d.spoolLocked(file.clip), d.growthLocked(file)
	if d.spoolSize+growth > d.spoolLimit {
		return false, errSpoolFull
	}
	if s.files[file.block] == nil {
		s.files[file.block] = d.spooled.PushBack(&spoolFile{clip: file.clip, block: file.block})
	}
	s.files[file.block].Value.(*spoolFile).size += growth
	d.spoolSize += growth
	return false, nil
}

// makeRoom deletes the oldest blocks that no player needs, until a file can grow.
func (d *Disk) makeRoom(growing spoolFile) {
	for {
		victim, found := d.nextVictim(growing)
		if !found {
			return
		}
		d.unspool(victim.clip, victim.block)
	}
}

func (d *Disk) nextVictim(growing spoolFile) (victim spoolFile, found bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.spoolSize+d.growthLocked(growing)+elbowRoom <= d.spoolLimit {
		return victim, false
	}
	for e := d.spooled.Front(); e != nil; e = e.Next() {
		file := e.Value.(*spoolFile)
		bytes := d.pieces.block(file.clip, file.block)
		overlaps := func(r admission.Range) bool { return r.From < bytes.To && bytes.From < r.To }
		if !slices.ContainsFunc(d.spools[file.clip].needed, overlaps) {
			return *file, true
		}
	}
	return victim, false
}

// unspool deletes a block from the spool.
func (d *Disk) unspool(clip media.ClipID, block int) {
	d.files.Lock()
	defer d.files.Unlock()
	d.handles.close(blockID{clip, block})
	_ = os.Remove(d.path(spoolFolder, clip, block)) // what stays is not served, and goes at the stop
	d.forgetSpooled(clip, block)
}

func (d *Disk) forgetSpooled(clip media.ClipID, block int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if s := d.spools[clip]; s != nil && s.files[block] != nil {
		d.spoolSize -= d.spooled.Remove(s.files[block]).(*spoolFile).size
		delete(s.files, block)
		s.onDisk = s.onDisk.Remove(d.pieces.block(clip, block))
	}
}

// spooledBlocks returns the blocks of a clip that have a file in the spool.
func (d *Disk) spooledBlocks(clip media.ClipID) []int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Collect(maps.Keys(d.spoolLocked(clip).files))
}

func (s *spool) needsSoon(piece admission.Range) bool {
	return slices.ContainsFunc(s.needed, func(r admission.Range) bool {
		return r.From <= piece.From && piece.From < min(r.To, r.From+memoryRoom)
	})
}

// Need says whether a clip is being watched, and which stretches of it players are about to read. Those are not deleted.
func (d *Disk) Need(clip media.ClipID, watched bool, stretches []admission.Range) {
	d.mu.Lock()
	defer d.mu.Unlock()
	s := d.spoolLocked(clip)
	s.watched, s.needed = watched, stretches
	maps.DeleteFunc(s.memory, func(piece admission.Range, _ []byte) bool { return !s.needsSoon(piece) })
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

// Room returns how much may be fetched ahead of all the players together.
func (d *Disk) Room() units.Bytes {
	if d.Failure() != nil {
		return memoryRoom
	}
	return diskRoom
}

// Spooled returns the size of the spool's files.
func (d *Disk) Spooled() units.Bytes {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.spoolSize
}

// rest closes the files that were kept open, so that those now in use may be.
func (d *Disk) rest() {
	d.files.Lock()
	defer d.files.Unlock()
	d.handles.closeAll()
}

// Sweep deletes what came some time ago, has not been cached, and is not being watched or fetched ahead.
func (d *Disk) Sweep(wanted media.ClipID) {
	d.rest()
	d.mu.Lock()
	var stale []media.ClipID
	for clip, s := range d.spools {
		if !s.watched && clip != wanted && len(s.files) > 0 && time.Since(s.touched) > unwatchedFor {
			stale = append(stale, clip)
		}
	}
	d.mu.Unlock()
	for _, clip := range stale {
		for _, block := range d.spooledBlocks(clip) {
			d.unspool(clip, block)
		}
	}
}
