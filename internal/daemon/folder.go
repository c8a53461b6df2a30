package daemon

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/libp2p/go-libp2p/core/crypto"

	"homenet/internal/daemon/store"
	"homenet/internal/outdir"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/topology"
)

const (
	keyFile     = "key"
	livesFile   = "lives"
	countsFile  = "counts.json"
	recordsFile = "records.jsonl"
)

// Folder is the path of one node's own folder. It has the node's key, how often it has been started,
// and its records. A device's also has its request counts and its store. Only one process may use it.
type Folder string

func (f Folder) file(name string) string { return filepath.Join(string(f), name) }

// Records returns the path of the node's records.
func (f Folder) Records() string { return f.file(recordsFile) }

// Key returns the node's identity. If it has none that can be read, it makes
// one; the error then says that this could not be saved, and the key is still good.
func (f Folder) Key() (mesh.Key, error) {
	if data, err := os.ReadFile(f.file(keyFile)); err == nil {
		if key, err := crypto.UnmarshalPrivateKey(data); err == nil {
			return key, nil
		}
	}
	key, err := mesh.NewKey()
	if err != nil {
		return nil, err
	}
	data, err := crypto.MarshalPrivateKey(key)
	if err == nil {
		err = f.write(keyFile, data)
	}
	return key, err
}

// nextLife counts a start. After an error the life is still good for this start.
func (f Folder) nextLife(least topology.Life) (topology.Life, error) {
	var last topology.Life
	_ = f.readJSON(livesFile, &last) // one that is lost counts from the least
	life := max(min(last, math.MaxUint16-1)+1, least)
	return life, f.writeJSON(livesFile, life)
}

// Counts returns how often each clip was requested, by its name.
func (f Folder) Counts() (map[string]int64, error) {
	var counts map[string]int64
	if err := f.readJSON(countsFile, &counts); err != nil {
		return nil, err
	}
	return counts, nil
}

// SaveCounts replaces the counts.
func (f Folder) SaveCounts(counts map[string]int64) error { return f.writeJSON(countsFile, counts) }

// EmptyCache deletes a device's cache and counts.
func (f Folder) EmptyCache() error {
	return errors.Join(store.Empty(string(f)), os.RemoveAll(f.file(countsFile)))
}

// ForgetRuns deletes the node's records and its count of lives, for a home whose nodes all start anew.
func (f Folder) ForgetRuns() error {
	return errors.Join(os.RemoveAll(f.Records()), os.RemoveAll(f.file(livesFile)))
}

// Tidy deletes the video that a process which was killed had on its way in.
func (f Folder) Tidy() error { return store.Tidy(string(f)) }

// readJSON leaves the value as it is if there is no such file.
func (f Folder) readJSON(name string, value any) error {
	data, err := os.ReadFile(f.file(name))
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = json.Unmarshal(data, value)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.file(name), err)
	}
	return nil
}

func (f Folder) writeJSON(name string, value any) error {
	data, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return f.write(name, append(data, '\n'))
}

func (f Folder) write(name string, data []byte) error {
	if err := os.MkdirAll(string(f), 0o700); err != nil {
		return err
	}
	return outdir.ReplaceBytes(f.file(name), 0o600, data)
}
