package store

import (
	"container/list"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"homenet/admission"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// The two folders of a Disk. In each, a clip's key names a folder with a file
// for each block, named FROM-TO after its bytes: each piece's seal and then its video.
const (
	cacheFolder = "cache" // whole blocks that the policy keeps
	spoolFolder = "spool" // blocks on their way in; one moves to the cache by being renamed
)

// ErrAbsent is the error for a piece that the store does not have.
var ErrAbsent = errors.New("the piece is not here")

// Disk is a device's store. It is safe for concurrent use.
type Disk struct {
	pieces *Pieces
	dir    string

	// files is shared while a piece is read or written, and held alone while a file is moved or deleted.
	files   sync.RWMutex
	handles handles

	// mu guards the rest. It is taken after files and never held while the disk works, so asking what is here is quick.
	mu         sync.Mutex
	cached     []media.BlockSet // by clip
	spools     map[media.ClipID]*spool
	spooled    list.List // of *spoolFile, oldest first
	spoolSize  units.Bytes
	spoolLimit units.Bytes
	failedAt   time.Time // when a write last failed
	failure    error
	changed    map[media.ClipID]bool
	evicted    Evictions
}

// Evictions counts the blocks that have left a cache.
type Evictions struct {
	Blocks int64
	Bytes  units.Bytes
}

// Open takes over a device's folder. It keeps the whole blocks of the clips as
// they are now, and deletes those of other versions or another block length.
// The cache's size only bounds the spool.
func Open(dir string, pieces *Pieces, cache units.Bytes) (*Disk, error) {
	d := &Disk{
		pieces: pieces, dir: dir, cached: make([]media.BlockSet, pieces.Catalog.Len()),
		spools: map[media.ClipID]*spool{}, changed: map[media.ClipID]bool{}, spoolLimit: cache + SpoolBeyondCache,
		handles: handles{open: map[blockID]*os.File{}},
	}
	if err := Tidy(dir); err != nil {
		return nil, err
	}
	folders, err := os.ReadDir(filepath.Join(dir, cacheFolder))
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return nil, err
	}
	clips := map[string]media.ClipID{}
	for clip := range media.ClipID(pieces.Catalog.Len()) {
		clips[pieces.Key(clip)] = clip
	}
	for _, folder := range folders {
		if clip, known := clips[folder.Name()]; known && folder.IsDir() {
			err = d.load(clip)
		} else {
			err = os.RemoveAll(filepath.Join(dir, cacheFolder, folder.Name()))
		}
		if err != nil {
			return nil, err
		}
	}
	return d, nil
}

// Empty deletes a device's cache.
func Empty(dir string) error { return os.RemoveAll(filepath.Join(dir, cacheFolder)) }

// Tidy deletes the video that was passing through a device's folder: its spool and its delay buffer.
func Tidy(dir string) error {
	return errors.Join(os.RemoveAll(filepath.Join(dir, spoolFolder)), os.RemoveAll(filepath.Join(dir, delayFolder)))
}

// Close deletes the spool, and spools no more.
func (d *Disk) Close() error {
	d.files.Lock()
	defer d.files.Unlock()
	d.mu.Lock()
	d.spoolLimit = 0
	d.mu.Unlock()
	d.handles.closeAll()
	return Tidy(d.dir)
}

// At returns the piece that has one of a clip's bytes.
func (d *Disk) At(clip media.ClipID, offset units.Bytes) admission.Range {
	return d.pieces.At(clip, offset)
}

func (d *Disk) load(clip media.ClipID) error {
	files, err := os.ReadDir(d.folder(cacheFolder, clip))
	if err != nil {
		return err
	}
	for _, file := range files {
		if block, whole := d.blockIn(clip, file); whole {
			d.cached[clip] = d.cached[clip].Add(media.Span{From: block, To: block + 1})
			d.changed[clip] = true
		} else if err := os.RemoveAll(filepath.Join(d.folder(cacheFolder, clip), file.Name())); err != nil {
			return err
		}
	}
	return nil
}

// blockIn returns the block that a file is named after, and whether it is the right size for it.
func (d *Disk) blockIn(clip media.ClipID, file os.DirEntry) (block int, whole bool) {
	var from, to units.Bytes
	if _, err := fmt.Sscanf(file.Name(), "%d-%d", &from, &to); err != nil || from < 0 || from >= d.pieces.Catalog.Clip(clip).Size() {
		return 0, false
	}
	block = d.pieces.blockOf(clip, from)
	size := d.pieces.block(clip, block).Size()
	seals := (size + PieceSize - 1) / PieceSize * sealSize
	info, err := file.Info()
	named := file.Name() == filepath.Base(d.path(cacheFolder, clip, block))
	return block, err == nil && named && info.Mode().IsRegular() && info.Size() == int64(size+seals)
}

func (d *Disk) folder(kind string, clip media.ClipID) string {
	return filepath.Join(d.dir, kind, d.pieces.Key(clip))
}

func (d *Disk) path(kind string, clip media.ClipID, block int) string {
	bytes := d.pieces.block(clip, block)
	return filepath.Join(d.folder(kind, clip), fmt.Sprintf("%d-%d", bytes.From, bytes.To))
}

// place returns a piece's block, and where its seal is in that block's file.
func (d *Disk) place(clip media.ClipID, piece admission.Range) (block int, offset int64) {
	block = d.pieces.blockOf(clip, piece.From)
	before := (piece.From - d.pieces.block(clip, block).From) / PieceSize
	return block, int64(before * (sealSize + PieceSize))
}

// Cached returns a copy of the blocks in the cache, by clip.
func (d *Disk) Cached() []media.BlockSet {
	d.mu.Lock()
	defer d.mu.Unlock()
	all := make([]media.BlockSet, len(d.cached))
	for clip, blocks := range d.cached {
		all[clip] = slices.Clone(blocks)
	}
	return all
}

// Changes returns what is cached of each clip that has changed since the last call.
func (d *Disk) Changes() map[media.ClipID]media.BlockSet {
	d.mu.Lock()
	defer d.mu.Unlock()
	changes := map[media.ClipID]media.BlockSet{}
	for clip := range d.changed {
		changes[clip] = slices.Clone(d.cached[clip])
	}
	clear(d.changed)
	return changes
}

// Evicted returns what has left the cache so far.
func (d *Disk) Evicted() Evictions {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.evicted
}

// Read returns a checked piece with its seal. The error is ErrAbsent, or wraps ErrDamaged.
func (d *Disk) Read(clip media.ClipID, piece admission.Range) ([]byte, error) {
	body := make([]byte, sealSize+piece.Size())
	if err := d.readChecked(clip, piece, body); err != nil {
		return nil, err
	}
	return body, nil
}

// Buffer has room for any piece.
type Buffer [sealSize + PieceSize]byte

// Play returns the checked video of a piece, in a buffer. Its errors are Read's.
// After ErrDamaged a spooled piece is gone; a cached block is for the caller to drop.
func (d *Disk) Play(clip media.ClipID, piece admission.Range, buffer *Buffer) ([]byte, error) {
	body := buffer[:sealSize+piece.Size()]
	err := d.readChecked(clip, piece, body)
	if errors.Is(err, ErrDamaged) {
		d.mu.Lock()
		defer d.mu.Unlock()
		s := d.spoolLocked(clip)
		s.onDisk = s.onDisk.Remove(piece)
	}
	return body[sealSize:], err
}

func (d *Disk) readChecked(clip media.ClipID, piece admission.Range, body []byte) error {
	err := d.read(clip, piece, body)
	if errors.Is(err, ErrAbsent) {
		return err
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return d.pieces.check(clip, piece, body)
}

func (d *Disk) read(clip media.ClipID, piece admission.Range, body []byte) error {
	block, offset := d.place(clip, piece)
	d.files.RLock()
	defer d.files.RUnlock()
	folder, remembered := d.locate(clip, block, piece)
	switch {
	case remembered != nil:
		copy(body, remembered)
		return nil
	case folder == "":
		return ErrAbsent
	case folder == spoolFolder:
		return d.withSpooled(blockID{clip, block}, func(file *os.File) error {
			_, err := file.ReadAt(body, offset)
			return err
		})
	}
	file, err := os.Open(d.path(folder, clip, block))
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // It was only read.
	_, err = file.ReadAt(body, offset)
	return err
}

// locate returns the folder that has a piece, or its body if that is in memory, or neither.
func (d *Disk) locate(clip media.ClipID, block int, piece admission.Range) (folder string, body []byte) {
	d.mu.Lock()
	defer d.mu.Unlock()
	switch incoming := d.spoolLocked(clip); {
	case d.cached[clip].Has(block):
		return cacheFolder, nil
	case incoming.onDisk.Covers(piece):
		return spoolFolder, nil
	default:
		return "", incoming.memory[piece]
	}
}

// Keep makes some blocks the cached ones of a clip: it moves in the new ones from the
// spool, and deletes the others. It returns those that it does not have. Calls must not overlap.
func (d *Disk) Keep(clip media.ClipID, blocks media.BlockSet) (lacking media.BlockSet) {
	d.mu.Lock()
	had := slices.Clone(d.cached[clip])
	d.mu.Unlock()
	for block := range each(slices.Clone(had).RemoveAll(blocks)) {
		d.evict(clip, block)
	}
	for block := range each(slices.Clone(blocks).RemoveAll(had)) {
		if !d.moveIn(clip, block) {
			lacking = lacking.Add(media.Span{From: block, To: block + 1})
		}
	}
	if len(blocks) == 0 {
		_ = os.Remove(d.folder(cacheFolder, clip)) // there may be none
	}
	return lacking
}

func (d *Disk) evict(clip media.ClipID, block int) {
	d.files.Lock()
	defer d.files.Unlock()
	_ = os.Remove(d.path(cacheFolder, clip, block)) // a file that stays is no longer served, and the next start sorts it out
	d.mu.Lock()
	defer d.mu.Unlock()
	d.cached[clip], d.changed[clip] = d.cached[clip].Remove(media.Span{From: block, To: block + 1}), true
	d.evicted.Blocks++
	d.evicted.Bytes += d.pieces.block(clip, block).Size()
}

func (d *Disk) moveIn(clip media.ClipID, block int) bool {
	d.files.Lock()
	defer d.files.Unlock()
	if folder, _ := d.locate(clip, block, d.pieces.block(clip, block)); folder != spoolFolder {
		return false
	}
	d.handles.close(blockID{clip, block})
	err := os.MkdirAll(d.folder(cacheFolder, clip), 0o700)
	if err == nil {
		err = os.Rename(d.path(spoolFolder, clip, block), d.path(cacheFolder, clip, block))
	}
	if err != nil {
		return false
	}
	d.mu.Lock()
	d.cached[clip], d.changed[clip] = d.cached[clip].Add(media.Span{From: block, To: block + 1}), true
	d.mu.Unlock()
	d.forgetSpooled(clip, block)
	return true
}

// AtHand returns the bytes of a clip that are cached or spooled, and the blocks that are whole on disk.
func (d *Disk) AtHand(clip media.ClipID) (ranges.Set, media.BlockSet) {
	d.mu.Lock()
	defer d.mu.Unlock()
	bytes := ranges.OfBlocks(d.pieces.Catalog, clip, d.cached[clip])
	incoming := d.spools[clip]
	if incoming == nil {
		return bytes, slices.Clone(d.cached[clip])
	}
	bytes = bytes.With(incoming.onDisk)
	whole := bytes.WholeBlocks(d.pieces.Catalog, clip)
	for piece := range incoming.memory {
		bytes = bytes.Add(piece)
	}
	return bytes, whole
}

func each(blocks media.BlockSet) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, span := range blocks {
			for block := span.From; block < span.To; block++ {
				if !yield(block) {
					return
				}
			}
		}
	}
}
