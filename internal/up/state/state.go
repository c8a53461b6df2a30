// Package state is a standing home's state folder, which keeps the devices'
// keys, caches and request counts from run to run. It belongs to one running home at a time.
//
//	state.json      the format's version
//	lock
//	demo/           the demo clips, if no --media was given
//	devices/NAME/   a daemon.Folder: key, counts.json and cache/, and the last run's lives and records.jsonl
//	origin/         the same, with no cache or counts
package state

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"homenet/internal/daemon"
	"homenet/internal/input"
	"homenet/internal/outdir"
)

// Format is the version of the state folders that this release writes.
const Format = 1

const (
	markFile      = "state.json"
	lockFile      = "lock"
	devicesFolder = "devices"
	kind          = "homenet-state"
	tempPattern   = "homenet-up-*"
)

type mark struct {
	Format    int    `json:"format"`
	Kind      string `json:"kind"`
	Temporary bool   `json:"temporary,omitempty"`
}

// Folder is a state folder that this process has locked.
type Folder struct {
	path      string
	lock      *flock.Flock
	temporary bool
}

// Open locks a state folder, which it makes if need be. An empty path gives a temporary one, which Close deletes.
func Open(path string) (*Folder, error) {
	f := &Folder{path: path, temporary: path == ""}
	var err error
	if f.temporary {
		removeAbandoned()
		f.path, err = os.MkdirTemp("", tempPattern)
	} else {
		err = os.MkdirAll(path, 0o700)
	}
	if err == nil {
		err = f.claim()
	}
	if err != nil {
		return nil, &input.Error{Source: f.path, Cause: err}
	}
	f.path, err = filepath.Abs(f.path)
	return f, err
}

func (f *Folder) claim() error {
	_, err := readMark(f.path)
	isNew := errors.Is(err, os.ErrNotExist)
	if isNew {
		err = checkEmpty(f.path)
	}
	if err != nil {
		return err
	}
	f.lock = flock.New(filepath.Join(f.path, lockFile))
	locked, err := f.lock.TryLock()
	switch {
	case err != nil:
		return fmt.Errorf("it cannot be locked: %w", err)
	case !locked:
		return errors.New("another `homenet up` is using this state folder; stop it, or give another --state")
	case isNew:
		err = f.writeMark()
	}
	if err != nil {
		return errors.Join(err, f.lock.Unlock())
	}
	return nil
}

func (f *Folder) writeMark() error {
	data, err := json.MarshalIndent(mark{Format, kind, f.temporary}, "", "  ")
	if err != nil {
		return err
	}
	return outdir.ReplaceBytes(filepath.Join(f.path, markFile), 0o600, append(data, '\n'))
}

// checkEmpty allows only what a start that was cut short leaves behind.
func checkEmpty(path string) error {
	entries, err := os.ReadDir(path)
	foreign := func(entry os.DirEntry) bool {
		return entry.Name() != lockFile && !strings.HasPrefix(entry.Name(), markFile+".")
	}
	if slices.ContainsFunc(entries, foreign) {
		return errors.New("it has other files and is not a state folder; give an empty or a new folder")
	}
	return err
}

func readMark(path string) (m mark, err error) {
	data, err := os.ReadFile(filepath.Join(path, markFile))
	if err != nil {
		return m, err
	}
	if json.Unmarshal(data, &m) != nil || m.Kind != kind || m.Format < 1 {
		return m, fmt.Errorf("its %s is not that of a state folder; give an empty or a new folder", markFile)
	}
	if m.Format > Format {
		return m, fmt.Errorf("it has format %d, and this homenet reads up to %d; use a newer homenet", m.Format, Format)
	}
	return m, nil
}

// removeAbandoned deletes the temporary folders of homes that were killed.
func removeAbandoned() {
	paths, _ := filepath.Glob(filepath.Join(os.TempDir(), tempPattern)) // the pattern is sound
	for _, path := range paths {
		if m, err := readMark(path); err != nil || !m.Temporary {
			continue
		}
		abandoned := &Folder{path: path, temporary: true}
		if abandoned.claim() == nil {
			_ = abandoned.Close() // the next start tries again
		}
	}
}

// Close unlocks the folder, and deletes a temporary one.
func (f *Folder) Close() error {
	err := f.lock.Unlock()
	if f.temporary {
		err = errors.Join(err, os.RemoveAll(f.path))
	}
	return err
}

// Demo returns the folder for the demo clips.
func (f *Folder) Demo() string { return filepath.Join(f.path, "demo") }

// Origin returns the origin's own folder.
func (f *Folder) Origin() daemon.Folder { return daemon.Folder(filepath.Join(f.path, "origin")) }

// Device returns the folder of a device, by its name.
func (f *Folder) Device(name string) daemon.Folder {
	sum := sha256.Sum256([]byte(name)) // two names may have one slug
	return daemon.Folder(filepath.Join(f.path, devicesFolder, fmt.Sprintf("%s-%x", outdir.Slug(name), sum[:3])))
}

// EmptyCaches deletes every device's cache and counts. The keys stay.
func (f *Folder) EmptyCaches() error {
	devices, err := os.ReadDir(filepath.Join(f.path, devicesFolder))
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	for _, entry := range devices {
		if entry.IsDir() {
			err = errors.Join(err, daemon.Folder(filepath.Join(f.path, devicesFolder, entry.Name())).EmptyCache())
		}
	}
	return err
}
