package store

import (
	"errors"
	"os"
	"sync"

	"homenet/media"
)

// mostHandles is how many of the spool's files are kept open. Any more are opened for each piece.
const mostHandles = 64

// handles keeps the spool's busy files open, since opening one costs more than reading or writing a piece.
type handles struct {
	mu   sync.Mutex
	open map[blockID]*os.File
}

type blockID struct {
	clip  media.ClipID
	block int
}

// withSpooled runs a function on a block's file in the spool, which it makes if need be. The caller shares Disk.files.
func (d *Disk) withSpooled(id blockID, use func(*os.File) error) error {
	h := &d.handles
	h.mu.Lock()
	file, kept := h.open[id]
	h.mu.Unlock()
	if kept {
		return use(file)
	}
	open := func() (*os.File, error) {
		return os.OpenFile(d.path(spoolFolder, id.clip, id.block), os.O_RDWR|os.O_CREATE, 0o600)
	}
	file, err := open()
	if errors.Is(err, os.ErrNotExist) && os.MkdirAll(d.folder(spoolFolder, id.clip), 0o700) == nil {
		file, err = open()
	}
	if err != nil {
		return err
	}
	if h.keep(id, file) {
		return use(file)
	}
	return errors.Join(use(file), file.Close())
}

func (h *handles) keep(id blockID, file *os.File) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.open[id] != nil || len(h.open) >= mostHandles {
		return false
	}
	h.open[id] = file
	return true
}

// close and closeAll are for a caller that holds Disk.files alone. A write that fails only now is found by its piece's seal.
func (h *handles) close(id blockID) {
	if file := h.open[id]; file != nil {
		_ = file.Close()
		delete(h.open, id)
	}
}

func (h *handles) closeAll() {
	for id := range h.open {
		h.close(id)
	}
}
