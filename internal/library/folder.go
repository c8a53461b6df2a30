package library

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sort"
	"sync/atomic"
	"syscall"

	"homenet/units"
)

// Folder reads the clips of an Index. It is safe for concurrent use.
// It keeps no file open between reads, so a clip may have any number of segments.
type Folder struct {
	root  *os.Root
	clips [][]placedExtent
}

type placedExtent struct {
	Extent
	end       units.Bytes  // where it ends in its clip
	sampledAt atomic.Int64 // the file's change time when its sample was last found right
}

// Open prepares to read the clips that Scan found in dir.
func Open(dir string, index *Index) (*Folder, error) {
	clips := make([][]placedExtent, len(index.Clips))
	for i, clip := range index.Clips {
		clips[i] = make([]placedExtent, len(clip.Extents))
		var end units.Bytes
		for j, extent := range clip.Extents {
			end += extent.To - extent.From
			clips[i][j].Extent = extent
			clips[i][j].end = end
			clips[i][j].sampledAt.Store(-1)
		}
		if end != clip.Size || end == 0 {
			return nil, fmt.Errorf("the index does not say where the bytes of %s are", clip.Name)
		}
	}
	root, err := openRoot(dir)
	if err != nil {
		return nil, err
	}
	return &Folder{root: root, clips: clips}, nil
}

// ReadAt fills p from a clip, starting at offset. The whole range must lie within the clip.
// The error wraps ErrChanged if a file is gone or is no longer the version that was scanned.
// After an error, p holds nothing of use.
func (f *Folder) ReadAt(clip int, p []byte, offset units.Bytes) error {
	if clip < 0 || clip >= len(f.clips) {
		return fmt.Errorf("there is no clip %d", clip)
	}
	extents := f.clips[clip]
	size := extents[len(extents)-1].end
	if offset < 0 || offset > size-units.Bytes(len(p)) {
		return fmt.Errorf("%d bytes at %d are outside clip %d, which has %d", len(p), offset, clip, size)
	}
	first := sort.Search(len(extents), func(i int) bool { return extents[i].end > offset })
	for i := first; len(p) > 0; i++ {
		extent := &extents[i]
		left := extent.end - offset
		count := min(left, units.Bytes(len(p)))
		err := f.readFile(extent, p[:count], extent.To-left)
		if err != nil {
			return fmt.Errorf("%s: %w", extent.File.Name, withoutPath(err))
		}
		p = p[count:]
		offset += count
	}
	return nil
}

// readFile checks the file after reading it, so that a write during the read is caught too.
func (f *Folder) readFile(extent *placedExtent, p []byte, offset units.Bytes) error {
	file, err := openWithoutWaiting(f.root, extent.File.Name)
	if err != nil {
		return f.explainFailedOpen(extent.File, err)
	}
	defer file.Close() //nolint:errcheck // It was only read.

	_, readErr := file.ReadAt(p, int64(offset))
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if !extent.File.matches(info) {
		return ErrChanged
	}
	if readErr != nil || extent.sampledAt.Load() == changeTime(info) {
		return readErr
	}
	sample, err := hashSample(file, extent.File.Size)
	if err != nil {
		return err
	}
	if sample != extent.File.Sample {
		return ErrChanged
	}
	extent.sampledAt.Store(changeTime(info))
	return nil
}

// explainFailedOpen tells a file that is gone or replaced from a passing fault, such as too many open files.
func (f *Folder) explainFailedOpen(file File, cause error) error {
	if errors.Is(cause, fs.ErrClosed) || errors.Is(cause, syscall.EMFILE) || errors.Is(cause, syscall.ENFILE) {
		return cause
	}
	info, err := f.root.Stat(file.Name)
	if err == nil && file.matches(info) {
		return cause
	}
	return fmt.Errorf("%w (%s)", ErrChanged, withoutPath(cause).Error())
}

// Close releases the folder. Later reads fail.
func (f *Folder) Close() error {
	return f.root.Close()
}
